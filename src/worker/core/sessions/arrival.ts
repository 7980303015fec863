import { requestLocale } from "../../../protocol/language.ts";
import { logFailure } from "../../base/log.ts";
import type { RequestContext } from "../../base/service.ts";
import { insertIdentity } from "../../base/store/identities.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { resetPasswordCounters } from "../limits/guesses.ts";
import type { LoginDetails } from "../tokens/kinds.ts";
import { changeUser } from "../users/change.ts";
import { type Claim, claimAccount } from "../users/claim.ts";

/** Makes the changes that a completed sign-in brings with it, in one batch, and returns the user as they then are. */
export async function applyArrival(c: RequestContext, user: UserRecord, arrival: LoginDetails): Promise<UserRecord> {
  const { provesAddress, resetVerifier, identity } = arrival;
  const change: Claim =
    provesAddress && !user.emailVerified
      ? claimAccount(user, { locale: requestLocale(c.request), ...arrival.claimedAs })
      : { events: [], update: {}, writes: [] };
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
    await Promise.all(names.map((name) => resetPasswordCounters(c, name))).catch((error) =>
      logFailure("A reset left the limit in place", error),
    );
  }
  return changeUser(c, user, change);
}
