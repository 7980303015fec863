/** Finds the grant that a code, a refresh token or an access token belongs to. */
import { orUnavailable } from "../../../../protocol/api-error.ts";
import { sameDigest, sha256 } from "../../../base/crypto/primitives.ts";
import type { Service } from "../../../base/service.ts";
import type { AuthToken } from "../../../core/tokens/auth-token.ts";
import { callObject } from "../../../core/tokens/stubs.ts";
import type { BearerText, BearerTextKind } from "../../bearer/text.ts";
import { readBearer } from "../../bearer/text.ts";
import type { GrantData } from "../token-kinds.ts";

/** A code or token that a client has presented, with the grant that issued it. */
export interface PresentedToken extends BearerText {
  digest: string;
  grant: GrantData;
}

/** All refresh tokens of a grant share this many characters at the start of their secret. */
export const FAMILY_LENGTH = 43;

export async function findPresentedToken(
  service: Service,
  input: string,
  kinds: BearerTextKind[],
): Promise<PresentedToken | undefined> {
  const bearer = readBearer(input, kinds);
  return bearer && loadPresentedToken(service, bearer);
}

/**
 * Loads the grant, if it issued this token. A used code or a rotated refresh token also matches. The id alone proves
 * nothing, because every resource server sees it in the access token.
 */
export async function loadPresentedToken({ env }: Service, bearer: BearerText): Promise<PresentedToken | undefined> {
  const readGrant = (): Promise<unknown> =>
    callObject<AuthToken, unknown>(env.AUTH_TOKENS, bearer.tokenId, (stub) => stub.grant());
  const grant = (await orUnavailable(readGrant)) as GrantData | undefined;
  if (!grant) return undefined;
  const digest = await sha256(bearer.text);
  const token = { ...bearer, digest, grant };
  return (await wasIssuedByGrant(token)) ? token : undefined;
}

async function wasIssuedByGrant({ kind, secret, digest, grant }: PresentedToken): Promise<boolean> {
  if (kind === "refresh") return sameDigest(grant.refresh?.family ?? "", await sha256(secret.slice(0, FAMILY_LENGTH)));
  if (kind === "code") return sameDigest(grant.code.digest, digest);
  return grant.accesses.some((access) => sameDigest(access.digest, digest));
}
