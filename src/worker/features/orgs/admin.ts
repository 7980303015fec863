/** The routes that only the operator has. The operator can also call every route that an owner can: see org-route.ts. */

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
    const exactMatch = q ? await findOrg(c.env.DB, q) : undefined;
    // If the query looks like a name, search for the slug that this name would get.
    const prefix = /^[a-z0-9-]*$/.test(q) ? q : slugOf(q) || q;
    const { rows, cursor } =
      exactMatch?.id === q
        ? { rows: [exactMatch], cursor: null }
        : await pageOfOrgs(c.env.DB, prefix, decodeCursor(query.cursor), query.limit);
    const orgs = rows.map((row) => ({
      ...serializeOrg(row),
      createdAt: toIsoTime(row.createdAt),
      deleting: row.deletedBy !== null,
    }));
    return { orgs, cursor: cursor && encodeCursor(cursor) };
  },
});

export const createOrgForUser = route({
  ...ADMIN_ROUTES.createOrg,
  async handle(c, { body }) {
    const name = requireName(body.name);
    return { ...SUCCESS, org: await createOrg(c, await requireEligibleUser(c, body.owner), name, body.slug) };
  },
});

/** Only the operator's route is exported. Members must send an invitation instead. */
export const [, putMember] = orgRoutes({
  ...ADMIN_ROUTES.putMember,
  minRole: "owner",
  async handle(c, { params, body: { role }, ...access }) {
    requireKnownRole(c, role);
    const user = await requireEligibleUser(c, params.uid);
    if (!(await changeMember(c, access, user.uid, role))) {
      await addMember(c, access.org, user, role, { writes: [access.precondition] });
    }
    return SUCCESS;
  },
});

/** The user must be verified, because an attacker can register an unverified account with someone else's address. */
async function requireEligibleUser({ env }: Service, uid: string): Promise<UserRecord> {
  const user = await findUser(env.DB, normalizeId(uid));
  if (!user) throw new ApiError("not_found", { message: "No user has this uid." });
  if (!user.emailVerified) throw new ApiError("conflict", { reason: "notVerified" });
  // If a suspended user replaced the last owner, the organisation would have no owner who can sign in.
  if (user.suspended) throw new ApiError("conflict", { reason: "isSuspended" });
  return user;
}
