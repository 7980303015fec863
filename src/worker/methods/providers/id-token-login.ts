/** Sign-in with an ID token that an app got from the provider by itself, without a redirect through Splitkey. */

import { getEndpoints } from "./discovery.ts";
import { verifyIdToken } from "./id-token.ts";
import { readRawProfile, toProfile } from "./profile.ts";
import type { Profile, Provider } from "./provider.ts";
import { createProviderContext } from "./request.ts";

const MAX_TOKEN_AGE_SECONDS = 300;

/**
 * Verifies an ID token and returns the profile in it. The caller must make sure that the token is used only once.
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
