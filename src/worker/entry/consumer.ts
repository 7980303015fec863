import type { Env } from "../base/env.ts";
import { logFailure } from "../base/log.ts";
import type { Service } from "../base/service.ts";
import type { Job, JobDelivery } from "../core/jobs/job.ts";
import { retryDelaySeconds } from "../core/jobs/retry-delays.ts";
import { runInvalidationJob } from "../core/tokens/invalidate.ts";
import type { AfterJobFailure, JobHandler } from "../feature.ts";
import { features } from "./features.ts";
import { openService } from "./open.ts";

// "tell" is the released name of the job that invalidates tokens.
const handlers = new Map<string, JobHandler>([
  ["tell", runInvalidationJob],
  ...features.flatMap((feature) => Object.entries(feature.jobs ?? {})),
]);

/** Each job succeeds or is retried on its own, so one slow webhook or bad email address blocks no other job. */
export async function consume({ messages }: MessageBatch<Job>, env: Env): Promise<void> {
  const batch = messages.map(({ body }) => body);
  await Promise.all(
    messages.map(async (message) => {
      try {
        await runJob(await openService(env), message.body, { id: message.id, batch });
        message.ack();
      } catch (error) {
        logFailure(`A "${message.body.what}" job failed on try ${message.attempts}`, error);
        await retryOrDiscard(env, message, error);
      }
    }),
  );
}

function runJob(service: Service, job: Job, delivery: JobDelivery): Promise<void> {
  const handler = handlers.get(job.what);
  // A newer release may have queued the job before a rollback. It ends up in the dead-letter queue, and is not lost.
  if (!handler) throw new Error("No feature handles this kind of job.");
  return handler(service, job as never, delivery);
}

async function retryOrDiscard(env: Env, message: Message<Job>, error: unknown): Promise<void> {
  const { body: job, attempts } = message;
  let next: AfterJobFailure | undefined;
  try {
    for (const feature of features) next ??= await feature.onJobFailure?.(env, job, attempts, error);
  } catch (cause) {
    logFailure(`The failure of a "${job.what}" job could not be recorded`, cause);
  }
  if (next === "discard") message.ack();
  else message.retry({ delaySeconds: next?.retryAfterSeconds ?? retryDelaySeconds(attempts) });
}
