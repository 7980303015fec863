import { ADMIN_ROUTES, type AdminRoute } from "../../../protocol/admin-routes.ts";
import type { Success } from "../../../protocol/shapes.ts";
import type { RequestContext } from "../../base/service.ts";
import type { FullUser } from "../../base/store/users.ts";
import { signOutEverywhere, suspend, unsuspend } from "../../core/sessions/revoke.ts";
import { deleteUser } from "../../core/users/delete.ts";
import { type Route, route, SUCCESS } from "../../http/route.ts";
import { clearFactors, markEmailVerified, removeIdentity, removePassword, resendVerification } from "./credentials.ts";
import { unlock } from "./locks.ts";
import { actOn } from "./target.ts";

export const suspendUser = action(ADMIN_ROUTES.suspendUser, suspend);
export const unsuspendUser = action(ADMIN_ROUTES.unsuspendUser, unsuspend);
export const logoutUser = action(ADMIN_ROUTES.logoutUser, (c, user) => signOutEverywhere(c, user, "admin"));
export const unlockUser = action(ADMIN_ROUTES.unlockUser, unlock);
export const verifyUser = action(ADMIN_ROUTES.verifyUser, markEmailVerified);
export const resendToUser = action(ADMIN_ROUTES.resendVerification, resendVerification);
export const clearUserFactors = action(ADMIN_ROUTES.clearFactors, clearFactors);
export const removeUserPassword = action(ADMIN_ROUTES.removePassword, removePassword);
export const removeUser = action(ADMIN_ROUTES.deleteUser, (c, user) => deleteUser(c, user, "admin"));

export const removeUserIdentity = route({
  ...ADMIN_ROUTES.unlinkProvider,
  async handle(c, { params }) {
    await actOn(c, params.uid, (user) => removeIdentity(c, user, params.provider.trim()));
    return SUCCESS;
  },
});

/** Defines a route that changes the user in its path, and replies only with success. */
function action(
  contract: AdminRoute & { path: `/admin/users/:uid${string}`; reply: typeof Success },
  act: (c: RequestContext, user: FullUser) => Promise<void>,
): Route {
  return route({
    ...contract,
    path: contract.path as "/admin/users/:uid",
    async handle(c, { params }) {
      await actOn(c, params.uid, (user) => act(c, user));
      return SUCCESS;
    },
  });
}
