/** Computes the tokens that an authorization code or a refresh token is exchanged for. The caller stores the result. */
import { hmac, randomKey, sameDigest, sha256 } from "../../../base/crypto/primitives.ts";
import type { Service } from "../../../base/service.ts";
import type { Access } from "../../../core/tokens/kinds.ts";
import { bearerText } from "../../bearer/text.ts";
import type { Client } from "../clients/store.ts";
import { oauthError } from "../endpoint.ts";
import type { RequestedAccess } from "../requested-access.ts";
import type { GrantChanges, GrantData } from "../token-kinds.ts";
import { FAMILY_LENGTH, type PresentedToken } from "./find.ts";

/** A rotated refresh token still works for this long, to allow for a retry or a second tab. */
const GRACE_MS = 60_000;
/** A grant keeps at most this many access tokens, and this many rotated refresh tokens. The oldest are dropped. */
const MAX_KEPT = 20;

export interface IssuedTokens {
  accessToken: string;
  access: Access;
  refreshToken?: string;
  /** What to store in the grant. `undefined` if the grant already has these tokens. */
  changes?: GrantChanges;
}

/** "reused" means that the code or refresh token was replayed, so it may be stolen (RFC 9700 §4.2.4 and §4.14.2). */
export type ExchangeResult = IssuedTokens | "reused";

export async function redeemCode(
  service: Service,
  client: Client,
  { grant, tokenId }: PresentedToken,
  requested: RequestedAccess,
): Promise<ExchangeResult> {
  if (grant.version > 0) return "reused";
  const { accessSeconds, maxSeconds } = service.settings.oauth;
  // A site that only signs users in gets no refresh token. Otherwise each sign-in would leave a long-lived grant.
  const isLongLived = !client.secretDigest || grant.scopes.includes("offline_access") || grant.resources.length > 0;
  const endsAt = Date.now() + (isLongLived ? maxSeconds : Math.min(accessSeconds, maxSeconds)) * 1000;
  const accessToken = bearerText("access", tokenId);
  const access = await newAccess(service, accessToken, requested, endsAt);
  if (!isLongLived) return { accessToken, access, changes: { accesses: [access], endsAt } };
  const family = randomKey();
  const refreshToken = bearerText("refresh", tokenId, family + randomKey());
  const refresh = { family: await sha256(family), current: await sha256(refreshToken), replaced: [] };
  return { accessToken, access, refreshToken, changes: { accesses: [access], refresh, endsAt } };
}

const isInGracePeriod = ({ at }: { at: number }): boolean => Date.now() - at <= GRACE_MS;

/** Whether this refresh token is the current one, or was rotated within the grace period. */
export function isRefreshTokenUsable({ grant: { refresh }, digest }: PresentedToken): boolean {
  const usable = refresh
    ? [refresh.current, ...refresh.replaced.filter(isInGracePeriod).map((each) => each.digest)]
    : [];
  return usable.some((each) => sameDigest(each, digest));
}

/**
 * Refresh token rotation. The next tokens are derived from the presented token with an HMAC, so a retry gets the same
 * tokens and an attacker cannot start a second chain.
 */
export async function rotateRefreshToken(
  service: Service,
  presented: PresentedToken,
  requested: RequestedAccess,
): Promise<ExchangeResult> {
  const { grant, digest } = presented;
  const { refresh, endsAt } = grant;
  if (!refresh || !isRefreshTokenUsable(presented)) return "reused";
  const isCurrent = sameDigest(refresh.current, digest);

  const next = isCurrent
    ? await deriveNextTokens(service.keyring[0].grant, presented, requested)
    : await rederiveNextTokens(service, presented, requested);
  const access = await newAccess(service, next.accessToken, requested, endsAt);
  const existing = grant.accesses.find((each) => each.digest === access.digest && each.until > Date.now());
  if (existing) return { ...next, access: existing };
  const accesses = [...grant.accesses.filter(({ until }) => until > Date.now()), access].slice(-MAX_KEPT);
  if (!isCurrent) return { ...next, access, changes: { accesses, refresh, endsAt } };
  const rotated = {
    family: refresh.family,
    current: await sha256(next.refreshToken),
    replaced: [...refresh.replaced.filter(isInGracePeriod), { digest, at: Date.now() }].slice(-MAX_KEPT),
  };
  return { ...next, access, changes: { accesses, refresh: rotated, endsAt } };
}

type NextTokens = { accessToken: string; refreshToken: string };

/**
 * Derives the tokens that the first attempt returned. It tries every key, because `SECRET` may have gained an entry
 * since then.
 */
async function rederiveNextTokens(
  { keyring }: Service,
  presented: PresentedToken,
  requested: RequestedAccess,
): Promise<NextTokens> {
  const { current, replaced } = presented.grant.refresh as NonNullable<GrantData["refresh"]>;
  for (const keys of keyring) {
    const next = await deriveNextTokens(keys.grant, presented, requested);
    if ([current, ...replaced.map(({ digest }) => digest)].includes(await sha256(next.refreshToken))) return next;
  }
  throw oauthError("invalid_grant", "The refresh token has already been rotated.");
}

async function deriveNextTokens(
  key: CryptoKey,
  { tokenId, secret, text }: PresentedToken,
  requested: RequestedAccess,
): Promise<NextTokens> {
  const family = secret.slice(0, FAMILY_LENGTH);
  return {
    accessToken: bearerText(
      "access",
      tokenId,
      await hmac(key, JSON.stringify([text, requested.scopes, requested.resources])),
    ),
    refreshToken: bearerText("refresh", tokenId, family + (await hmac(key, text))),
  };
}

async function newAccess(
  { settings }: Service,
  text: string,
  requested: RequestedAccess,
  endsAt: number,
): Promise<Access> {
  const issuedAt = Date.now();
  const until = Math.min(issuedAt + settings.oauth.accessSeconds * 1000, endsAt);
  return { digest: await sha256(text), scopes: requested.scopes, resources: requested.resources, issuedAt, until };
}
