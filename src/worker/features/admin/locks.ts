import type { Lock } from "../../../protocol/admin-shapes.ts";
import type { Actor, Service } from "../../base/service.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { requireUser, type UserRecord } from "../../base/store/users.ts";
import { listLoginCounters, reportAttempt, resetLoginCounters } from "../../core/limits/limits.ts";
import type { Limit } from "../../core/limits/throttle.ts";
import { changeUser } from "../../core/users/change.ts";

/** Lists the user's lockouts, starting with the one that ends last. Reading a counter does not count as an attempt. */
export async function listLockouts(service: Service, user: UserRecord): Promise<Lock[]> {
  const locks = (await listLoginCounters(service, user)).map(async ({ what, name, limits }): Promise<Lock[]> => {
    const secondsToWait = (limitsToCheck: Limit[]): Promise<number> =>
      reportAttempt(service, name, { source: "", strike: false }, limitsToCheck);
    // Check each per-source limit against the source that must wait longest.
    const seconds = await secondsToWait(
      limits.map((limit) => (limit.from === "source" ? { ...limit, from: "worst" } : limit)),
    );
    if (seconds === 0) return [];
    const everywhere = (await secondsToWait(limits.filter(({ from }) => from === "anywhere"))) > 0;
    return [{ what, until: toIsoTime(Date.now() + seconds * 1000), everywhere }];
  });
  return (await Promise.all(locks)).flat().sort((a, b) => b.until.localeCompare(a.until));
}

/**
 * Commits the event before it resets the counters. That commit checks that the operator still has the role, and it
 * ensures that no lockout is lifted without a log entry.
 */
export async function unlock(c: Actor, user: UserRecord): Promise<void> {
  const events = [{ type: "account_unlocked" as const, reason: "admin" }];
  await changeUser(c, user, { events, requires: requireUser(user.uid), UNSAFE_skipInvalidation: true });
  await resetLoginCounters(c, user);
}
