/** Removing a way in also ends the other sign-ins that came by it: they may be the intruder's whom it is meant to stop. */
import { isRefusal, Refusal } from "../../../protocol/refusal.ts";
import type { Actor } from "../../base/service.ts";
import { first, mustChange, type Statement } from "../../base/store/database.ts";
import { revokeByMethod } from "../../base/store/signins.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { requireWayIn } from "../../base/store/ways-in.ts";
import { type Change, changeUser } from "./change.ts";

/** An identity or a passkey. */
interface WayIn {
  /** What its sign-ins have as their `method`. */
  method: string;
  find: Statement;
  remove: Statement;
  events: Change["events"];
  ensures?: Statement;
}

/** Refuses if it is the last way in. The batch decides, so two removals cannot both pass. */
export async function removeWayIn(
  c: Actor,
  user: UserRecord,
  { method, find, remove, ...change }: WayIn,
): Promise<void> {
  const oneIsLeft = requireWayIn(user.uid, [...c.settings.providerNames.keys()], c.settings.features.passkeys);
  try {
    await changeUser(c, user, {
      ...change,
      writes: [...mustChange(remove), oneIsLeft, revokeByMethod(user.uid, method, c.authority?.id)],
    });
  } catch (error) {
    if (!isRefusal(error, "conflict")) throw error;
    throw new Refusal((await first(c.env.DB, find)) ? "last_login_method" : "not_found");
  }
}
