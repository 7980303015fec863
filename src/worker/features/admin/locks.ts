import type { Lock } from "../../../protocol/admin-shapes.ts";
import type { Actor, Service } from "../../base/service.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { requireUser, type UserRecord } from "../../base/store/users.ts";
import { listLoginCounters, reportAttempt, resetLoginCounters } from "../../core/limits/limits.ts";
import type { Limit } from "../../core/limits/throttle.ts";
import { changeUser } from "../../core/users/change.ts";

/** The one that ends last comes first. Asking counts for nothing. */
export async function locksOf(service: Service, user: UserRecord): Promise<Lock[]> {
  const locks = (await listLoginCounters(service, user)).map(async ({ what, name, limits }): Promise<Lock[]> => {
    const wait = (asked: Limit[]): Promise<number> =>
      reportAttempt(service, name, { source: "", strike: false }, asked);
    const seconds = await wait(limits.map((limit) => (limit.from === "source" ? { ...limit, from: "worst" } : limit)));
    if (seconds === 0) return [];
    const everywhere = (await wait(limits.filter(({ from }) => from === "anywhere"))) > 0;
    return [{ what, until: toIsoTime(Date.now() + seconds * 1000), everywhere }];
  });
  return (await Promise.all(locks)).flat().sort((a, b) => b.until.localeCompare(a.until));
}

/** The event comes first: it holds the operator to their role, and no lock is lifted unlogged. */
export async function unlock(c: Actor, user: UserRecord): Promise<void> {
  const events = [{ type: "account_unlocked" as const, reason: "admin" }];
  await changeUser(c, user, { events, requires: requireUser(user.uid), UNSAFE_skipInvalidation: true });
  await resetLoginCounters(c, user);
}
