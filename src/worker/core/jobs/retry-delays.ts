/** When a failed job is retried. Each attempt uses one of the free plan's 10,000 queue operations a day. */

const HOUR = 3600;
/** With this cap, a queue configured for 20 retries still reaches its dead-letter queue within a message's four days. */
export const MAX_DELAY_SECONDS = 6 * HOUR;
export const MAX_JITTER_SECONDS = 600;
/** About ten hours in total. `max_retries` in wrangler.toml is the length of this list. */
const DELAYS = [5, 30, 180, 900, HOUR, 3 * HOUR, MAX_DELAY_SECONDS];

export const MAX_JOB_ATTEMPTS = DELAYS.length + 1;

/** The jitter spreads out jobs that failed together, which would otherwise hit a per-second rate limit again. */
export function retryDelaySeconds(attempts: number): number {
  const delay = DELAYS[attempts - 1] ?? MAX_DELAY_SECONDS;
  return Math.round(delay + Math.random() * Math.min(delay, MAX_JITTER_SECONDS));
}
