/** What a code or a refresh token is exchanged for. These decide, and store nothing. */
import { sameDigest } from "../../../base/crypto/compare.ts";
import { hmac, randomKey, sha256 } from "../../../base/crypto/primitives.ts";
import type { Service } from "../../../base/service.ts";
import type { Access } from "../../../core/tokens/kinds.ts";
import { bearerText } from "../../bearer/text.ts";
import type { Asked } from "../asked.ts";
import type { Client } from "../clients/store.ts";
import { oauthError } from "../rfc.ts";
import type { Exchange, GrantData } from "../token-kinds.ts";
import { FAMILY_LENGTH, type GrantToken } from "./find.ts";

/** A replaced refresh token works this much longer, for a retry or a second tab. */
const GRACE_MS = 60_000;
/** Of a grant's access tokens, and of its replaced refresh tokens, the newest so many are kept. */
const MAX_KEPT = 20;

export interface Issue {
  accessToken: string;
  access: Access;
  refreshToken?: string;
  /** `undefined` if the grant has all this already. */
  changes?: Exchange;
}

/** "reused": someone else has this grant's secret too (RFC 9700 §4.2.4 and §4.14.2). */
export type Decision = Issue | "reused";

export async function redeem(
  service: Service,
  client: Client,
  { grant, tokenId }: GrantToken,
  asked: Asked,
): Promise<Decision> {
  if (grant.version > 0) return "reused";
  const { accessSeconds, maxSeconds } = service.settings.oauth;
  // A site that only signs people in would leave a lasting grant behind each time.
  const lasts = !client.secretDigest || grant.scopes.includes("offline_access") || grant.resources.length > 0;
  const endsAt = Date.now() + (lasts ? maxSeconds : Math.min(accessSeconds, maxSeconds)) * 1000;
  const accessToken = bearerText("access", tokenId);
  const access = await newAccess(service, accessToken, asked, endsAt);
  if (!lasts) return { accessToken, access, changes: { accesses: [access], endsAt } };
  const family = randomKey();
  const refreshToken = bearerText("refresh", tokenId, family + randomKey());
  const refresh = { family: await sha256(family), current: await sha256(refreshToken), replaced: [] };
  return { accessToken, access, refreshToken, changes: { accesses: [access], refresh, endsAt } };
}

const isInGrace = ({ at }: { at: number }): boolean => Date.now() - at <= GRACE_MS;

/** Whether this refresh token is the current one, or was replaced a moment ago. */
export function isUsable({ grant: { refresh }, digest }: GrantToken): boolean {
  const usable = refresh ? [refresh.current, ...refresh.replaced.filter(isInGrace).map((each) => each.digest)] : [];
  return usable.some((each) => sameDigest(each, digest));
}

/** The successors follow from the token by a keyed hash. So a retry gets the same, and a thief starts no second chain. */
export async function rotate(service: Service, held: GrantToken, asked: Asked): Promise<Decision> {
  const { grant, digest } = held;
  const { refresh, endsAt } = grant;
  if (!refresh || !isUsable(held)) return "reused";
  const isCurrent = sameDigest(refresh.current, digest);

  const next = isCurrent ? await successors(service.keyring[0].grant, held, asked) : await again(service, held, asked);
  const access = await newAccess(service, next.accessToken, asked, endsAt);
  const known = grant.accesses.find((each) => each.digest === access.digest && each.until > Date.now());
  if (known) return { ...next, access: known };
  const accesses = [...grant.accesses.filter(({ until }) => until > Date.now()), access].slice(-MAX_KEPT);
  if (!isCurrent) return { ...next, access, changes: { accesses, refresh, endsAt } };
  const rotated = {
    family: refresh.family,
    current: await sha256(next.refreshToken),
    replaced: [...refresh.replaced.filter(isInGrace), { digest, at: Date.now() }].slice(-MAX_KEPT),
  };
  return { ...next, access, changes: { accesses, refresh: rotated, endsAt } };
}

type Successors = { accessToken: string; refreshToken: string };

/** `SECRET` may have got a new entry since the first try. */
async function again({ keyring }: Service, held: GrantToken, asked: Asked): Promise<Successors> {
  const { current, replaced } = held.grant.refresh as NonNullable<GrantData["refresh"]>;
  for (const keys of keyring) {
    const next = await successors(keys.grant, held, asked);
    if ([current, ...replaced.map(({ digest }) => digest)].includes(await sha256(next.refreshToken))) return next;
  }
  throw oauthError("invalid_grant", "The refresh token was replaced.");
}

async function successors(key: CryptoKey, { tokenId, secret, text }: GrantToken, asked: Asked): Promise<Successors> {
  const family = secret.slice(0, FAMILY_LENGTH);
  return {
    accessToken: bearerText("access", tokenId, await hmac(key, JSON.stringify([text, asked.scopes, asked.resources]))),
    refreshToken: bearerText("refresh", tokenId, family + (await hmac(key, text))),
  };
}

async function newAccess({ settings }: Service, text: string, asked: Asked, endsAt: number): Promise<Access> {
  const issuedAt = Date.now();
  const until = Math.min(issuedAt + settings.oauth.accessSeconds * 1000, endsAt);
  return { digest: await sha256(text), scopes: asked.scopes, resources: asked.resources, issuedAt, until };
}
