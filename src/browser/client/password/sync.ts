/**
 * An account stores one password hash salted with its email address and one salted with its username. If a sign-in
 * reports that one is missing (`needsSync`), the client sends both.
 */
import type { Challenge, SignedIn, User } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { hasCode } from "../error.ts";

type ComputeHashes = (user: User) => Promise<object>;

/** A challenge lasts five minutes. */
const CHALLENGE_MS = 300_000;

/** Syncs that wait for a second factor, by challenge id. They hold the password, so they are kept only in memory. */
const pendingSyncs = new Map<string, ComputeHashes>();

export async function withSync(api: Api, attempt: Promise<SignedIn>, hashes: ComputeHashes): Promise<SignedIn> {
  const signedIn = await attempt.catch((error: unknown) => {
    if (hasCode(error, "second_factor_required") && error.challenge) deferSync(error.challenge, hashes);
    throw error;
  });
  return sync(api, signedIn, hashes);
}

export function syncAfterChallenge(api: Api, { id }: Challenge, signedIn: SignedIn): Promise<SignedIn> {
  const hashes = pendingSyncs.get(id);
  pendingSyncs.delete(id);
  return sync(api, signedIn, hashes);
}

function deferSync({ id }: Challenge, hashes: ComputeHashes): void {
  pendingSyncs.set(id, hashes);
  const timer = setTimeout(() => pendingSyncs.delete(id), CHALLENGE_MS);
  // Without `unref`, Node would wait for this timer before exiting.
  Object(timer).unref?.();
}

async function sync(api: Api, signedIn: SignedIn, hashes: ComputeHashes | undefined): Promise<SignedIn> {
  if (!signedIn.needsSync || !hashes) return signedIn;
  // Ignore a failure: the session is valid anyway, and the next sign-in requests the sync again.
  await Promise.allSettled([hashes(signedIn.user).then((body) => api.act("POST", "/password/sync", body))]);
  return signedIn;
}
