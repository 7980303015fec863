import { namesIssuer } from "./discovery.ts";
import { refused } from "./failure.ts";
import type { Claims, Endpoints, Errand } from "./provider.ts";
import { type Signed, verifySignature } from "./signature.ts";

/** How far a provider's clock may run ahead of ours, or behind it. */
const SKEW_SECONDS = 60;

interface Expected {
  /** The client ids that the token may have been made for. */
  audiences: string[];
  nonce: string | undefined;
  maxAgeSeconds?: number;
}

/** The claims of an ID token that passes OpenID Connect Core §3.1.3.7. */
export async function verifyIdToken(
  errand: Errand,
  endpoints: Endpoints,
  token: string,
  expected: Expected,
): Promise<Claims> {
  if (!endpoints.keys) throw refused(errand.provider, "this provider issues no ID tokens");
  const signed = await verifySignature(errand, endpoints.keys, token);
  const fault =
    kindFault(signed) ??
    issuerFault(errand, endpoints, signed) ??
    audienceFault(signed.claims, expected) ??
    timeFault(signed.claims, expected) ??
    recencyFault(errand, signed) ??
    nonceFault(signed.claims, expected);
  if (fault) throw refused(errand.provider, `the ID token ${fault}`);
  return signed.claims;
}

/** The same keys sign access tokens (RFC 9068) and logout tokens, which can carry the same claims. */
function kindFault({ header, claims }: Signed): string | undefined {
  const isOther = typeof header.typ === "string" && /\b(at|logout|secevent)\+jwt$/i.test(header.typ);
  return isOther || "events" in claims ? "is a token of another kind" : undefined;
}

function issuerFault(errand: Errand, endpoints: Endpoints, { claims, key }: Signed): string | undefined {
  const isOurs = namesIssuer(errand, endpoints, claims.iss) && errand.provider.acceptsToken?.(claims, key) !== false;
  return isOurs ? undefined : `has the wrong issuer, ${JSON.stringify(claims.iss)}`;
}

function audienceFault({ aud, azp }: Claims, { audiences }: Expected): string | undefined {
  const isOurs = (client: unknown) => audiences.some((audience) => audience === client);
  const named = [aud].flat();
  if (!named.some(isOurs)) return `is for another audience, ${JSON.stringify(aud)}`;
  if (azp !== undefined) return isOurs(azp) ? undefined : `was given to another client (azp), ${JSON.stringify(azp)}`;
  return named.every(isOurs) ? undefined : "has further audiences and no azp";
}

function timeFault({ iat, exp, nbf = 0 }: Claims, { maxAgeSeconds = Infinity }: Expected): string | undefined {
  const now = Date.now() / 1000;
  if (typeof iat !== "number") return "has no iat";
  if (typeof exp !== "number") return "has no exp";
  if (exp + SKEW_SECONDS <= now) return "has expired";
  if (typeof nbf !== "number" || Math.max(iat, nbf) > now + SKEW_SECONDS) return "is not valid yet";
  return now - iat > maxAgeSeconds ? `is more than ${maxAgeSeconds} seconds old` : undefined;
}

/** OpenID Connect Core §3.1.3.7, step 13. A provider that ignores `max_age` is refused. */
function recencyFault({ provider: { maxAgeSeconds } }: Errand, { claims }: Signed): string | undefined {
  if (maxAgeSeconds === undefined) return undefined;
  if (typeof claims.auth_time !== "number") return "has no auth_time, which maxAgeSeconds needs";
  const isRecent = Date.now() / 1000 - claims.auth_time <= maxAgeSeconds + SKEW_SECONDS;
  return isRecent ? undefined : `has an auth_time of more than ${maxAgeSeconds} seconds ago`;
}

function nonceFault(claims: Claims, { nonce }: Expected): string | undefined {
  return nonce === undefined || claims.nonce === nonce ? undefined : "has the wrong nonce";
}
