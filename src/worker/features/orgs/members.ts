import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { normalizeId } from "../../../protocol/fields.ts";
import { all } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { decodeCursor, encodeCursor, page } from "../../http/paging.ts";
import { SUCCESS } from "../../http/route.ts";
import { changeMember } from "./membership.ts";
import { findMemberByEmail, listMembersAfter } from "./membership-store.ts";
import { orgRoutes, requireKnownRole } from "./org-route.ts";

export const [listMembers, adminListMembers] = orgRoutes({
  ...ADMIN_ROUTES.listMembers,
  minRole: "member",
  async handle(c, { org, query: { email, cursor: after, limit } }) {
    const query = email ? findMemberByEmail(org.id, email) : listMembersAfter(org.id, decodeCursor(after), limit + 1);
    const { rows, cursor } = page(await all(c.env.DB, query), limit, ({ uid }) => encodeCursor(uid));
    return { members: rows.map((row) => ({ ...row, createdAt: toIsoTime(row.createdAt) })), cursor };
  },
});

export const [setRole, adminSetRole] = orgRoutes({
  ...ADMIN_ROUTES.setMemberRole,
  minRole: "admin",
  async handle(c, { params, body, ...access }) {
    requireKnownRole(c, body.role);
    if (!(await changeMember(c, access, normalizeId(params.uid), body.role))) throw noSuchMember();
    return SUCCESS;
  },
});

export const [removeMember, adminRemoveMember] = orgRoutes({
  ...ADMIN_ROUTES.removeMember,
  minRole: "member",
  async handle(c, { params, ...access }) {
    if (!(await changeMember(c, access, normalizeId(params.uid), null))) throw noSuchMember();
    return SUCCESS;
  },
});

function noSuchMember(): ApiError {
  return new ApiError("not_found", { message: "The organisation has no member with this uid." });
}
