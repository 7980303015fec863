import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { normalizeId } from "../../../protocol/fields.ts";
import { all, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { decodeCursor, encodeCursor, page } from "../../http/paging.ts";
import { SUCCESS } from "../../http/route.ts";
import { changeMember } from "./membership.ts";
import { orgRoutes, requireKnownRole } from "./org-route.ts";
import { memberAt, membersWhere } from "./store.ts";

export const [listMembers, adminListMembers] = orgRoutes({
  ...ADMIN_ROUTES.listMembers,
  least: "member",
  async handle(c, { org, query: { email, cursor: after, limit } }) {
    const onPage = sql`uid > ${decodeCursor(after)} ORDER BY memberships.uid LIMIT ${limit + 1}`;
    const found = await all(c.env.DB, email ? memberAt(org.id, email) : membersWhere(org.id, onPage));
    const { rows, cursor } = page(found, limit, ({ uid }) => encodeCursor(uid));
    return { members: rows.map((row) => ({ ...row, createdAt: toIsoTime(row.createdAt) })), cursor };
  },
});

export const [setRole, adminSetRole] = orgRoutes({
  ...ADMIN_ROUTES.setMemberRole,
  least: "admin",
  async handle(c, { params, body, ...standing }) {
    requireKnownRole(c, body.role);
    if (!(await changeMember(c, standing, normalizeId(params.uid), body.role))) throw noSuchMember();
    return SUCCESS;
  },
});

export const [removeMember, adminRemoveMember] = orgRoutes({
  ...ADMIN_ROUTES.removeMember,
  least: "member",
  async handle(c, { params, ...standing }) {
    if (!(await changeMember(c, standing, normalizeId(params.uid), null))) throw noSuchMember();
    return SUCCESS;
  },
});

function noSuchMember(): ApiError {
  return new ApiError("not_found", { message: "The organisation has no member with this uid." });
}
