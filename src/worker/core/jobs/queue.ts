import { orUnavailable } from "../../../protocol/api-error.ts";
import { safeNext } from "../../../protocol/next.ts";
import { logFailure } from "../../base/log.ts";
import type { Service } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { removeFromOutbox } from "../../base/store/outbox.ts";
import type { Job, LinkJob, OutboxJob } from "./job.ts";

declare module "../../base/env.ts" {
  interface Env {
    JOBS: Queue<Job>;
  }
}

/** Asks for a link to be mailed. It is the same work whether or not anyone has the address. */
export async function requestLink(
  { env, settings }: Service,
  what: LinkJob["what"],
  address: string,
  { next, ...more }: { next?: string | null } & Pick<LinkJob, "uid" | "attempt" | "hadPassword" | "countedAs"> = {},
): Promise<void> {
  await orUnavailable(() =>
    env.JOBS.send({ what, address, requestedAt: Date.now(), next: safeNext(next, settings), ...more }),
  );
}

/** The most that the queue takes in one batch. */
const JOBS_PER_BATCH = 100;

/** Moves committed jobs to the queue. It never fails: the schedule sends what stays in the outbox. */
export async function flushOutbox({ env }: Service, jobs: OutboxJob[]): Promise<void> {
  if (jobs.length === 0) return;
  try {
    for (let start = 0; start < jobs.length; start += JOBS_PER_BATCH) {
      await env.JOBS.sendBatch(jobs.slice(start, start + JOBS_PER_BATCH).map((body) => ({ body })));
    }
    await commit(env.DB, [removeFromOutbox(jobs.map(({ id }) => id))]);
  } catch (error) {
    logFailure("Jobs stay in the outbox for now", error);
  }
}
