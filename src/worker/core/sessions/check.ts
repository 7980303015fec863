/** The one check of a sign-in, a grant or a key. */

import { orUnavailable } from "../../../protocol/api-error.ts";
import { FRESH_SECONDS, KEY_HEADER, type SigninLevel } from "../../../protocol/names.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Actor, RequestContext, Service } from "../../base/service.ts";
import type { OrgMembership } from "../../base/store/memberships.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { BearerState, SigninState } from "../tokens/auth-token.ts";
import type { SessionData } from "../tokens/kinds.ts";
import { callObject } from "../tokens/stubs.ts";
import { recordMergedEvent } from "../users/events.ts";
import { hasValidSignature, sessionCookiesOf } from "./cookie.ts";

export interface ActiveSession {
  user: UserRecord;
  token: SessionData & { id: string; expiresAt: number };
  /** Their membership of the organisation that the check named. */
  held?: OrgMembership;
}

/** A sign-in that meets level `user`, or why there is none. */
export type SessionCheck = ActiveSession | CheckFailure;
export type ActiveBearer = Extract<BearerState, { status: "found" }>;
export type CheckFailure = "notfound" | "expired" | "revoked" | "suspended";

export function checkRequest(c: RequestContext): Promise<SessionCheck> {
  return checkWithKey(c, sessionCookiesOf(c), c.request.headers.get(KEY_HEADER));
}

export async function checkWithKey(c: Actor, sids: string[], key: string | null, org?: string): Promise<SessionCheck> {
  if (sids.length === 0 || !key) return "notfound";
  const tokenIds = sids.map((sid) => sid.split(".", 1)[0] ?? "");
  return checkFirstFitting(c, tokenIds, await sha256(key), org);
}

/** For a navigation, which carries no header. The cookie's tag stands in for the key. */
export async function checkWithoutKey(c: Actor, sids: string[], org?: string): Promise<SessionCheck> {
  const tokenIds: string[] = [];
  for (const [tokenId, tag, ...rest] of sids.map((sid) => sid.split("."))) {
    if (tokenId && tag && rest.length === 0 && (await hasValidSignature(c, tokenId, tag))) tokenIds.push(tokenId);
  }
  return checkFirstFitting(c, tokenIds, null, org);
}

/** Whether a sign-in that was checked earlier, and whose id we kept ourselves, still stands. */
export function checkSessionById(c: Actor, tokenId: string): Promise<SessionCheck> {
  return checkFirstFitting(c, [tokenId], null);
}

async function checkFirstFitting(
  c: Actor,
  tokenIds: string[],
  keyDigest: string | null,
  org?: string,
): Promise<SessionCheck> {
  let mismatched: string | undefined;
  for (const tokenId of tokenIds) {
    const answer = await orUnavailable(() =>
      callObject(c.env.AUTH_TOKENS, tokenId, (stub) => stub.check(keyDigest, ...termsOf(c), org)),
    );
    if (!answer) continue;
    const state: SigninState = JSON.parse(answer);
    if (state.status === "wrong_key") mismatched ??= state.uid;
    else if (state.status !== "notfound") return judge(state, tokenId);
  }
  if (mismatched) await recordMergedEvent(c, { type: "key_mismatch", uid: mismatched });
  return "notfound";
}

function judge(state: Exclude<SigninState, { status: "wrong_key" }>, tokenId: string): SessionCheck {
  if (state.status !== "found") return state.status;
  // A token that still runs the released code knows of none.
  state.user.roles ??= [];
  return fault(state) ?? { user: state.user, token: { ...state.token, id: tokenId }, held: state.held };
}

/** `digest` is that of an access token or an API key, or null if the caller has other proof. */
export async function checkBearer(
  c: Service,
  tokenId: string,
  digest: string | null,
  org?: string,
): Promise<ActiveBearer | CheckFailure> {
  const answer = await orUnavailable(() =>
    callObject(c.env.AUTH_TOKENS, tokenId, (stub) => stub.checkBearer(digest, ...termsOf(c), org)),
  );
  const state: BearerState = answer ? JSON.parse(answer) : { status: "notfound" };
  if (state.status !== "found") return state.status;
  // One that a sign-in with a single factor made, before two were required.
  const lacksFactor = c.settings.requireSecondFactor && !state.token.twoFactors;
  return fault(state) ?? (lacksFactor ? "revoked" : state);
}

function fault({ user, token }: { user: UserRecord; token: { userToken: string } }): CheckFailure | undefined {
  if (user.suspended) return "suspended";
  return user.userToken === token.userToken ? undefined : "revoked";
}

function termsOf({ settings }: Service): [leaseMs: number, copyMs: number] {
  return [settings.memoryCacheSeconds * 1000, settings.storedCacheSeconds * 1000];
}

/** What a sign-in lacks for `level`, if anything. */
export function missingLevel({ user, token }: ActiveSession, level: SigninLevel): "unverified" | "stale" | undefined {
  if (level !== "user" && !user.emailVerified) return "unverified";
  return level === "fresh" && !isFresh(token) ? "stale" : undefined;
}

export function isFresh({ signedInAt }: SessionData): boolean {
  return Date.now() - signedInAt <= FRESH_SECONDS * 1000;
}
