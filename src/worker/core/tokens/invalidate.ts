/** Calling the tokens that a change affects. Only `requireInvalidated` throws when a token is unreachable. */

import { v7 as uuidv7 } from "uuid";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { logFailure } from "../../base/log.ts";
import type { Service } from "../../base/service.ts";
import type { TokenToInvalidate } from "../../base/store/token-index.ts";
import { latestCacheExpiry } from "../../base/store/token-index.ts";
import type { InvalidationJob } from "../jobs/job.ts";
import { callAllWithTimeout, callObject, destroyToken, stubFor } from "./stubs.ts";

/** Cloudflare allows a request 1,000 calls, and D1 needs some. A user has at most 650 long-lived tokens. */
const MAX_CALLS_BEFORE_COMMIT = 700;
const MAX_CALLS_AFTER_COMMIT = 200;
/** The queue accepts 256 KB in one batch, and the scheduled cleanup sends 20 jobs in one batch. */
const TOKENS_PER_JOB = 100;
const INVALIDATION_PENDING = "A change is stored, but some of its tokens could not be invalidated";

export interface ClearedCaches {
  /** The ids of the tokens that have confirmed. They cache nothing while their user has a change marker. */
  cleared: Set<string>;
  /** The tokens that have not. */
  pending: TokenToInvalidate[];
}

/** Each token is called only once, because retries could use up the request's calls before the change commits. */
export async function clearCaches({ env }: Service, tokens: TokenToInvalidate[]): Promise<ClearedCaches> {
  const ids = tokens.slice(0, MAX_CALLS_BEFORE_COMMIT).map(({ tokenId }) => tokenId);
  const results = await callAllWithTimeout(ids, async (id) => stubFor(env.AUTH_TOKENS, id)?.dropLease());
  const cleared = new Set(ids.filter((_, index) => results[index]?.value === true));
  return { cleared, pending: tokens.filter(({ tokenId }) => !cleared.has(tokenId)) };
}

/** For after a commit: revoked tokens delete themselves, and the others clear their caches. Returns those not reached. */
export async function invalidateTokens({ env }: Service, tokens: TokenToInvalidate[]): Promise<TokenToInvalidate[]> {
  function invalidate({ tokenId, revoked }: TokenToInvalidate): Promise<unknown> {
    if (revoked) return destroyToken(env.AUTH_TOKENS, tokenId);
    return callObject(env.AUTH_TOKENS, tokenId, (stub) => stub.dropLease());
  }
  const results = await callAllWithTimeout(tokens.slice(0, MAX_CALLS_AFTER_COMMIT), invalidate);
  return tokens.filter((_, index) => !results[index]);
}

/**
 * A request must not report success while a token may still answer from its cache. With the stored cache on, this
 * throws 503. With only the short in-memory cache, it waits until that has expired.
 */
export async function requireInvalidated({ settings }: Service, missed: TokenToInvalidate[]): Promise<void> {
  if (missed.length === 0) return;
  if (settings.storedCacheSeconds > 0) throw new ApiError("unavailable", { cause: INVALIDATION_PENDING });
  logFailure("Waiting for the in-memory caches to expire", INVALIDATION_PENDING);
  await scheduler.wait(settings.memoryCacheSeconds * 1000);
}

/** For `.catch`, on a change that removes no access and whose reply cannot be repeated. A job invalidates the rest. */
export function UNSAFE_ignorePendingInvalidation(error: unknown): void {
  if (!isApiError(error, "unavailable") || error.details.cause !== INVALIDATION_PENDING) throw error;
}

/** The background jobs that keep trying to invalidate these tokens. */
export function invalidationJobs(tokens: TokenToInvalidate[]): InvalidationJob[] {
  return Array.from({ length: Math.ceil(tokens.length / TOKENS_PER_JOB) }, (_, index) => {
    const chunk = tokens.slice(index * TOKENS_PER_JOB, (index + 1) * TOKENS_PER_JOB);
    return { what: "tell", id: uuidv7(), tokens: chunk, since: Date.now(), until: latestCacheExpiry() };
  });
}

/** Queues a new job for the tokens that it missed. So the queue's retry limit cannot end it while a cache may be valid. */
export async function runInvalidationJob(service: Service, job: InvalidationJob): Promise<void> {
  const tokens = await invalidateTokens(service, job.tokens);
  if (tokens.length === 0 || Date.now() > job.until) return;
  const delaySeconds = Math.round(Math.min(5 + (Date.now() - job.since) / 4000, 300));
  const next: InvalidationJob = { ...job, tokens };
  await service.env.JOBS.send(next, { delaySeconds });
}
