/** The one way to start a session. Every sign-in method ends here, so none can skip these rules. */

import { ApiError } from "../../../protocol/api-error.ts";
import { requestLocale } from "../../../protocol/language.ts";
import type { SignedIn } from "../../../protocol/shapes.ts";
import { logFailure } from "../../base/log.ts";
import type { RequestContext } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { countToday, insertEvent } from "../../base/store/events.ts";
import { insertIdentity, requireIdentity } from "../../base/store/identities.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { updateUser } from "../../base/store/users.ts";
import { recordMergedEvent, resetLoginCounters } from "../limits/limits.ts";
import type { LoginDetails } from "../tokens/kinds.ts";
import { CHALLENGE_SECONDS, issueOneTime } from "../tokens/one-time.ts";
import type { Claim } from "../users/change.ts";
import { changeUser, claimAccount } from "../users/change.ts";
import type { ActiveSession } from "./check.ts";
import { createSession } from "./create.ts";
import { skippedRequiredFactor } from "./factors.ts";

/** A `precondition`, such as that a passkey still exists, is checked in the transaction that stores the session. */
type Factors = "one factor" | "two factors" | { twoFactors: true; precondition: Statement };

/**
 * Signs in `user`, who must have been read in the same query as the credential that they presented, or after it.
 * If a second factor is due, this throws `second_factor_required`, and nothing in `login` takes effect until the user
 * has passed it.
 */
export async function startSession(
  c: RequestContext,
  user: UserRecord,
  login: LoginDetails,
  factors: Factors,
): Promise<SignedIn> {
  const twoFactors = factors !== "one factor";
  await rejectIfSuspended(c, user);
  if (user.hasTotp && !twoFactors) throw await secondFactorChallenge(c, user, login);
  const allowed = await withoutUnauthorizedCredentials(c, user, login, twoFactors);
  const changed = await applyLoginChanges(c, user, allowed);

  const now = Date.now();
  const origin = { method: login.method, remember: login.remember, twoFactors, signedInAt: now };
  const writes = recordLogin(c, user, allowed, now);
  if (typeof factors === "object") writes.unshift(factors.precondition);
  const signedIn = await createSession(c, { ...changed, lastLoginAt: now }, origin, { writes });
  return { ...signedIn, next: login.next, needsSync: login.needsSync };
}

/** Replaces a session's token after a change to `user`. The new session keeps the sign-in time, so it is no fresher. */
export function reissueSession(c: RequestContext, user: UserRecord, { token }: ActiveSession): Promise<SignedIn> {
  // If the change itself did not revoke the old token, the old token must still be valid when it is replaced.
  const replaces = user.userToken === token.userToken ? token : undefined;
  return createSession(c, user, token, { replaces });
}

async function rejectIfSuspended(c: RequestContext, { uid, suspended }: UserRecord): Promise<void> {
  if (!suspended) return;
  await recordMergedEvent(c, { type: "login_failed", reason: "suspended", uid });
  throw new ApiError("account_suspended");
}

/** Stores the unfinished sign-in. `POST /second-factor` continues it by calling `startSession` again. */
async function secondFactorChallenge(c: RequestContext, user: UserRecord, login: LoginDetails): Promise<ApiError> {
  const ref = await issueOneTime(c, user, { kind: "second-factor", arrival: login }, CHALLENGE_SECONDS);
  return new ApiError("second_factor_required", { challenge: { ...ref, methods: ["totp", "recovery"] } });
}

/**
 * A user who has yet to present a required second factor must not add a credential. A rewritten verifier counts as
 * one, because the server cannot tell whether the hash that the client sent is really of the same password.
 */
async function withoutUnauthorizedCredentials(
  c: RequestContext,
  user: UserRecord,
  login: LoginDetails,
  twoFactors: boolean,
): Promise<LoginDetails> {
  const addsCredential = login.rewrittenVerifier || login.rewrittenUsernameVerifier || login.identity;
  if (!addsCredential) return login;
  if (!(await skippedRequiredFactor(c, { user, token: { method: login.method, twoFactors } }))) return login;
  const allowed = { ...login, rewrittenVerifier: undefined, rewrittenUsernameVerifier: undefined };
  return login.identity ? { ...allowed, identity: undefined, usedIdentity: undefined } : allowed;
}

/** Claims the account, sets a new password or links an identity, as `login` says. Returns the changed user. */
export async function applyLoginChanges(c: RequestContext, user: UserRecord, login: LoginDetails): Promise<UserRecord> {
  const { provesAddress, resetVerifier, identity } = login;
  let change: Claim = { events: [], update: {}, writes: [] };
  if (provesAddress && !user.emailVerified) {
    change = claimAccount(user, { locale: requestLocale(c.request), ...login.claimedAs });
  }
  if (resetVerifier) {
    change.events.push({ type: "password_reset" });
    change.update.verifier = resetVerifier;
    change.update.usernameVerifier = login.resetUsernameVerifier ?? null;
    change.signOutEverywhere = true;
    // Lift the lockout first, because the change below can commit and still fail with 503.
    await resetLoginCounters(c, user, ["password", "username"]).catch((error: unknown) =>
      logFailure("A password reset did not lift the lockout", error),
    );
  }
  if (identity) {
    change.events.push({ type: "identity_linked", reason: identity.provider });
    change.writes.push(insertIdentity(user.uid, identity));
  }
  return change.events.length === 0 ? user : changeUser(c, user, change);
}

/** The statements that commit together with the new session. */
function recordLogin({ ip }: RequestContext, { uid }: UserRecord, login: LoginDetails, now: number): Statement[] {
  const { method, usedIdentity, rewrittenVerifier: verifier, rewrittenUsernameVerifier: usernameVerifier } = login;
  return [
    ...(usedIdentity ? [requireIdentity(uid, usedIdentity)] : []),
    ...updateUser(uid, { lastLoginAt: now, lastLoginIp: ip, lastUsedAt: now, verifier, usernameVerifier }),
    insertEvent({ type: "login", reason: method, uid, ip }),
    countToday("login", method),
  ];
}
