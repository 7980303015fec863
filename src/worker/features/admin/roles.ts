import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { OPERATOR } from "../../../protocol/roles.ts";
import type { Actor } from "../../base/service.ts";
import { isTrue, precondition } from "../../base/store/database.ts";
import { serializeUser } from "../../base/store/serialize.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { changeUser } from "../../core/users/change.ts";
import { invalidateUsers } from "../../core/users/commit.ts";
import { hasSecondFactor } from "../../core/users/credentials.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { requireRolesUnchanged } from "./store.ts";
import { actOn } from "./target.ts";

export const setUserRoles = route({
  ...ADMIN_ROUTES.setRoles,
  async handle(c, { params, body }) {
    const roles = [...new Set(body.roles)];
    return { ...SUCCESS, user: serializeUser(await actOn(c, params.uid, (user) => setRoles(c, user, roles))) };
  },
});

async function setRoles(c: Actor, user: UserRecord, roles: string[]): Promise<UserRecord> {
  if (`${roles}` === `${user.roles}`) {
    await invalidateUsers(c, [user.uid]);
    return user;
  }
  // An attacker may have registered an unverified account, and could change its email address to their own.
  if (!user.emailVerified) throw new ApiError("conflict", { reason: "notVerified" });
  const hasFactor = hasSecondFactor(c, user.uid);
  const becomesOperator = roles.includes(OPERATOR) && !user.roles.includes(OPERATOR);
  if (becomesOperator && !(await isTrue(c.env.DB, hasFactor))) {
    throw new ApiError("conflict", { reason: "operatorNeedsFactor", field: "roles" });
  }
  return changeUser(c, user, {
    events: [{ type: "roles_changed", reason: "admin", detail: roles.join(" ") }],
    requires: requireRolesUnchanged(user),
    writes: becomesOperator ? [precondition("operator_has_second_factor", hasFactor)] : [],
    update: { roles },
  });
}
