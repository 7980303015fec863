/** The one way in. Every method ends here, so none can skip suspension, second factor, bookkeeping or the cap. */
import { waitUntil } from "cloudflare:workers";
import { v7 as uuidv7 } from "uuid";
import { isRefusal, Refusal } from "../../../protocol/refusal.ts";
import type { SignedIn } from "../../../protocol/shapes.ts";
import type { Call } from "../../base/service.ts";
import { commit, mustChange, type Statement } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import {
  deleteToldSignins,
  insertSignin,
  revokeSignin,
  revokeSurplus,
  signinsToTell,
} from "../../base/store/signins.ts";
import { requireUnchanged, type UserRecord, updateUser } from "../../base/store/users.ts";
import { requireIdentity, requirePasskey } from "../../base/store/ways-in.ts";
import { CHALLENGE_SECONDS } from "../limits/limits.ts";
import type { Arrival, SigninData } from "../tokens/kinds.ts";
import { issueOneTime } from "../tokens/one-time.ts";
import { createToken, destroyToken } from "../tokens/stubs.ts";
import { tellTokens } from "../tokens/tell.ts";
import { noteEvent } from "../users/events.ts";
import { applyArrival } from "./arrival.ts";
import { checkWithoutKey, type Signin } from "./check.ts";
import { setSigninCookie, sidsOf } from "./cookie.ts";
import { deviceOf } from "./device.ts";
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
  const { method, remember, next, rewrittenVerifier, usedIdentity, usedPasskeyId } = arrival;
  if (user.suspended) {
    await noteEvent(c, { type: "login_failed", reason: "suspended", uid });
    throw new Refusal("account_suspended");
  }
  if (user.hasTotp && factors === "one factor") {
    const ref = await issueOneTime(c, user, { kind: "second-factor", arrival }, CHALLENGE_SECONDS);
    throw new Refusal("second_factor_required", { challenge: { ...ref, methods: ["totp", "recovery"] } });
  }
  const arrived = await applyArrival(c, user, arrival);
  const now = Date.now();
  const rewritten = { verifier: rewrittenVerifier, usernameVerifier: arrival.rewrittenUsernameVerifier };
  const signedIn = await issue(c, { ...arrived, lastLoginAt: now }, { method, remember, signedInAt: now }, [
    ...(usedIdentity ? [requireIdentity(uid, usedIdentity)] : []),
    ...(usedPasskeyId ? [requirePasskey(uid, usedPasskeyId)] : []),
    ...updateUser(uid, { lastLoginAt: now, lastLoginIp: c.ip, lastUsedAt: now, ...rewritten }),
    insertEvent({ type: "login", reason: method, uid, ip: c.ip }),
  ]);
  return { ...signedIn, next, needsSync: arrival.needsSync };
}

/** Replaces a sign-in's token after a change to `user`. It keeps when and how they signed in, so it is no fresher. */
export function reissueSignin(c: Call, user: UserRecord, { token }: Signin): Promise<SignedIn> {
  // Unless the change itself ended the old token, one that has been ended meanwhile must not live on in a new one.
  const endOld = mustChange(revokeSignin(user.uid, token.handle, c.settings.leaseSeconds));
  return issue(c, user, token, user.userToken === token.userToken ? endOld : []);
}

type Origin = Pick<SigninData, "method" | "remember" | "signedInAt">;

async function issue(c: Call, user: UserRecord, origin: Origin, writes: Statement[]): Promise<SignedIn> {
  const { leaseSeconds, maxSessions } = c.settings;
  const { uid } = user;
  const held = await checkWithoutKey(c, sidsOf(c));
  const before = typeof held === "string" ? [] : [held.token];
  const token = newToken(c, user, origin);
  const { id, key } = await createToken(c.env.AUTH_TOKENS, token, token.expiresAt);
  const row = { ...token, tokenId: id, createdAt: token.signedInAt, lastUsedAt: token.usedAt };

  const { revoked } = await commit(
    c.env.DB,
    [
      requireUnchanged(user),
      ...writes,
      ...before.map((old) => revokeSignin(old.uid, old.handle, leaseSeconds)),
      revokeSurplus(uid, maxSessions - 1, leaseSeconds),
      insertSignin({ ...row, ip: c.ip, device: deviceOf(c.request) }),
    ],
    { revoked: signinsToTell([uid, ...before.map((old) => old.uid)], true) },
  ).catch(async (error: unknown) => {
    await Promise.allSettled([destroyToken(c.env.AUTH_TOKENS, id)]);
    // The credential was good when it was read, and a reset, suspension or deletion has overtaken it.
    throw isRefusal(error, "conflict") ? new Refusal("invalid_credentials", { reason: "challengeOver" }) : error;
  });
  await tellTokens(c, revoked);
  // Left in the index, each would be told again by every sign-in of the next minute. The schedule prunes what this misses.
  if (revoked.length > 0) waitUntil(Promise.allSettled([commit(c.env.DB, [deleteToldSignins(uid, revoked)])]));
  await setSigninCookie(c, id, token.remember);
  return { success: true, key, ...showSignin({ user, token }) };
}

function newToken({ settings }: Call, user: UserRecord, origin: Origin): SigninData & { expiresAt: number } {
  const { method, remember, signedInAt } = origin;
  const usedAt = Date.now();
  const idleMs = (remember ? settings.rememberIdleSeconds : settings.sessionIdleSeconds) * 1000;
  const endsAt = signedInAt + settings.sessionMaxSeconds * 1000;
  const times = { signedInAt, usedAt, idleMs, endsAt, expiresAt: Math.min(usedAt + idleMs, endsAt) };
  return { kind: "signin", uid: user.uid, userToken: user.userToken, handle: uuidv7(), method, remember, ...times };
}
