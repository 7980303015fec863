import type { Env } from "../base/env.ts";
import { logFailure } from "../base/log.ts";
import type { Service } from "../base/service.ts";
import type { Job } from "../core/jobs/job.ts";
import { secondsAfterFailure, secondsAfterQuota, TRIES } from "../core/jobs/retry-delays.ts";
import { noteWebhookFailure, sendWebhook } from "../core/jobs/webhook.ts";
import { keepTelling } from "../core/tokens/invalidate.ts";
import { mailInvitation } from "../features/invitations/mail.ts";
import { MailFailure, noteMailFailure } from "../features/mail/failure.ts";
import { mailLink } from "../features/mail/link.ts";
import { mailNotice } from "../features/mail/notice.ts";
import { mailOrgInvitation } from "../features/orgs/mail.ts";
import { continueOrgChange } from "../features/orgs/org-change.ts";
import { openService } from "./open.ts";

/** Each job succeeds or is tried again by itself, so one slow webhook or bad address holds up no other. */
export async function consume(batch: MessageBatch<Job>, env: Env): Promise<void> {
  await Promise.all(
    batch.messages.map(async (message) => {
      try {
        await run(await openService(env), message, batch.messages);
        message.ack();
      } catch (error) {
        logFailure(`A "${message.body.what}" job failed on try ${message.attempts}`, error);
        await settleFailure(env, message, error);
      }
    }),
  );
}

function run(service: Service, { body: job, id }: Message<Job>, batch: readonly Message<Job>[]): Promise<void> {
  if (job.what === "webhook") return sendWebhook(service, job);
  if (job.what === "tell") return keepTelling(service, job);
  if (job.what === "notice") return mailNotice(service, job);
  if (job.what === "invitation") return mailInvitation(service, job);
  if (job.what === "org-invitation") return mailOrgInvitation(service, job);
  if (job.what === "org")
    return continueOrgChange(
      service,
      job,
      batch.map(({ body }) => body),
    );
  return mailLink(service, job, id);
}

async function settleFailure(env: Env, message: Message<Job>, error: unknown): Promise<void> {
  const { body: job, attempts } = message;
  const reason = error instanceof MailFailure ? error.reason : "unreachable";
  // An outage is worth an event only once it has outlasted the tries.
  if ("address" in job && (reason !== "unreachable" || attempts === TRIES)) {
    try {
      await noteMailFailure(await openService(env), reason, job.address);
      // Only now, so that no mail is dropped without its event.
      if (reason === "mail_refused" || reason === "plan_restricted") return message.ack();
    } catch (cause) {
      logFailure("A failed mail got no event", cause);
    }
  }
  if (job.what === "webhook") {
    await noteWebhookFailure(env, job, attempts, error).catch((cause) =>
      logFailure("A failed webhook got no event", cause),
    );
  }
  message.retry({ delaySeconds: reason === "quota" ? secondsAfterQuota() : secondsAfterFailure(attempts) });
}
