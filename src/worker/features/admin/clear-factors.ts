import type { Actor } from "../../base/service.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { forgetWrongCodes } from "../../core/limits/limits.ts";
import { changeUser } from "../../core/users/change.ts";
import { endOthers } from "../../core/users/ways-in.ts";
import { deletePasskeys } from "../../methods/passkeys/store.ts";
import { deleteRecoveryCodes, NO_TOTP } from "../../methods/totp/store.ts";

/** For someone who has lost their device. A reset link still gets them in, so this may remove their last way. */
export async function clearFactors(c: Actor, user: UserRecord): Promise<void> {
  await forgetWrongCodes(c, user.uid);
  await changeUser(c, user, {
    events: [{ type: "factors_cleared", reason: "admin" }],
    update: NO_TOTP,
    writes: [deleteRecoveryCodes(user.uid), deletePasskeys(user.uid), endOthers(c, user, "passkey")],
    // Any sign-in may owe its second factor to the device that was lost, or to one that an intruder set up.
    signOutEverywhere: c.settings.requireSecondFactor,
  });
}
