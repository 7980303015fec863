/**
 * This file is why revocation is immediate. Tokens cache their user, so every change that affects a check's result
 * commits through `commitAndInvalidate`:
 *
 * 1. Write a change marker for the user. From now on, tokens do not cache what they read.
 * 2. Have each of the user's tokens clear its cache.
 * 3. Commit the change and delete the marker, in one transaction.
 * 4. Invalidate the tokens that did not confirm in step 2. Do not report success while one may have a stale cache.
 *
 * The caches are cleared before the commit. So a token that confirmed in step 2 is never stale, even if the Worker dies
 * right after step 3. For a token that did not confirm, a job that keeps trying commits together with the change.
 */

import { ApiError, failedPrecondition, isApiError } from "../../../protocol/api-error.ts";
import { OPERATOR } from "../../../protocol/roles.ts";
import type { Actor, Service } from "../../base/service.ts";
import type { ChangeMarker } from "../../base/store/change-markers.ts";
import { consumeMarker, deleteMarker, insertMarker, newMarker } from "../../base/store/change-markers.ts";
import type { Statement } from "../../base/store/database.ts";
import { all, commit, precondition, sql } from "../../base/store/database.ts";
import type { TokenSelection, TokenToInvalidate } from "../../base/store/token-index.ts";
import {
  listTokensToInvalidate,
  liveRowExpiry,
  takeDeadOneTimeTokens,
  takeRevokedRows,
} from "../../base/store/token-index.ts";
import { hasRole, requireUserWhere } from "../../base/store/users.ts";
import type { OutboxJob } from "../jobs/job.ts";
import { addToOutbox, flushOutbox } from "../jobs/queue.ts";
import { clearCaches, invalidateTokens, invalidationJobs, requireInvalidated } from "../tokens/invalidate.ts";

/**
 * A change that is ready to commit. `uids` and `handles` select the tokens to invalidate. Leave `uids` empty for a
 * change that no check can see: it then only commits, with its jobs and with `requireAuthority`.
 */
export interface Batch extends TokenSelection {
  writes: Statement[];
  /** They commit to the outbox with the writes, so none is lost if the queue is down. */
  jobs: OutboxJob[];
}

type Caller = Service & Pick<Actor, "authority">;

/** When this returns, no later check can see the state from before the change. */
export async function commitAndInvalidate(c: Caller, batch: Batch): Promise<void> {
  const marker = newMarker(batch.uids);
  const tokens = await writeMarkerAndListTokens(c, marker, batch);
  const { cleared, pending } = await clearCaches(c, tokens);
  const jobs = [...batch.jobs, ...invalidationJobs(pending)];
  const affected = await commitChange(c, marker, { ...batch, jobs }, cleared).catch((error: unknown) =>
    abandonChange(c, marker, pending, error),
  );
  const missed = await invalidateRemaining(c, affected, cleared);
  await flushOutbox(c, jobs);
  await requireInvalidated(c, missed);
}

async function writeMarkerAndListTokens(
  { env }: Service,
  marker: ChangeMarker,
  batch: Batch,
): Promise<TokenToInvalidate[]> {
  if (batch.uids.length === 0) return [];
  const { tokens } = await commit(env.DB, [insertMarker(marker)], { tokens: listTokensToInvalidate(batch) });
  return tokens;
}

/** The user's tokens as the committing transaction saw them. */
interface AffectedTokens {
  /** Revoked tokens that have cleared their caches. Their rows are deleted. */
  revoked: TokenToInvalidate[];
  /** All long-lived tokens that still have a row in the token index. */
  indexed: TokenToInvalidate[];
  /** Links and challenges whose UserToken is no longer the user's. */
  oneTime: TokenToInvalidate[];
}

function commitChange(c: Caller, marker: ChangeMarker, batch: Batch, cleared: Set<string>): Promise<AffectedTokens> {
  const writes = [...consumeMarker(marker), ...requireAuthority(c), ...batch.writes, ...addToOutbox(batch.jobs)];
  return commit(c.env.DB, writes, {
    revoked: takeRevokedRows(batch, [...cleared]),
    indexed: listTokensToInvalidate(batch),
    oneTime: takeDeadOneTimeTokens(batch.uids),
  });
}

/** Returns the tokens that may still have a stale cache. */
async function invalidateRemaining(
  service: Service,
  { revoked, indexed, oneTime }: AffectedTokens,
  cleared: Set<string>,
): Promise<TokenToInvalidate[]> {
  // These did not answer in step 2, still run the code of format 1, or were created during this change. The new ones
  // need no background job, because the marker has kept them from caching the old state.
  const unconfirmed = indexed.filter(({ tokenId }) => !cleared.has(tokenId));
  // `revoked` and `oneTime` already fail every check. If one is missed, it deletes itself later.
  const missed = await invalidateTokens(service, [...unconfirmed, ...revoked, ...oneTime]);
  return unconfirmed.filter((token) => missed.includes(token));
}

/** Cleans up after a commit that failed, and throws the error to report. */
async function abandonChange(
  service: Service,
  marker: ChangeMarker,
  pending: TokenToInvalidate[],
  error: unknown,
): Promise<never> {
  await Promise.allSettled([commit(service.env.DB, [deleteMarker(marker)])]);
  if (!isApiError(error, "conflict")) throw error;
  if (failedPrecondition(error) === "marker_unexpired") {
    throw new ApiError("unavailable", { cause: "A change took longer than its marker lasts" });
  }
  // The conflict may be with an earlier attempt at this same change, which could not reach every token. A caller may
  // read `conflict` as "already done", so those tokens must be invalidated first.
  const missed = await invalidateTokens(service, pending);
  if (missed.length > 0)
    throw new ApiError("unavailable", { cause: "A change conflicted, and tokens are unreachable" });
  throw error;
}

/** For a request that finds its change already committed. It must not report success while a token has a stale cache. */
export async function invalidateUsers(service: Service, uids: string[]): Promise<void> {
  const tokens = await all(service.env.DB, listTokensToInvalidate({ uids }));
  const { pending } = await clearCaches(service, tokens);
  await requireInvalidated(service, await invalidateTokens(service, pending));
}

/** Aborts the batch unless the session that made the request is still valid, and an operator still has that role. */
export function requireAuthority({ authority }: Pick<Actor, "authority">): Statement[] {
  if (!authority) return [];
  const { uid, id, asOperator } = authority;
  return [
    precondition("caller_session_valid", sql`EXISTS (${liveRowExpiry(uid, id)})`),
    // A suspension leaves the user's session rows in place, so it needs its own check.
    requireUserWhere("caller_authorized", uid, sql`NOT suspended AND ${asOperator ? hasRole(OPERATOR) : 1}`),
  ];
}

/** Combines several changes into one transaction. */
export function mergeBatches(...batches: Partial<Omit<Batch, "handles">>[]): Batch {
  return {
    uids: batches.flatMap(({ uids = [] }) => uids),
    writes: batches.flatMap(({ writes = [] }) => writes),
    jobs: batches.flatMap(({ jobs = [] }) => jobs),
  };
}

/**
 * Retries on a write conflict, so a user cannot dodge a suspension by editing their account at the same moment.
 * `attempt` must read again each time. A conflict with its own reason or message is a final answer, and is not retried.
 */
export async function retryOnConflict<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let retriesLeft = 4; ; retriesLeft--) {
    try {
      return await attempt();
    } catch (error) {
      const isRace = isApiError(error, "conflict") && !error.details.reason && !error.details.message;
      if (!isRace || retriesLeft === 0) throw error;
    }
  }
}
