/** Finds the grant that a code, a refresh token or an access token belongs to. */
import { orUnavailable } from "../../../../protocol/api-error.ts";
import { sameDigest } from "../../../base/crypto/compare.ts";
import { sha256 } from "../../../base/crypto/primitives.ts";
import type { Service } from "../../../base/service.ts";
import type { AuthToken } from "../../../core/tokens/auth-token.ts";
import { callObject } from "../../../core/tokens/stubs.ts";
import type { BearerText, BearerTextKind } from "../../bearer/text.ts";
import { readBearer } from "../../bearer/text.ts";
import type { GrantData } from "../token-kinds.ts";

export interface GrantToken extends BearerText {
  digest: string;
  grant: GrantData;
}

/** A grant's refresh tokens all begin their secret with this many characters. */
export const FAMILY_LENGTH = 43;

export async function findGrantToken(
  service: Service,
  typed: string,
  kinds: BearerTextKind[],
): Promise<GrantToken | undefined> {
  const bearer = readBearer(typed, kinds);
  return bearer && loadGrantToken(service, bearer);
}

/** The text is, or once was, the grant's. The id alone proves nothing: every resource sees it in the access token. */
export async function loadGrantToken({ env }: Service, bearer: BearerText): Promise<GrantToken | undefined> {
  const ask = (): Promise<unknown> =>
    callObject<AuthToken, unknown>(env.AUTH_TOKENS, bearer.tokenId, (stub) => stub.grant());
  const grant = (await orUnavailable(ask)) as GrantData | undefined;
  if (!grant) return undefined;
  const digest = await sha256(bearer.text);
  const isOwn =
    bearer.kind === "refresh"
      ? sameDigest(grant.refresh?.family ?? "", await sha256(bearer.secret.slice(0, FAMILY_LENGTH)))
      : (bearer.kind === "code" ? [grant.code] : grant.accesses).some((each) => sameDigest(each.digest, digest));
  return isOwn ? { ...bearer, digest, grant } : undefined;
}
