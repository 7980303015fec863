import { Success } from "../../../protocol/shapes.ts";
import type { RequestContext } from "../../base/service.ts";
import type { FullUser } from "../../base/store/users.ts";
import { signOutEverywhere, suspend, unsuspend } from "../../core/sessions/revoke.ts";
import { deleteUser } from "../../core/users/delete.ts";
import { type Route, route, SUCCESS } from "../../http/route.ts";
import { clearFactors, removeIdentity, removePassword, resendVerification, verify } from "./credentials.ts";
import { unlock } from "./locks.ts";
import { actOn } from "./target.ts";

export const suspendUser = action("POST", "/suspend", "End a user's sign-ins and refuse new ones.", suspend);
export const unsuspendUser = action("POST", "/unsuspend", "Let a suspended user sign in again.", unsuspend);
export const logoutUser = action("POST", "/logout", "End a user's sign-ins and links.", (c, user) =>
  signOutEverywhere(c, user, "admin"),
);
export const unlockUser = action("POST", "/unlock", "Forget a user's wrong passwords and codes.", unlock);
export const verifyUser = action(
  "POST",
  "/verify",
  "Count an address as proved. That claims the account: its password, providers and name are removed.",
  verify,
);
export const resendToUser = action(
  "POST",
  "/resend",
  "Mail an unverified user a new verification link.",
  resendVerification,
);
export const clearUserFactors = action(
  "POST",
  "/clear-factors",
  "Remove a user's TOTP, recovery codes and passkeys, and with them the role operator.",
  clearFactors,
);
export const removeUserPassword = action(
  "DELETE",
  "/password",
  "Remove a user's password, and end their sign-ins.",
  removePassword,
);
export const removeUser = action("DELETE", "", "Delete a user.", (c, user) => deleteUser(c, user, "admin"));

export const removeUserIdentity = route({
  method: "DELETE",
  path: "/admin/users/:uid/identities/:provider",
  level: "admin",
  summary: "Unlink a provider, and end the sign-ins that came by it.",
  reply: Success,
  async handle(c, { params }) {
    await actOn(c, params.uid, (user) => removeIdentity(c, user, params.provider.trim()));
    return SUCCESS;
  },
});

function action(
  method: "POST" | "DELETE",
  path: string,
  summary: string,
  act: (c: RequestContext, user: FullUser) => Promise<void>,
): Route {
  return route({
    method,
    path: `/admin/users/:uid${path}` as "/admin/users/:uid",
    level: "admin",
    summary,
    reply: Success,
    async handle(c, { params }) {
      await actOn(c, params.uid, (user) => act(c, user));
      return SUCCESS;
    },
  });
}
