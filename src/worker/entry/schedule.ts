import { DAY_MS } from "../../protocol/time.ts";
import type { Env } from "../base/env.ts";
import { logFailure } from "../base/log.ts";
import type { Service } from "../base/service.ts";
import { pruneMarks } from "../base/store/change-markers.ts";
import { all, countChanges, type Statement, sizeInBytes } from "../base/store/database.ts";
import { pruneEmailChanges } from "../base/store/email-changes.ts";
import { pruneEvents } from "../base/store/events.ts";
import { pruneInvitations } from "../base/store/invitations.ts";
import { pruneOneTimeTokens } from "../base/store/one-time-tokens.ts";
import { listOutbox } from "../base/store/outbox.ts";
import { pruneTokenRows } from "../base/store/token-index.ts";
import { findNeverVerified } from "../base/store/users.ts";
import type { OutboxJob } from "../core/jobs/job.ts";
import { flushOutbox } from "../core/jobs/queue.ts";
import { commitAndInvalidate } from "../core/users/commit.ts";
import { deleteUnverifiedBatch } from "../core/users/delete.ts";
import { pruneOAuth } from "../features/oauth/prune.ts";
import { resumeLostChanges } from "../features/orgs/org-change.ts";
import { openService } from "./open.ts";

/** D1 has one thread, so each delete is kept short. */
export const ROWS_PER_BATCH = 5000;
/** These three keep a run within the free plan's 10 ms of CPU. `npm run bench -- cron` measures it. */
export const EXTRA_BATCHES = 2;
export const USERS_PER_RUN = 20;
const JOBS_PER_RUN = 20;
const MIN_DAYS_OF_EVENTS = 7;

/** One bounded round of housekeeping. What is left over waits for the next. */
export async function runSchedule(env: Env): Promise<void> {
  const service = await openService(env);
  const extra = { batches: EXTRA_BATCHES };
  const chores = [
    () => resendOutbox(service),
    () => prune(service, pruneTokenRows(ROWS_PER_BATCH), extra),
    () => prune(service, pruneOneTimeTokens(ROWS_PER_BATCH), extra),
    () => prune(service, pruneEmailChanges(ROWS_PER_BATCH), extra),
    () => prune(service, pruneInvitations(ROWS_PER_BATCH), extra),
    async () => prune(service, pruneEvents(Date.now() - (await daysOfEvents(service)) * DAY_MS, ROWS_PER_BATCH), extra),
    () => prune(service, pruneMarks(), extra),
    ...(service.settings.features.oauth ? [() => pruneOAuth(service.env.DB)] : []),
    () => resumeLostChanges(service),
    () => removeNeverVerified(service),
  ];
  let failed = false;
  for (const chore of chores) {
    await chore().catch((error: unknown) => {
      logFailure("A scheduled chore failed", error);
      failed = true;
    });
  }
  if (failed) throw new Error("The scheduled run is incomplete. The log has the cause.");
}

/** Each table gets one batch, and those with more to delete share the extra ones. */
async function prune({ env }: Service, statement: Statement, extra: { batches: number }): Promise<void> {
  while ((await countChanges(env.DB, statement)) >= ROWS_PER_BATCH && extra.batches > 0) extra.batches -= 1;
}

/** Events are most of a database, and a full one signs nobody in. So the oldest make room. */
async function daysOfEvents({ env, settings }: Service): Promise<number> {
  if ((await sizeInBytes(env.DB)) <= settings.databaseLimitMb * 1_000_000) return settings.eventRetentionDays;
  logFailure("The oldest events are deleted early", "The database is larger than DATABASE_LIMIT_MB.");
  return Math.min(settings.eventRetentionDays, MIN_DAYS_OF_EVENTS);
}

/** A job younger than a minute is most likely being sent by the request that made it. */
async function resendOutbox(service: Service): Promise<void> {
  const rows = await all(service.env.DB, listOutbox(Date.now() - 60_000, JOBS_PER_RUN));
  await flushOutbox(
    service,
    rows.map(({ job }) => JSON.parse(job) as OutboxJob),
  );
}

async function removeNeverVerified(service: Service): Promise<void> {
  const before = Date.now() - service.settings.unverifiedRetentionDays * DAY_MS;
  const users = await findNeverVerified(service.env.DB, before, USERS_PER_RUN);
  if (users.length === 0) return;
  // No `sweepAfter`, which calls objects. A count of wrong passwords expires in a day, as for any unknown address.
  await commitAndInvalidate(service, await deleteUnverifiedBatch(service, users));
}
