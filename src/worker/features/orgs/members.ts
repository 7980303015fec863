import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { email, normalizeId, pageSize, role } from "../../../protocol/fields.ts";
import { MemberPage } from "../../../protocol/org-shapes.ts";
import { Success } from "../../../protocol/shapes.ts";
import { all, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { decodeCursor, encodeCursor, page, textCursor } from "../../http/paging.ts";
import { SUCCESS } from "../../http/route.ts";
import { changeMember } from "./membership.ts";
import { orgRoutes, requireKnownRole } from "./org-route.ts";
import { memberAt, membersWhere } from "./store.ts";

export const [listMembers, adminListMembers] = orgRoutes({
  method: "GET",
  path: "/members",
  least: "member",
  summary: "Page through the members, the oldest account first. `email` finds the one with that address.",
  query: z.object({ email: z.optional(email), cursor: textCursor, limit: pageSize }),
  reply: MemberPage,
  async handle(c, { org, query: { email, cursor: after, limit } }) {
    const onPage = sql`uid > ${decodeCursor(after)} ORDER BY memberships.uid LIMIT ${limit + 1}`;
    const found = await all(c.env.DB, email ? memberAt(org.id, email) : membersWhere(org.id, onPage));
    const { rows, cursor } = page(found, limit, ({ uid }) => encodeCursor(uid));
    return { members: rows.map((row) => ({ ...row, createdAt: toIsoTime(row.createdAt) })), cursor };
  },
});

export const [setRole, adminSetRole] = orgRoutes({
  method: "PATCH",
  path: "/members/:uid",
  least: "admin",
  summary: "Give a member another role. Neither it nor their present one may be above the caller's.",
  body: z.object({ role }),
  reply: Success,
  async handle(c, { params, body, ...standing }) {
    requireKnownRole(c, body.role);
    if (!(await changeMember(c, standing, normalizeId(params.uid), body.role))) throw noSuchMember();
    return SUCCESS;
  },
});

export const [removeMember, adminRemoveMember] = orgRoutes({
  method: "DELETE",
  path: "/members/:uid",
  least: "member",
  summary: "Leave, or as an admin remove a member whose role is not above the caller's.",
  reply: Success,
  async handle(c, { params, ...standing }) {
    if (!(await changeMember(c, standing, normalizeId(params.uid), null))) throw noSuchMember();
    return SUCCESS;
  },
});

function noSuchMember(): ApiError {
  return new ApiError("not_found", { message: "The organisation has no member with this uid." });
}
