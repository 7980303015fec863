/** The building blocks of rate limits. Each feature defines its own limits with them. */

import type { Lock } from "../../../protocol/admin-shapes.ts";
import { ApiError, orUnavailable } from "../../../protocol/api-error.ts";
import { reasons } from "../../../protocol/texts/en/errors.ts";
import type { Actor, Service } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import type { NewEvent } from "../../base/store/events.ts";
import { countToday, upsertMergedEvent } from "../../base/store/events.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { networkOf } from "./network.ts";
import type { Limit, Throttle, ThrottleAttempt } from "./throttle.ts";

declare module "../../base/env.ts" {
  interface Env {
    THROTTLES: DurableObjectNamespace<Throttle>;
    WRITE_LIMIT: RateLimit;
  }
}

/** A 429 that says how long to wait. `reason` adds what the user can do in the meantime. */
export function rateLimitError(retryAfterSeconds: number, reason?: "resetWorks" | "recoveryWorks"): ApiError {
  const minutes = Math.ceil(retryAfterSeconds / 60);
  const message = `Too many attempts. Try again in ${minutes} min. ${reason ? reasons[reason] : ""}`.trim();
  return new ApiError("rate_limited", { retryAfterSeconds, reason, message });
}

/** The first line of defence: Cloudflare's approximate limiter, which touches no storage. `key` is an IP address or a session. */
export async function mayWrite({ env }: Service, key: string): Promise<boolean> {
  return (await orUnavailable(() => env.WRITE_LIMIT.limit({ key }))).success;
}

export async function limitWrites(service: Service, key: string): Promise<void> {
  if (!(await mayWrite(service, key))) throw rateLimitError(60);
}

/**
 * Reports an attempt to an exact counter, and returns the seconds to wait, or 0 if it is allowed.
 * Object names show in Cloudflare's logs, so `counter` must hold a digest, never an email address.
 */
export function reportAttempt(
  { env }: Service,
  counter: string,
  attempt: ThrottleAttempt,
  limits: Limit[],
): Promise<number> {
  return orUnavailable(() => env.THROTTLES.getByName(counter).report(attempt, limits));
}

/** The simplest exact limit: rejects with 429 after `limit` counted attempts in `seconds`. */
export async function requireUnderLimit(
  service: Service,
  counter: string,
  { limit, seconds }: Omit<Limit, "from">,
  isCounted = true,
): Promise<void> {
  const attempt = { source: "", strike: isCounted };
  const wait = await reportAttempt(service, counter, attempt, [{ from: "anywhere", limit, seconds }]);
  if (wait > 0) throw rateLimitError(wait);
}

export function resetCounter({ env }: Service, counter: string): Promise<void> {
  return orUnavailable(() => env.THROTTLES.getByName(counter).destroy());
}

/** A counter of failed attempts that can lock a user out. */
export interface LoginCounter {
  what: Lock["what"];
  name: string;
  limits: Limit[];
}

export async function listLoginCounters(service: Service, user: UserRecord): Promise<LoginCounter[]> {
  const lists = await Promise.all(service.features.map((feature) => feature.loginCounters?.(service, user) ?? []));
  return lists.flat();
}

/** Resets the user's counters of these kinds, or all of them. */
export async function resetLoginCounters(service: Service, user: UserRecord, kinds?: Lock["what"][]): Promise<void> {
  const counters = (await listLoginCounters(service, user)).filter(({ what }) => !kinds || kinds.includes(what));
  await Promise.all(counters.map(({ name }) => resetCounter(service, name)));
}

/** Logs an event that anyone can cause, such as a failed sign-in. Repeats are merged, so they cannot flood the log. */
export async function recordMergedEvent({ env, ip }: Actor, event: NewEvent): Promise<void> {
  const counts = event.type === "login_failed" ? [countToday(event.type, event.reason)] : [];
  await commit(env.DB, [upsertMergedEvent({ ...event, ip }, networkOf(ip)), ...counts]);
}
