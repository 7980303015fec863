import { askedLocale } from "../../../protocol/language.ts";
import { logFailure } from "../../base/log.ts";
import type { Call } from "../../base/service.ts";
import { deleteIdentities, insertIdentity } from "../../base/store/identities.ts";
import { requireUnverified, type UserRecord } from "../../base/store/users.ts";
import { forgetWrongPasswords } from "../limits/limits.ts";
import type { Arrival } from "../tokens/kinds.ts";
import { type Change, changeUser } from "../users/change.ts";

/** Makes the changes that a completed sign-in brings with it, in one batch, and returns the user as they then are. */
export async function applyArrival(c: Call, user: UserRecord, arrival: Arrival): Promise<UserRecord> {
  const { provesAddress, resetVerifier, identity } = arrival;
  const change: Change & Required<Pick<Change, "update" | "writes">> = {
    events: [],
    update: {},
    writes: [],
    signOutEverywhere: false,
  };

  // Whoever set up an unverified account may have been a stranger, so its owner's proof wipes all that they typed.
  // Their ways in can only be a password or an identity: passkeys, TOTP and a username need a verified address.
  if (provesAddress && !user.emailVerified) {
    change.events.push({ type: "account_claimed" });
    change.update = { emailVerified: true, verifier: null, name: null, locale: askedLocale(c.request), timezone: null };
    Object.assign(change.update, arrival.claimedAs);
    change.writes.push(deleteIdentities(user.uid));
    // Not the UserToken: the link is spent by now, and the stranger could keep replacing that.
    change.requires = requireUnverified([user.uid]);
    change.signOutEverywhere = true;
  }
  if (resetVerifier) {
    change.events.push({ type: "password_reset" });
    change.update.verifier = resetVerifier;
    change.update.usernameVerifier = arrival.resetUsernameVerifier ?? null;
    change.signOutEverywhere = true;
  }
  if (identity) {
    change.events.push({ type: "identity_linked", reason: identity.provider });
    change.writes.push(insertIdentity(user.uid, identity));
  }
  if (change.events.length === 0) return user;

  // First, since a reset can be stored and still answer 503.
  if (resetVerifier) {
    const names = user.username ? [user.email, user.username] : [user.email];
    await Promise.all(names.map((name) => forgetWrongPasswords(c, name))).catch((error) =>
      logFailure("A reset left the limit in place", error),
    );
  }
  return changeUser(c, user, change);
}
