/** What only the operator can do. They also have every route of an owner's: see standing.ts. */
import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { normalizeId } from "../../../protocol/fields.ts";
import { slugOf } from "../../../protocol/slug.ts";
import type { Service } from "../../base/service.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { findUser, type UserRecord } from "../../base/store/users.ts";
import { decodeCursor, encodeCursor } from "../../http/paging.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { serializeOrg } from "./access.ts";
import { createOrg, requireName } from "./create.ts";
import { addMember, changeMember } from "./membership.ts";
import { orgRoutes, requireKnownRole } from "./org-route.ts";
import { findOrg, pageOfOrgs } from "./store.ts";

export const listAllOrgs = route({
  ...ADMIN_ROUTES.listOrgs,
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
  ...ADMIN_ROUTES.createOrg,
  async handle(c, { body }) {
    const name = requireName(body.name);
    return { ...SUCCESS, org: await createOrg(c, await verifiedUser(c, body.owner), name, body.slug) };
  },
});

/** Only the operator's half is served: a member must invite. */
export const [, putMember] = orgRoutes({
  ...ADMIN_ROUTES.putMember,
  least: "owner",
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
