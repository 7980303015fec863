/**
 * The operator's changes to a user's credentials. These may remove the user's last credential, because the user can
 * still sign in through a password reset link.
 */

import { ApiError } from "../../../protocol/api-error.ts";
import { OPERATOR } from "../../../protocol/roles.ts";
import { randomKey } from "../../base/crypto/primitives.ts";
import type { Actor } from "../../base/service.ts";
import { first, mustChange } from "../../base/store/database.ts";
import { identityAt } from "../../base/store/identities.ts";
import { revokeByMethod } from "../../base/store/token-index.ts";
import { type FullUser, requireUser } from "../../base/store/users.ts";
import { requestLink } from "../../core/jobs/queue.ts";
import { resetLoginCounters } from "../../core/limits/limits.ts";
import { limitMails } from "../../core/limits/mails.ts";
import { isOperator } from "../../core/sessions/factors.ts";
import { changeUser, claimAccount } from "../../core/users/change.ts";
import { invalidateUsers } from "../../core/users/commit.ts";
import { deletePasskeys } from "../../methods/passkeys/store.ts";
import { deleteIdentity } from "../../methods/providers/store.ts";
import { deleteRecoveryCodes, NO_TOTP } from "../../methods/totp/store.ts";
import { requireRolesUnchanged } from "./store.ts";

/**
 * For a user who has lost their device. An operator also loses that role, because otherwise their password alone would
 * be enough to set up a new second factor.
 */
export async function clearFactors(c: Actor, user: FullUser): Promise<void> {
  const roles = user.roles.filter((role) => role !== OPERATOR);
  const demotion = isOperator({ user }) ? [{ type: "roles_changed" as const, detail: roles.join(" ") }] : [];
  await changeUser(c, user, {
    events: [{ type: "factors_cleared", reason: "admin" }, ...demotion],
    update: { ...NO_TOTP, roles },
    writes: [
      requireRolesUnchanged(user),
      deleteRecoveryCodes(user.uid),
      deletePasskeys(user.uid),
      revokeByMethod(user.uid, "passkey"),
    ],
    // Any session may have passed its second factor with the lost device, or with one that an attacker set up.
    signOutEverywhere: c.settings.requireSecondFactor || isOperator({ user }),
  });
  await resetLoginCounters(c, user, ["totp"]);
}

export async function removePassword(c: Actor, user: FullUser): Promise<void> {
  if (!user.verifier) return invalidateUsers(c, [user.uid]);
  await changeUser(c, user, {
    events: [{ type: "password_removed", reason: "admin" }],
    requires: requireUser(user.uid),
    update: { verifier: null, usernameVerifier: null },
    signOutEverywhere: true,
  });
}

export async function removeIdentity(c: Actor, user: FullUser, provider: string): Promise<void> {
  if (!(await first(c.env.DB, identityAt(user.uid, provider)))) {
    await invalidateUsers(c, [user.uid]);
    throw new ApiError("not_found", { message: "The user has no account at this provider." });
  }
  await changeUser(c, user, {
    events: [{ type: "identity_unlinked", reason: provider }],
    requires: requireUser(user.uid),
    writes: [
      ...mustChange("identity_linked", deleteIdentity(user.uid, provider)),
      revokeByMethod(user.uid, `openid:${provider}`),
    ],
  });
}

/**
 * Claims the account for the owner of the email address, which removes its password, linked providers and name. The
 * operator knows who owns the address, but not who registered the account and chose its password.
 */
export async function markEmailVerified(c: Actor, user: FullUser): Promise<void> {
  if (user.emailVerified) return invalidateUsers(c, [user.uid]);
  rejectIfSuspended(user);
  await changeUser(c, user, claimAccount(user, { locale: user.locale }, "admin"));
}

export async function resendVerification(c: Actor, user: FullUser): Promise<void> {
  if (user.emailVerified) throw new ApiError("conflict", { message: "This email address is verified already." });
  rejectIfSuspended(user);
  const countedAs = randomKey();
  await limitMails(c, user.email, countedAs);
  const events = [{ type: "verification_resent" as const, reason: "admin" }];
  await changeUser(c, user, { events, requires: requireUser(user.uid), UNSAFE_skipInvalidation: true });
  await requestLink(c, "verify", user.email, { countedAs });
}

function rejectIfSuspended({ suspended }: FullUser): void {
  if (suspended) throw new ApiError("conflict", { message: "This user is suspended. Lift the suspension first." });
}
