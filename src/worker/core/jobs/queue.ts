/**
 * A job that may be lost can be sent directly, with `env.JOBS.send(job)`. A job that must not be lost goes through the
 * outbox: it is written to the table `outbox` in the same transaction as the change, and moved to the queue afterwards.
 * To do that, pass it in the `jobs` of `commitAndInvalidate`, which calls `addToOutbox` and `flushOutbox`.
 */

import { orUnavailable } from "../../../protocol/api-error.ts";
import { safeNext } from "../../../protocol/next.ts";
import { logFailure } from "../../base/log.ts";
import type { Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { all, commit, listOf, sql } from "../../base/store/database.ts";
import type { Job, LinkJob, OutboxJob } from "./job.ts";

declare module "../../base/env.ts" {
  interface Env {
    JOBS: Queue<Job>;
  }
}

/** Queues an email with a link. The work is the same whether or not the address has an account. */
export async function requestLink(
  { env, settings }: Service,
  what: LinkJob["what"],
  address: string,
  { next, ...more }: { next?: string | null } & Pick<LinkJob, "uid" | "attempt" | "hadPassword" | "countedAs"> = {},
): Promise<void> {
  const job: LinkJob = { what, address, requestedAt: Date.now(), next: safeNext(next, settings), ...more };
  await orUnavailable(() => env.JOBS.send(job));
}

export function addToOutbox(jobs: OutboxJob[]): Statement[] {
  if (jobs.length === 0) return [];
  return [
    sql`INSERT INTO outbox (id, job, created_at)
      SELECT value ->> 'id', value, ${Date.now()} FROM json_each(${JSON.stringify(jobs)})`,
  ];
}

/** Cloudflare's limit for one `sendBatch`. */
const JOBS_PER_BATCH = 100;

/** Moves committed jobs from the outbox to the queue. It never throws: `resendOutbox` sends whatever stays behind. */
export async function flushOutbox({ env }: Service, jobs: OutboxJob[]): Promise<void> {
  if (jobs.length === 0) return;
  try {
    for (let start = 0; start < jobs.length; start += JOBS_PER_BATCH) {
      await env.JOBS.sendBatch(jobs.slice(start, start + JOBS_PER_BATCH).map((body) => ({ body })));
    }
    await commit(env.DB, [sql`DELETE FROM outbox WHERE id IN ${listOf(jobs.map(({ id }) => id))}`]);
  } catch (error) {
    logFailure("Jobs stay in the outbox for now", error);
  }
}

/** Skips jobs under a minute old, since the request that created them is probably still sending them. */
export async function resendOutbox(service: Service, limit: number): Promise<void> {
  const query = sql<{ job: string }>`SELECT job FROM outbox WHERE created_at < ${Date.now() - 60_000}
    ORDER BY id LIMIT ${limit}`;
  const jobs = (await all(service.env.DB, query)).map(({ job }) => JSON.parse(job) as OutboxJob);
  await flushOutbox(service, jobs);
}
