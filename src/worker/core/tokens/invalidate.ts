/** Reaching the tokens that a change concerns. Nothing here throws for one that is out of reach, but `requireTold`. */
import { v7 as uuidv7 } from "uuid";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { logFailure } from "../../base/log.ts";
import type { Service } from "../../base/service.ts";
import { endOfCopies, type TokenToInvalidate } from "../../base/store/token-index.ts";
import type { InvalidationJob } from "../jobs/job.ts";
import { callAllWithTimeout, callObject, destroyToken, stubFor } from "./stubs.ts";

/** One request may make 1,000 calls. A user has at most 500 sign-ins, 100 grants and 50 keys, and D1 needs some. */
const MAX_DROPPED = 700;
const MAX_TOLD = 200;
/** The queue takes 256 KB in one batch, and the schedule sends 20 jobs in one. */
const TOKENS_PER_JOB = 100;
const UNTOLD = "A change is stored, and some of its tokens could not be told";

/**
 * Gives the ids of the tokens that have dropped their copies, and will keep none while their user is marked.
 * Each is asked once: retries could use up the request's calls before the change has committed.
 */
export async function dropCopies({ env }: Service, tokens: TokenToInvalidate[]): Promise<Set<string>> {
  const ids = tokens.slice(0, MAX_DROPPED).map(({ tokenId }) => tokenId);
  const answers = await callAllWithTimeout(ids, async (id) => stubFor(env.AUTH_TOKENS, id)?.dropLease());
  return new Set(ids.filter((_, index) => answers[index]?.value === true));
}

/** Once a change has committed: the revoked delete themselves, and the others read anew. Gives those it missed. */
export async function tellTokens({ env }: Service, tokens: TokenToInvalidate[]): Promise<TokenToInvalidate[]> {
  const answers = await callAllWithTimeout<TokenToInvalidate, unknown>(
    tokens.slice(0, MAX_TOLD),
    ({ tokenId, revoked }) =>
      revoked
        ? destroyToken(env.AUTH_TOKENS, tokenId)
        : callObject(env.AUTH_TOKENS, tokenId, (stub) => stub.dropLease()),
  );
  return tokens.filter((_, index) => !answers[index]);
}

/** A call must not report success while one of these may still answer from what it read before. */
export async function requireTold({ settings }: Service, missed: TokenToInvalidate[]): Promise<void> {
  if (missed.length === 0) return;
  if (settings.storedCacheSeconds > 0) throw new ApiError("unavailable", { cause: UNTOLD });
  logFailure("Waiting out a lease", UNTOLD);
  await scheduler.wait(settings.memoryCacheSeconds * 1000);
}

/** For a change that takes nothing away, and whose reply cannot be had again. Its job tells the rest. */
export function UNSAFE_ignorePendingInvalidation(error: unknown): void {
  if (!isApiError(error, "unavailable") || error.details.cause !== UNTOLD) throw error;
}

/** The jobs that go on telling these tokens. */
export function tellLater(tokens: TokenToInvalidate[]): InvalidationJob[] {
  return Array.from({ length: Math.ceil(tokens.length / TOKENS_PER_JOB) }, (_, index) => {
    const share = tokens.slice(index * TOKENS_PER_JOB, (index + 1) * TOKENS_PER_JOB);
    return { what: "tell", id: uuidv7(), tokens: share, since: Date.now(), until: endOfCopies() };
  });
}

/** The job queues its own rest, so the queue's limit on tries cannot end it while a copy may last. */
export async function keepTelling(service: Service, job: InvalidationJob): Promise<void> {
  const tokens = await tellTokens(service, job.tokens);
  if (tokens.length === 0 || Date.now() > job.until) return;
  const delaySeconds = Math.round(Math.min(5 + (Date.now() - job.since) / 4000, 300));
  await service.env.JOBS.send({ ...job, tokens }, { delaySeconds });
}
