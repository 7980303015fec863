const WAITS_MS = [25, 100];
/** A call that took long to fail is not tried again: someone is waiting, and its SQL holds the time it was made. */
const WINDOW_MS = 2000;

/** Makes a call up to three times, while it fails in a way that passes. The call must be safe to repeat. */
export async function retryTransient<Result>(
  call: (isRepeat: boolean) => Result | PromiseLike<Result>,
  passes: (error: unknown) => boolean,
): Promise<Result> {
  const startedAt = Date.now();
  for (let failures = 0; ; failures++) {
    try {
      return await call(failures > 0);
    } catch (error) {
      const waitMs = WAITS_MS[failures];
      if (!waitMs || !passes(error) || hasErrorFlag(error, "overloaded") || Date.now() - startedAt > WINDOW_MS)
        throw error;
      // All callers lose an object at the same moment, and should not all come back at the same moment.
      await scheduler.wait(waitMs * (1 + Math.random()));
    }
  }
}

/** The runtime's own marks. To repeat a call to what is `overloaded` adds to the load, even if it is `retryable`. */
export function hasErrorFlag(error: unknown, mark: "retryable" | "overloaded"): boolean {
  return error instanceof Error && Reflect.get(error, mark) === true;
}
