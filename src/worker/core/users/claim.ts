import { deleteIdentities } from "../../base/store/identities.ts";
import { requireUnverified, type UserRecord, type UserUpdate } from "../../base/store/users.ts";
import type { UserChange } from "./change.ts";

export type Claim = UserChange & Required<Pick<UserChange, "update" | "writes">>;

/**
 * Whoever set up an unverified account may have been a stranger, so proof of its address wipes all that they typed.
 * Their ways in can only be a password or an identity: passkeys, TOTP and a username need a verified address.
 */
export function claimAccount({ uid }: UserRecord, given: UserUpdate, reason?: "admin"): Claim {
  return {
    events: [{ type: "account_claimed", reason }],
    update: { emailVerified: true, verifier: null, name: null, locale: null, timezone: null, ...given },
    writes: [deleteIdentities(uid)],
    // Not the UserToken: the link is spent by now, and the stranger could keep replacing that.
    requires: requireUnverified([uid]),
    signOutEverywhere: true,
  };
}
