/**
 * The one check of a session or a bearer token. It has two steps:
 *
 * 1. The token's object compares the key and the expiry, and returns its user from its cache or from D1.
 * 2. `findRevocation` rejects the token if that user is suspended or has a different UserToken by now.
 */

import { orUnavailable } from "../../../protocol/api-error.ts";
import type { SigninLevel } from "../../../protocol/names.ts";
import { FRESH_SECONDS, KEY_HEADER } from "../../../protocol/names.ts";
import type { AccessRequirement } from "../../../protocol/roles.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Actor, RequestContext, Service } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { recordMergedEvent } from "../limits/limits.ts";
import type { AuthToken, BearerState, SessionState } from "../tokens/auth-token.ts";
import type { SessionData } from "../tokens/kinds.ts";
import { callObject } from "../tokens/stubs.ts";
import type { SelectedData } from "../tokens/user-cache.ts";
import { hasValidSignature, sessionCookiesOf } from "./cookie.ts";

/** A valid session. It meets level `user`; `missingLevel` checks the higher levels. */
export interface ActiveSession extends SelectedData {
  user: UserRecord;
  token: SessionData & { id: string; expiresAt: number };
}

export type ActiveBearer = Extract<BearerState, { status: "found" }>;
export type CheckFailure = "notfound" | "expired" | "revoked" | "suspended";
export type SessionCheck = ActiveSession | CheckFailure;

/** Checks the session cookie and the key header of a request to Splitkey itself. */
export function checkRequest(c: RequestContext): Promise<SessionCheck> {
  return checkWithKey(c, sessionCookiesOf(c), c.request.headers.get(KEY_HEADER));
}

/** `cookies` are values of the session cookie. `requirement` only selects data here; verdict.ts enforces it. */
export async function checkWithKey(
  c: Actor,
  cookies: string[],
  key: string | null,
  requirement?: AccessRequirement,
): Promise<SessionCheck> {
  if (cookies.length === 0 || !key) return "notfound";
  const tokenIds = cookies.map((cookie) => cookie.split(".", 1)[0] ?? "");
  return checkFirstMatch(c, tokenIds, await sha256(key), requirement);
}

/** For a page navigation, which cannot send the key header. The cookie's signature is checked instead of the key. */
export async function checkWithoutKey(
  c: Actor,
  cookies: string[],
  requirement?: AccessRequirement,
): Promise<SessionCheck> {
  const tokenIds: string[] = [];
  for (const [tokenId, signature, ...rest] of cookies.map((cookie) => cookie.split("."))) {
    if (!tokenId || !signature || rest.length > 0) continue;
    if (await hasValidSignature(c, tokenId, signature)) tokenIds.push(tokenId);
  }
  return checkFirstMatch(c, tokenIds, null, requirement);
}

/** Checks a session again. `tokenId` must come from our own storage, never from the request. */
export function checkSessionById(c: Actor, tokenId: string): Promise<SessionCheck> {
  return checkFirstMatch(c, [tokenId], null);
}

/** A browser can have several session cookies. The first one that matches the key decides. */
async function checkFirstMatch(
  c: Actor,
  tokenIds: string[],
  keyDigest: string | null,
  requirement?: AccessRequirement,
): Promise<SessionCheck> {
  let wrongKeyUid: string | undefined;
  for (const id of tokenIds) {
    const state = await askToken<SessionState>(c, id, (stub) => stub.check(keyDigest, ...checkOptions(c, requirement)));
    if (state.status === "wrong_key") wrongKeyUid ??= state.uid;
    else if (state.status === "found") return findRevocation(state) ?? toActiveSession(state, id);
    else if (state.status !== "notfound") return state.status;
  }
  if (wrongKeyUid) await recordMergedEvent(c, { type: "key_mismatch", uid: wrongKeyUid });
  return "notfound";
}

/** `digest` is the SHA-256 of the bearer token's text, or null if the caller has other proof. */
export async function checkBearer(
  service: Service,
  tokenId: string,
  digest: string | null,
  requirement?: AccessRequirement,
): Promise<ActiveBearer | CheckFailure> {
  const options = checkOptions(service, requirement);
  const state = await askToken<BearerState>(service, tokenId, (stub) => stub.checkBearer(digest, ...options));
  if (state.status !== "found") return state.status;
  // The token was created from a one-factor session, before two factors were required.
  const lacksFactor = service.settings.requireSecondFactor && !state.token.twoFactors;
  return findRevocation(state) ?? (lacksFactor ? "revoked" : state);
}

async function askToken<State>(
  { env }: Service,
  tokenId: string,
  check: (stub: DurableObjectStub<AuthToken>) => PromiseLike<string>,
): Promise<State | { status: "notfound" }> {
  const json = await orUnavailable(() => callObject(env.AUTH_TOKENS, tokenId, check));
  return json ? JSON.parse(json) : { status: "notfound" };
}

function checkOptions(
  { settings, features }: Service,
  requirement: AccessRequirement | undefined,
): [memoryMs: number, storedMs: number, selector: string | undefined] {
  let selector: string | undefined;
  if (requirement) for (const { cachedUser } of features) selector ??= cachedUser?.selectorFor(requirement);
  return [settings.memoryCacheSeconds * 1000, settings.storedCacheSeconds * 1000, selector];
}

function findRevocation({ user, token }: { user: UserRecord; token: { userToken: string } }): CheckFailure | undefined {
  if (user.suspended) return "suspended";
  return user.userToken === token.userToken ? undefined : "revoked";
}

function toActiveSession(state: Extract<SessionState, { status: "found" }>, id: string): ActiveSession {
  // A token object that still runs the code of format 1 returns no roles.
  state.user.roles ??= [];
  return { ...state, token: { ...state.token, id } };
}

/** Why a session does not meet `level`, or `undefined` if it does. */
export function missingLevel({ user, token }: ActiveSession, level: SigninLevel): "unverified" | "stale" | undefined {
  if (level !== "user" && !user.emailVerified) return "unverified";
  return level === "fresh" && !isFresh(token) ? "stale" : undefined;
}

export function isFresh({ signedInAt }: SessionData): boolean {
  return Date.now() - signedInAt <= FRESH_SECONDS * 1000;
}
