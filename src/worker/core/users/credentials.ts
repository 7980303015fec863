/** Removing a way in also ends the other sign-ins that came by it: they may be the intruder's whom it is meant to stop. */
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import { requireCredential } from "../../base/store/credentials.ts";
import { first, mustChange, type Statement } from "../../base/store/database.ts";
import { revokeByMethod } from "../../base/store/token-index.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { changeUser, type UserChange } from "./change.ts";

/** An identity or a passkey. */
interface WayIn {
  /** What its sign-ins have as their `method`. */
  method: string;
  find: Statement;
  remove: Statement;
  events: UserChange["events"];
  ensures?: Statement;
}

/** Refuses if it is the last way in. The batch decides, so two removals cannot both pass. */
export async function removeCredential(
  c: Actor,
  user: UserRecord,
  { method, find, remove, ...change }: WayIn,
): Promise<void> {
  const oneIsLeft = requireCredential(user.uid, [...c.settings.providerNames.keys()], c.settings.features.passkeys);
  try {
    await changeUser(c, user, {
      ...change,
      writes: [...mustChange(remove), oneIsLeft, revokeByMethod(user.uid, method, c.authority?.id)],
    });
  } catch (error) {
    if (!isApiError(error, "conflict")) throw error;
    throw new ApiError((await first(c.env.DB, find)) ? "last_login_method" : "not_found");
  }
}
