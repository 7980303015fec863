/** What only the operator can do. They also have every route of an owner's: see standing.ts. */
import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { name, normalizeId, pageSize, role, slug } from "../../../protocol/fields.ts";
import { AdminOrgPage, OrgReply } from "../../../protocol/org-shapes.ts";
import { Success } from "../../../protocol/shapes.ts";
import { slugOf } from "../../../protocol/slug.ts";
import type { Service } from "../../base/service.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { findUser, type UserRecord } from "../../base/store/users.ts";
import { decodeCursor, encodeCursor, textCursor } from "../../http/paging.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { serializeOrg } from "./access.ts";
import { createOrg, requireName } from "./create.ts";
import { addMember, changeMember } from "./membership.ts";
import { orgRoutes, requireKnownRole } from "./org-route.ts";
import { findOrg, pageOfOrgs } from "./store.ts";

export const listAllOrgs = route({
  method: "GET",
  path: "/admin/orgs",
  level: "admin",
  summary: "Page through the organisations in order of slug. `q` is an id, or the start of a slug.",
  query: z.object({ q: z._default(z.string().check(z.maxLength(1024)), ""), cursor: textCursor, limit: pageSize }),
  reply: AdminOrgPage,
  async handle(c, { query }) {
    const q = normalizeId(query.q);
    const named = q ? await findOrg(c.env.DB, q) : undefined;
    // A name is taken as the slug that it would have been given.
    const prefix = /^[a-z0-9-]*$/.test(q) ? q : slugOf(q) || q;
    const { rows, cursor } =
      named?.id === q
        ? { rows: [named], cursor: null }
        : await pageOfOrgs(c.env.DB, prefix, decodeCursor(query.cursor), query.limit);
    const orgs = rows.map((row) => ({
      ...serializeOrg(row),
      createdAt: toIsoTime(row.createdAt),
      deleting: row.deletedBy !== null,
    }));
    return { orgs, cursor: cursor && encodeCursor(cursor) };
  },
});

export const createOrgFor = route({
  method: "POST",
  path: "/admin/orgs",
  level: "admin",
  summary: "Make an organisation. `owner` is the uid of a verified user.",
  body: z.object({ name, slug, owner: z.string() }),
  reply: OrgReply,
  async handle(c, { body }) {
    const name = requireName(body.name);
    return { ...SUCCESS, org: await createOrg(c, await verifiedUser(c, body.owner), name, body.slug) };
  },
});

/** Only the operator's half is served: a member must invite. */
export const [, putMember] = orgRoutes({
  method: "PUT",
  path: "/members/:uid",
  least: "owner",
  summary: "Make a verified user a member with this role, without an invitation. It also names a successor.",
  body: z.object({ role }),
  reply: Success,
  async handle(c, { params, body: { role }, ...standing }) {
    requireKnownRole(c, role);
    const user = await verifiedUser(c, params.uid);
    if (!(await changeMember(c, standing, user.uid, role))) {
      await addMember(c, standing.org, user, role, { writes: [standing.still] });
    }
    return SUCCESS;
  },
});

/** An unverified account may be a stranger's, on another's address. */
async function verifiedUser({ env }: Service, uid: string): Promise<UserRecord> {
  const user = await findUser(env.DB, normalizeId(uid));
  if (!user) throw new ApiError("not_found", { message: "No user has this uid." });
  if (!user.emailVerified) throw new ApiError("conflict", { reason: "notVerified" });
  // As a successor, they would leave the organisation with no owner who can sign in.
  if (user.suspended) throw new ApiError("conflict", { reason: "isSuspended" });
  return user;
}
