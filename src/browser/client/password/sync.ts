/** A password has a hash for the address and one for the username. A sign-in under one may find the other missing. */
import type { Challenge, SignedIn, User } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { hasCode } from "../error.ts";

type ComputeHashes = (user: User) => Promise<object>;

/** A challenge lasts five minutes. */
const CHALLENGE_MS = 300_000;

/** What waits for a second factor, by the challenge's id. It holds the password, and so stays in memory alone. */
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
  // Or Node would wait for it before it exits.
  Object(timer).unref?.();
}

async function sync(api: Api, signedIn: SignedIn, hashes: ComputeHashes | undefined): Promise<SignedIn> {
  if (!signedIn.needsSync || !hashes) return signedIn;
  // The sign-in stands whatever becomes of this, and the next one asks again.
  await Promise.allSettled([hashes(signedIn.user).then((body) => api.act("POST", "/password/sync", body))]);
  return signedIn;
}
