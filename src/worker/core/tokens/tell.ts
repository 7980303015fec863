/** Reaching the tokens that a change concerns. Nothing here throws for one that is out of reach, but `requireTold`. */
import { v7 as uuidv7 } from "uuid";
import { Refusal } from "../../../protocol/refusal.ts";
import { logFailure } from "../../base/log.ts";
import type { Service } from "../../base/service.ts";
import { endOfCopies, type TokenToTell } from "../../base/store/signins.ts";
import type { TellJob } from "../jobs/job.ts";
import { askBriefly, askObject, destroyToken, stubFor } from "./stubs.ts";

/** One request may make 1,000 calls. These leave room for D1, and `MAX_SESSIONS` is at most 500. */
const MOST_DROPPED = 550;
const MOST_TOLD = 350;

/**
 * Gives the ids of the tokens that have dropped their copies, and will keep none while their user is marked.
 * Each is asked once: retries could use up the request's calls before the change has committed.
 */
export async function dropCopies({ env }: Service, tokens: TokenToTell[]): Promise<Set<string>> {
  const ids = tokens.slice(0, MOST_DROPPED).map(({ tokenId }) => tokenId);
  const answers = await askBriefly(ids, async (id) => stubFor(env.AUTH_TOKENS, id)?.dropLease());
  return new Set(ids.filter((_, index) => answers[index]?.value === true));
}

/** Once a change has committed: the revoked delete themselves, and the others read anew. Gives those it missed. */
export async function tellTokens({ env }: Service, tokens: TokenToTell[]): Promise<TokenToTell[]> {
  const answers = await askBriefly<TokenToTell, unknown>(tokens.slice(0, MOST_TOLD), ({ tokenId, revoked }) =>
    revoked ? destroyToken(env.AUTH_TOKENS, tokenId) : askObject(env.AUTH_TOKENS, tokenId, (stub) => stub.dropLease()),
  );
  return tokens.filter((_, index) => !answers[index]);
}

/** A call must not report success while one of these may still answer from what it read before. */
export async function requireTold({ settings }: Service, missed: TokenToTell[]): Promise<void> {
  if (missed.length === 0) return;
  const cause = `A change is stored, and ${missed.length} of its tokens could not be told`;
  if (settings.copySeconds > 0) throw new Refusal("unavailable", { cause });
  logFailure("Waiting out a lease", cause);
  await scheduler.wait(settings.leaseSeconds * 1000);
}

/** The jobs that go on telling these tokens. */
export function tellLater({ settings }: Service, tokens: TokenToTell[]): TellJob[] {
  if (tokens.length === 0) return [];
  return [{ what: "tell", id: uuidv7(), tokens, since: Date.now(), until: endOfCopies(settings) }];
}

/** The job queues its own rest, so the queue's limit on tries cannot end it while a copy may last. */
export async function keepTelling(service: Service, job: TellJob): Promise<void> {
  const missed = await tellTokens(service, job.tokens);
  if (missed.length === 0 || Date.now() > job.until) return;
  // Those that were just tried go last, or a few that stay out of reach could keep the rest from their turn.
  const tokens = [...job.tokens.slice(MOST_TOLD), ...job.tokens.slice(0, MOST_TOLD).filter((t) => missed.includes(t))];
  const delaySeconds = Math.round(Math.min(5 + (Date.now() - job.since) / 4000, 300));
  await service.env.JOBS.send({ ...job, tokens }, { delaySeconds });
}
