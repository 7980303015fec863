/** Sign-in with an ID token that an app got from the provider by itself, without a redirect through Splitkey. */

import { orUnavailable } from "../../../protocol/api-error.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import { reportAttempt } from "../../core/limits/limits.ts";
import { getEndpoints } from "./discovery.ts";
import { verifyIdToken } from "./id-token.ts";
import { readRawProfile, toProfile } from "./profile.ts";
import type { Profile, Provider } from "./provider.ts";
import { createProviderContext } from "./request.ts";

const MAX_TOKEN_AGE_SECONDS = 300;
/** Must be longer than any ID token can pass the age check, including clock skew and `backdatesSeconds`. */
const REMEMBER_USED_SECONDS = 900;

/**
 * Verifies an ID token and returns the profile in it. The caller must then call `consumeIdToken`.
 *
 * The nonce is compared only if the request includes one. Requiring it would not stop a thief, who can read it from
 * the token, and it would lock out native libraries that add a nonce of their own.
 */
export async function profileFromIdToken(
  provider: Provider,
  idToken: string,
  nonce: string | undefined,
): Promise<Profile> {
  const context = createProviderContext(provider);
  const claims = await verifyIdToken(context, await getEndpoints(context), idToken, {
    audiences: [provider.clientId, ...provider.audiences],
    nonce,
    maxTokenAgeSeconds: MAX_TOKEN_AGE_SECONDS + (provider.backdatesSeconds ?? 0),
  });
  return toProfile(provider, readRawProfile(provider, claims));
}

/** Records that a verified ID token has been used. Returns false if it was used before. */
export async function consumeIdToken(service: Service, idToken: string): Promise<boolean> {
  // The signature is left out of the digest, because an ECDSA signature can be altered and still verify.
  const name = `id token ${await sha256(idToken.slice(0, idToken.lastIndexOf(".")))}`;
  if (!(await isUnusedInPreviousRelease(service, name, "check"))) return false;
  // For a few minutes after a deploy, the object may run the previous release, which lacks this method. The call then
  // fails with 503 and the token stays unused. The older methods cannot replace it: `create` overwrites a record.
  const expiresAt = Date.now() + REMEMBER_USED_SECONDS * 1000;
  const isFirstUse = await orUnavailable(() => service.env.OPENID_TOKENS.getByName(name).markIdTokenUsed(expiresAt));
  return isFirstUse && isUnusedInPreviousRelease(service, name, "check and record");
}

/**
 * Compatibility only: formats 1 and 2 record a used ID token in the Throttle of the same name. That record is still
 * read and written, so that a token cannot be used twice across an upgrade or a rollback.
 */
async function isUnusedInPreviousRelease(
  service: Service,
  name: string,
  mode: "check" | "check and record",
): Promise<boolean> {
  const attempt = { source: "", strike: mode === "check and record" };
  return (await reportAttempt(service, name, attempt, [{ from: "anywhere", limit: 1, seconds: 900 }])) === 0;
}
