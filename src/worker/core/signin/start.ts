/** The one way in. Every method ends here, so none can skip suspension, second factor, bookkeeping or the cap. */

import { v7 as uuidv7 } from "uuid";
import { isRefusal, Refusal } from "../../../protocol/refusal.ts";
import type { SignedIn } from "../../../protocol/shapes.ts";
import type { Call } from "../../base/service.ts";
import { countToday } from "../../base/store/counts.ts";
import { commit, type Statement } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import {
  deleteUnusedSignin,
  insertSignin,
  listSignins,
  listUntoldSignins,
  type SigninName,
  type SigninRow,
} from "../../base/store/signins.ts";
import { requireUnchanged, type UserRecord, updateUser } from "../../base/store/users.ts";
import { requireIdentity, requirePasskey } from "../../base/store/ways-in.ts";
import { CHALLENGE_SECONDS } from "../limits/guesses.ts";
import type { Arrival, SigninData } from "../tokens/kinds.ts";
import { issueOneTime } from "../tokens/one-time.ts";
import { createToken, destroyToken } from "../tokens/stubs.ts";
import { noteEvent } from "../users/events.ts";
import { applyArrival } from "./arrival.ts";
import { checkWithoutKey, type Signin } from "./check.ts";
import { setSigninCookie, sidsOf } from "./cookie.ts";
import { deviceOf } from "./device.ts";
import { hadTwoFactors, lacksSecondFactor, owesOwnFactor } from "./factors.ts";
import { stillInUse } from "./in-use.ts";
import { endSignins } from "./revoke.ts";
import { showSignin } from "./show.ts";

/**
 * Signs in `user`, who must have been read together with the credential that they proved.
 * Refuses with `second_factor_required` if one is due; nothing of `arrival` takes effect until it has passed.
 */
export async function startSignin(
  c: Call,
  user: UserRecord,
  arrival: Arrival,
  factors: "one factor" | "two factors",
): Promise<SignedIn> {
  const { uid } = user;
  const { method, remember, next, rewrittenVerifier, identity, usedPasskeyId } = arrival;
  const usernameVerifier = arrival.rewrittenUsernameVerifier;
  if (user.suspended) {
    await noteEvent(c, { type: "login_failed", reason: "suspended", uid });
    throw new Refusal("account_suspended");
  }
  if (user.hasTotp && factors === "one factor") {
    const ref = await issueOneTime(c, user, { kind: "second-factor", arrival }, CHALLENGE_SECONDS);
    throw new Refusal("second_factor_required", { challenge: { ...ref, methods: ["totp", "recovery"] } });
  }
  const how = { method, twoFactors: factors === "two factors" };
  // Each is a lasting way in: the caller chose these hashes, and only says that they are of the same password.
  const bringsWayIn = rewrittenVerifier || usernameVerifier || identity;
  const isHeldBack = bringsWayIn && (await owesOwnFactor(c, { user, token: how }));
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
export function reissueSignin(c: Call, user: UserRecord, { token }: Signin): Promise<SignedIn> {
  // Unless the change itself ended the old token, one that has been ended meanwhile must not live on in a new one.
  return issue(c, user, token, [], user.userToken === token.userToken ? token : undefined);
}

type Origin = Pick<SigninData, "method" | "remember" | "signedInAt" | "twoFactors">;

/** D1's order of use is coarse, so this many more than must go are asked which was used last. */
const SECOND_LOOK = 10;

async function issue(
  call: Call,
  user: UserRecord,
  origin: Origin,
  writes: Statement[],
  replaced?: SigninData,
): Promise<SignedIn> {
  // The sign-in that asked may be the one that has just ended.
  const c = { ...call, authority: undefined };
  const held = await checkWithoutKey(c, sidsOf(c));
  const before = typeof held === "string" || held.token.handle === replaced?.handle ? [] : [held.token];
  const token = newToken(c, user, origin);
  const { id, key } = await createToken(c.env.AUTH_TOKENS, token, token.expiresAt);
  const times = {
    createdAt: token.signedInAt,
    lastUsedAt: token.usedAt,
    expiresAt: Math.min(token.indexedUntil, token.endsAt),
  };
  const row = { ...token, ...times, tokenId: id, ip: c.ip, device: deviceOf(c.request) };
  const storing = [requireUnchanged(user), ...writes, insertSignin(row)];
  try {
    if (replaced) await endSignins(c, [replaced], storing);
    const ending = [...before, ...(replaced ? [] : await add(c, row, storing, before))];
    if (ending.length > 0) await endSignins(c, ending).catch((error: unknown) => withdraw(c, row, error));
  } catch (error) {
    await Promise.allSettled([destroyToken(c.env.AUTH_TOKENS, id)]);
    // The credential was good when it was read, and a reset, suspension or deletion has overtaken it.
    throw isRefusal(error, "conflict") ? new Refusal("invalid_credentials", { reason: "challengeOver" }) : error;
  }
  await setSigninCookie(c, id, token.remember);
  const secondFactorMissing = lacksSecondFactor(c, { token }) || undefined;
  return { success: true, key, ...showSignin({ user, token }), secondFactorMissing };
}

/** Stores a sign-in, and gives those that it puts over `MAX_SESSIONS`. One that has yet to be told still counts. */
async function add(c: Call, row: SigninRow, writes: Statement[], before: SigninData[]): Promise<SigninName[]> {
  const room = c.settings.maxSessions - 1;
  const spared = Math.min(room, SECOND_LOOK);
  const leftOut = [row, ...before].map(({ handle }) => handle);
  const reads = { eldest: listSignins(row.uid, "signin", leftOut, room - spared), untold: listUntoldSignins(row.uid) };
  const { eldest, untold } = await commit(c.env.DB, writes, reads);
  if (eldest.length + untold.length <= spared) return [];
  const staying = (await stillInUse(c, eldest.slice(0, 2 * spared))).slice(0, spared);
  return [...untold, ...eldest.filter(({ handle }) => !staying.some((other) => other.handle === handle))];
}

/** The row of a sign-in that failed would take a real one's room. */
async function withdraw({ env }: Call, row: SigninRow, error: unknown): Promise<never> {
  await Promise.allSettled([commit(env.DB, [deleteUnusedSignin(row)])]);
  throw error;
}

function newToken({ settings }: Call, user: UserRecord, origin: Origin): Required<SigninData> & { expiresAt: number } {
  const { method, remember, signedInAt } = origin;
  const usedAt = Date.now();
  const idleMs = (remember ? settings.rememberIdleSeconds : settings.sessionIdleSeconds) * 1000;
  const endsAt = signedInAt + settings.sessionMaxSeconds * 1000;
  // The row gets a head start, so that use can extend the token for one copy's time without a write to D1.
  const indexedUntil = usedAt + idleMs + settings.copySeconds * 1000;
  const times = { signedInAt, usedAt, idleMs, endsAt, indexedUntil, expiresAt: Math.min(usedAt + idleMs, endsAt) };
  const how = { method, remember, twoFactors: hadTwoFactors(origin) };
  return { kind: "signin", uid: user.uid, userToken: user.userToken, handle: uuidv7(), ...how, ...times };
}
