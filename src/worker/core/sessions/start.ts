/** The one way in. Every method ends here, so none can skip suspension, second factor, bookkeeping or the cap. */

import { v7 as uuidv7 } from "uuid";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import type { SignedIn } from "../../../protocol/shapes.ts";
import type { RequestContext } from "../../base/service.ts";
import { countToday } from "../../base/store/counts.ts";
import { requireIdentity, requirePasskey } from "../../base/store/credentials.ts";
import { commit, type Statement } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import {
  deleteUnusedSignin,
  insertTokenRow,
  listTokenRows,
  listUntoldSignins,
  type TokenHandle,
  type TokenRow,
} from "../../base/store/token-index.ts";
import { requireUnchanged, type UserRecord, updateUser } from "../../base/store/users.ts";
import { CHALLENGE_SECONDS } from "../limits/guesses.ts";
import type { LoginDetails, SessionData } from "../tokens/kinds.ts";
import { issueOneTime } from "../tokens/one-time.ts";
import { createToken, destroyToken } from "../tokens/stubs.ts";
import { recordMergedEvent } from "../users/events.ts";
import { applyArrival } from "./arrival.ts";
import { type ActiveSession, checkWithoutKey } from "./check.ts";
import { sessionCookiesOf, setSessionCookie } from "./cookie.ts";
import { deviceOf } from "./device.ts";
import { hadTwoFactors, lacksSecondFactor, skippedRequiredFactor } from "./factors.ts";
import { withLatestUse } from "./in-use.ts";
import { revokeTokens } from "./revoke.ts";
import { serializeSession } from "./show.ts";

/**
 * Signs in `user`, who must have been read together with the credential that they proved.
 * Refuses with `second_factor_required` if one is due; nothing of `arrival` takes effect until it has passed.
 */
export async function startSession(
  c: RequestContext,
  user: UserRecord,
  arrival: LoginDetails,
  factors: "one factor" | "two factors",
): Promise<SignedIn> {
  const { uid } = user;
  const { method, remember, next, rewrittenVerifier, identity, usedPasskeyId } = arrival;
  const usernameVerifier = arrival.rewrittenUsernameVerifier;
  if (user.suspended) {
    await recordMergedEvent(c, { type: "login_failed", reason: "suspended", uid });
    throw new ApiError("account_suspended");
  }
  if (user.hasTotp && factors === "one factor") {
    const ref = await issueOneTime(c, user, { kind: "second-factor", arrival }, CHALLENGE_SECONDS);
    throw new ApiError("second_factor_required", { challenge: { ...ref, methods: ["totp", "recovery"] } });
  }
  const how = { method, twoFactors: factors === "two factors" };
  // Each is a lasting way in: the caller chose these hashes, and only says that they are of the same password.
  const bringsWayIn = rewrittenVerifier || usernameVerifier || identity;
  const isHeldBack = bringsWayIn && (await skippedRequiredFactor(c, { user, token: how }));
  const allowed = isHeldBack && identity ? { ...arrival, identity: undefined, usedIdentity: undefined } : arrival;
  const { usedIdentity } = allowed;
  const arrived = await applyArrival(c, user, allowed);
  const now = Date.now();
  const origin = { ...how, remember, signedInAt: now };
  const rewritten = isHeldBack ? {} : { verifier: rewrittenVerifier, usernameVerifier };
  const signedIn = await issue(c, { ...arrived, lastLoginAt: now }, origin, [
    ...(usedIdentity ? [requireIdentity(uid, usedIdentity)] : []),
    ...(usedPasskeyId ? [requirePasskey(uid, usedPasskeyId)] : []),
    ...updateUser(uid, { lastLoginAt: now, lastLoginIp: c.ip, lastUsedAt: now, ...rewritten }),
    insertEvent({ type: "login", reason: method, uid, ip: c.ip }),
    countToday("login", method),
  ]);
  return { ...signedIn, next, needsSync: arrival.needsSync };
}

/** Replaces a sign-in's token after a change to `user`. It keeps when and how they signed in, so it is no fresher. */
export function reissueSession(c: RequestContext, user: UserRecord, { token }: ActiveSession): Promise<SignedIn> {
  // Unless the change itself ended the old token, one that has been ended meanwhile must not live on in a new one.
  return issue(c, user, token, [], user.userToken === token.userToken ? token : undefined);
}

