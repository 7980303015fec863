import { DAY_MS } from "../../protocol/time.ts";
import type { Env } from "../base/env.ts";
import { logFailure } from "../base/log.ts";
import type { Service } from "../base/service.ts";
import { pruneMarkers } from "../base/store/change-markers.ts";
import { countChanges, sizeInBytes } from "../base/store/database.ts";
import { pruneEmailChanges } from "../base/store/email-changes.ts";
import { pruneEvents } from "../base/store/events.ts";
import { pruneOneTimeTokens, pruneTokenRows } from "../base/store/token-index.ts";
import { findNeverVerified } from "../base/store/users.ts";
import { resendOutbox } from "../core/jobs/queue.ts";
import { commitAndInvalidate } from "../core/users/commit.ts";
import { deleteUnverifiedBatch } from "../core/users/delete.ts";
import type { CleanupTask, Prune } from "../feature.ts";
import { features } from "./features.ts";
import { openService } from "./open.ts";

/** D1 is single-threaded, so each DELETE is kept short. */
export const ROWS_PER_BATCH = 5000;
/** These three keep a run within the free plan's 10 ms of CPU. `npm run bench -- cron` measures that. */
export const EXTRA_BATCHES = 2;
export const USERS_PER_RUN = 20;
const JOBS_PER_RUN = 20;
const MIN_DAYS_OF_EVENTS = 7;

const tasks: CleanupTask[] = [
  (service) => resendOutbox(service, JOBS_PER_RUN),
  (_, prune) => prune(pruneTokenRows),
  (_, prune) => prune(pruneOneTimeTokens),
  (_, prune) => prune(pruneEmailChanges),
  (_, prune) => prune(pruneMarkers),
  deleteOldEvents,
  ...features.flatMap((feature) => feature.cleanup ?? []),
  deleteNeverVerifiedUsers,
];

/** One bounded run of the cleanup tasks. Whatever is left waits for the next run. A failing task stops no other. */
export async function runSchedule(env: Env): Promise<void> {
  const service = await openService(env);
  const prune = createPrune(service);
  let failed = false;
  for (const task of tasks) {
    await task(service, prune).catch((error: unknown) => {
      logFailure("A scheduled cleanup task failed", error);
      failed = true;
    });
  }
  if (failed) throw new Error("The scheduled run is incomplete. The log has the cause.");
}

/** Each table gets one batch. Tables with more to delete share the run's extra batches. */
function createPrune({ env }: Service): Prune {
  let extraBatches = EXTRA_BATCHES;
  return async (deleteUpTo) => {
    const statement = deleteUpTo(ROWS_PER_BATCH);
    while ((await countChanges(env.DB, statement)) >= ROWS_PER_BATCH && extraBatches > 0) extraBatches -= 1;
  };
}

/** Events take most of the database, and nobody can sign in once it is full. So a nearly full one keeps fewer events. */
async function deleteOldEvents({ env, settings }: Service, prune: Prune): Promise<void> {
  let days = settings.eventRetentionDays;
  if ((await sizeInBytes(env.DB)) > settings.databaseLimitMb * 1_000_000) {
    logFailure("The oldest events are deleted early", "The database is larger than DATABASE_LIMIT_MB.");
    days = Math.min(days, MIN_DAYS_OF_EVENTS);
  }
  await prune((limit) => pruneEvents(Date.now() - days * DAY_MS, limit));
}

async function deleteNeverVerifiedUsers(service: Service): Promise<void> {
  const before = Date.now() - service.settings.unverifiedRetentionDays * DAY_MS;
  const users = await findNeverVerified(service.env.DB, before, USERS_PER_RUN);
  if (users.length === 0) return;
  // Their counters of wrong passwords are not reset, which would cost a call for each. They expire within a day.
  await commitAndInvalidate(service, await deleteUnverifiedBatch(service, users));
}
