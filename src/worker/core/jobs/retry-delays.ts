/** When a failed job is tried again. Each try is one of the free plan's 10,000 queue operations a day. */
import { DAY } from "../../../protocol/time.ts";

const HOUR = 3600;
/** A configuration that allows 20 retries still reaches its dead-letter queue within a message's four days. */
const MAX_WAIT = 6 * HOUR;
/** Ten hours in all. `max_retries` in wrangler.toml is their number. */
const WAITS = [5, 30, 180, 900, HOUR, 3 * HOUR, MAX_WAIT];
const MAX_SPREAD = 600;

export const TRIES = WAITS.length + 1;

/** Jobs that failed together are spread out, or they would run into a limit on requests in a second again. */
export function secondsAfterFailure(attempts: number): number {
  const wait = WAITS[attempts - 1] ?? MAX_WAIT;
  return Math.round(wait + Math.random() * Math.min(wait, MAX_SPREAD));
}

/** A quota may come back with the next day (UTC), or when the operator buys more. */
export function secondsAfterQuota(): number {
  const untilMidnight = DAY - ((Date.now() / 1000) % DAY);
  return Math.ceil(Math.min(untilMidnight, MAX_WAIT) + Math.random() * MAX_SPREAD);
}