type Origin = Pick<SessionData, "method" | "remember" | "signedInAt" | "twoFactors">;

/** D1's order of use is coarse, so this many more than must go are asked which was used last. */
const SECOND_LOOK = 10;

async function issue(
  call: RequestContext,
  user: UserRecord,
  origin: Origin,
  writes: Statement[],
  replaced?: SessionData,
): Promise<SignedIn> {
  // The sign-in that asked may be the one that has just ended.
  const c = { ...call, authority: undefined };
  const held = await checkWithoutKey(c, sessionCookiesOf(c));
  const before = typeof held === "string" || held.token.handle === replaced?.handle ? [] : [held.token];
  const token = newToken(c, user, origin);
  const { id, key } = await createToken(c.env.AUTH_TOKENS, token, token.expiresAt);
  const times = {
    createdAt: token.signedInAt,
    lastUsedAt: token.usedAt,
    expiresAt: Math.min(token.indexedUntil, token.endsAt),
  };
  const row = { ...token, ...times, tokenId: id, ip: c.ip, device: deviceOf(c.request) };
  const storing = [requireUnchanged(user), ...writes, insertTokenRow(row)];
  try {
    if (replaced) await revokeTokens(c, [replaced], storing);
    const ending = [...before, ...(replaced ? [] : await add(c, row, storing, before))];
    if (ending.length > 0) await revokeTokens(c, ending).catch((error: unknown) => withdraw(c, row, error));
  } catch (error) {
    await Promise.allSettled([destroyToken(c.env.AUTH_TOKENS, id)]);
    // The credential was good when it was read, and a reset, suspension or deletion has overtaken it.
    throw isApiError(error, "conflict") ? new ApiError("invalid_credentials", { reason: "challengeOver" }) : error;
  }
  await setSessionCookie(c, id, token.remember);
  const secondFactorMissing = lacksSecondFactor(c, { token }) || undefined;
  return { success: true, key, ...serializeSession({ user, token }), secondFactorMissing };
}

/** Stores a sign-in, and gives those that it puts over `MAX_SESSIONS`. One that has yet to be told still counts. */
async function add(
  c: RequestContext,
  row: TokenRow,
  writes: Statement[],
  before: SessionData[],
): Promise<TokenHandle[]> {
  const room = c.settings.maxSessions - 1;
  const spared = Math.min(room, SECOND_LOOK);
  const leftOut = [row, ...before].map(({ handle }) => handle);
  const reads = {
    eldest: listTokenRows(row.uid, "signin", leftOut, room - spared),
    untold: listUntoldSignins(row.uid),
  };
  const { eldest, untold } = await commit(c.env.DB, writes, reads);
  if (eldest.length + untold.length <= spared) return [];
  const staying = (await withLatestUse(c, eldest.slice(0, 2 * spared))).slice(0, spared);
  return [...untold, ...eldest.filter(({ handle }) => !staying.some((other) => other.handle === handle))];
}

/** The row of a sign-in that failed would take a real one's room. */
async function withdraw({ env }: RequestContext, row: TokenRow, error: unknown): Promise<never> {
  await Promise.allSettled([commit(env.DB, [deleteUnusedSignin(row)])]);
  throw error;
}

function newToken(
  { settings }: RequestContext,
  user: UserRecord,
  origin: Origin,
): Required<SessionData> & { expiresAt: number } {
  const { method, remember, signedInAt } = origin;
  const usedAt = Date.now();
  const idleMs = (remember ? settings.rememberIdleSeconds : settings.sessionIdleSeconds) * 1000;
  const endsAt = signedInAt + settings.sessionMaxSeconds * 1000;
  // The row gets a head start, so that use can extend the token for one copy's time without a write to D1.
  const indexedUntil = usedAt + idleMs + settings.storedCacheSeconds * 1000;
  const times = { signedInAt, usedAt, idleMs, endsAt, indexedUntil, expiresAt: Math.min(usedAt + idleMs, endsAt) };
  const how = { method, remember, twoFactors: hadTwoFactors(origin) };
  return { kind: "signin", uid: user.uid, userToken: user.userToken, handle: uuidv7(), ...how, ...times };
}
