const WAITS_MS = [25, 100];
/**
 * A call that took this long to fail is not retried: a user is waiting, and the timestamps in its SQL are getting old.
 */
const WINDOW_MS = 2000;

/** Makes a call up to three times while it fails with a transient error. The call must be idempotent. */
export async function retryTransient<Result>(
  call: (isRetry: boolean) => Result | PromiseLike<Result>,
  isTransient: (error: unknown) => boolean,
): Promise<Result> {
  const startedAt = Date.now();
  for (let failures = 0; ; failures++) {
    try {
      return await call(failures > 0);
    } catch (error) {
      const waitMs = WAITS_MS[failures];
      if (!waitMs || !isTransient(error) || hasErrorFlag(error, "overloaded") || Date.now() - startedAt > WINDOW_MS)
        throw error;
      // When an object restarts, all its callers fail at once. The jitter keeps them from retrying at once too.
      await scheduler.wait(waitMs * (1 + Math.random()));
    }
  }
}

/**
 * The runtime sets these flags. Retrying a call that is `overloaded` adds to the load, even if it is also `retryable`.
 */
export function hasErrorFlag(error: unknown, flag: "retryable" | "overloaded"): boolean {
  return error instanceof Error && Reflect.get(error, flag) === true;
}
