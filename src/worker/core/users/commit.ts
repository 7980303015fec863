import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import type { Actor, Service } from "../../base/service.ts";
import { deleteMark, insertMark, MARK_MS, type Mark, newMark, spendMark } from "../../base/store/change-markers.ts";
import { all, commit, type Statement } from "../../base/store/database.ts";
import { takeDeadOneTimeTokens } from "../../base/store/one-time-tokens.ts";
import { addToOutbox } from "../../base/store/outbox.ts";
import {
  signinsToTell,
  type TokenSelection,
  type TokenToInvalidate,
  takeToldSignins,
} from "../../base/store/token-index.ts";
import type { OutboxJob } from "../jobs/job.ts";
import { flushOutbox } from "../jobs/queue.ts";
import { dropCopies, requireTold, tellLater, tellTokens } from "../tokens/invalidate.ts";
import { requireAuthority } from "./authority.ts";

/** A change, ready to commit, and whose tokens must hear of it. */
export interface Batch extends TokenSelection {
  writes: Statement[];
  /** Notices and webhooks. They commit with the writes, so a queue that is down loses none. */
  jobs: OutboxJob[];
}

/**
 * Mark, drop, commit. A token keeps nothing that it reads under the mark, so from the commit on, none that has
 * dropped its copy can show the old state, even if this Worker dies. It returns only if that is all of them.
 */
export async function commitAndInvalidate(service: Service & Pick<Actor, "authority">, batch: Batch): Promise<void> {
  const { env } = service;
  const mark = newMark(batch.uids);
  const holders =
    batch.uids.length > 0 ? (await commit(env.DB, [insertMark(mark)], { tokens: signinsToTell(batch) })).tokens : [];

  const dropped = await dropCopies(service, holders);

  const untold = holders.filter(({ tokenId }) => !dropped.has(tokenId));
  const jobs = [...batch.jobs, ...tellLater(untold)];
  const writes = [...spendMark(mark), ...requireAuthority(service), ...batch.writes, ...addToOutbox(jobs)];
  const { ended, signins, oneTime } = await commit(env.DB, writes, {
    ended: takeToldSignins(batch, [...dropped]),
    signins: signinsToTell(batch),
    oneTime: takeDeadOneTimeTokens(batch.uids),
  }).catch((error: unknown) => giveUp(service, mark, untold, error));

  // The rest were out of reach, run the released code, or are newer than the mark.
  const rest = signins.filter(({ tokenId }) => !dropped.has(tokenId));
  // The others are dead already. One that is missed deletes itself at its next check, or when it expires.
  const missed = await tellTokens(service, [...rest, ...ended, ...oneTime]);
  await flushOutbox(service, jobs);
  const stillUntold = rest.filter((token) => missed.some(({ tokenId }) => tokenId === token.tokenId));
  await requireTold(service, stillUntold);
}

async function giveUp(service: Service, mark: Mark, untold: TokenToInvalidate[], error: unknown): Promise<never> {
  await Promise.allSettled([commit(service.env.DB, [deleteMark(mark)])]);
  if (!isApiError(error, "conflict")) throw error;
  if (Date.now() - mark.madeAt >= MARK_MS) throw new ApiError("unavailable", { cause: "A change outlasted its mark" });
  // What got in first may have been this same change, on a call that could not tell every token.
  const missed = await tellTokens(service, untold);
  if (missed.length > 0)
    throw new ApiError("unavailable", { cause: "A change met a conflict, with tokens out of reach" });
  throw error;
}

/** Several changes to whole users, as one. */
export function mergeBatches(...batches: Omit<Batch, "handles">[]): Batch {
  return {
    uids: batches.flatMap(({ uids }) => uids),
    writes: batches.flatMap(({ writes }) => writes),
    jobs: batches.flatMap(({ jobs }) => jobs),
  };
}

/** For a call that finds its change already made, and must not answer before the tokens know. */
export async function invalidateUsers(service: Service, uids: string[]): Promise<void> {
  const tokens = await all(service.env.DB, signinsToTell({ uids }));
  const dropped = await dropCopies(service, tokens);
  const rest = tokens.filter(({ tokenId }) => !dropped.has(tokenId));
  await requireTold(service, await tellTokens(service, rest));
}
