/**
 * Validates ID tokens.
 *
 * oauth4webapi is not used for this. It validates an ID token only as part of a provider's response, for one client
 * id, so it cannot check a token that an app sends. It also accepts tokens that are rejected here: one with an `iat`
 * in the future, one with a single audience and another client as `azp`, and an access token or logout token.
 */

import { matchesIssuer } from "./discovery.ts";
import { providerRefused } from "./errors.ts";
import type { JsonObject } from "./json.ts";
import type { Endpoints, Provider, ProviderContext } from "./provider.ts";
import { type SignedToken, verifySignature } from "./signature.ts";

/** How far a provider's clock may be ahead of ours, or behind it. */
const CLOCK_SKEW_SECONDS = 60;

interface Expectations {
  /** The client ids that the token may have been issued for. */
  audiences: string[];
  /** If `undefined`, the token's nonce is not checked. */
  nonce: string | undefined;
  /** The longest time since `iat`. */
  maxTokenAgeSeconds?: number;
}

/** What is wrong with a token, as the end of the sentence "the ID token …". `undefined` means that the check passed. */
type Problem = string | undefined;

/** Returns the claims of an ID token that passes the checks of OpenID Connect Core §3.1.3.7, and throws otherwise. */
export async function verifyIdToken(
  context: ProviderContext,
  endpoints: Endpoints,
  idToken: string,
  expected: Expectations,
): Promise<JsonObject> {
  const { provider } = context;
  if (!endpoints.keys) throw providerRefused(provider, "this provider issues no ID tokens");
  const token = await verifySignature(context, endpoints.keys, idToken);
  const problem =
    checkTokenType(token) ??
    checkIssuer(token, provider, endpoints) ??
    checkAudience(token.claims, expected) ??
    checkTimestamps(token.claims, expected) ??
    checkAuthTime(token.claims, provider) ??
    checkNonce(token.claims, expected);
  if (problem) throw providerRefused(provider, `the ID token ${problem}`);
  return token.claims;
}

/** The same keys also sign access tokens (RFC 9068) and logout tokens, which can carry the same claims. */
function checkTokenType({ header, claims }: SignedToken): Problem {
  const hasOtherType = typeof header.typ === "string" && /\b(at|logout|secevent)\+jwt$/i.test(header.typ);
  return hasOtherType || "events" in claims ? "is a token of another kind" : undefined;
}

function checkIssuer({ claims, key }: SignedToken, provider: Provider, endpoints: Endpoints): Problem {
  const isValid = matchesIssuer(provider, endpoints, claims.iss) && provider.acceptsToken?.(claims, key) !== false;
  return isValid ? undefined : `has the wrong issuer, ${JSON.stringify(claims.iss)}`;
}

function checkAudience({ aud, azp }: JsonObject, { audiences }: Expectations): Problem {
  const isOurClient = (clientId: unknown) => audiences.some((audience) => audience === clientId);
  const tokenAudiences = [aud].flat();
  if (!tokenAudiences.some(isOurClient)) return `is for another audience, ${JSON.stringify(aud)}`;
  if (azp === undefined) return tokenAudiences.every(isOurClient) ? undefined : "has further audiences and no azp";
  return isOurClient(azp) ? undefined : `was given to another client (azp), ${JSON.stringify(azp)}`;
}

function checkTimestamps({ iat, exp, nbf = 0 }: JsonObject, { maxTokenAgeSeconds = Infinity }: Expectations): Problem {
  const now = Date.now() / 1000;
  if (typeof iat !== "number") return "has no iat";
  if (typeof exp !== "number") return "has no exp";
  if (exp + CLOCK_SKEW_SECONDS <= now) return "has expired";
  if (typeof nbf !== "number" || Math.max(iat, nbf) > now + CLOCK_SKEW_SECONDS) return "is not valid yet";
  return now - iat > maxTokenAgeSeconds ? `is more than ${maxTokenAgeSeconds} seconds old` : undefined;
}

/** OpenID Connect Core §3.1.3.7, step 13. If the provider ignores `max_age`, its token is rejected. */
function checkAuthTime(claims: JsonObject, { maxAgeSeconds }: Provider): Problem {
  if (maxAgeSeconds === undefined) return undefined;
  if (typeof claims.auth_time !== "number") return "has no auth_time, which maxAgeSeconds needs";
  const isRecent = Date.now() / 1000 - claims.auth_time <= maxAgeSeconds + CLOCK_SKEW_SECONDS;
  return isRecent ? undefined : `has an auth_time of more than ${maxAgeSeconds} seconds ago`;
}

function checkNonce(claims: JsonObject, { nonce }: Expectations): Problem {
  return nonce === undefined || claims.nonce === nonce ? undefined : "has the wrong nonce";
}
