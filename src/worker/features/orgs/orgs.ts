import * as z from "zod/mini";
import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { name, slug } from "../../../protocol/fields.ts";
import { BY_ADMIN_TOKEN } from "../../../protocol/names.ts";
import { OrgReply, OwnOrgs } from "../../../protocol/org-shapes.ts";
import type { Org } from "../../../protocol/shapes.ts";
import type { RequestContext } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { listUserOrgs, serializeMembership } from "./access.ts";
import { createOrg, requireName, requireUnusedSlug } from "./create.ts";
import { limitSlugs } from "./limits.ts";
import { commitOrgChange, continueOrgChange } from "./org-change.ts";
import { noSuchOrg, type OrgAccess, orgRoutes } from "./org-route.ts";
import { findOrg, markOrgDeleted, updateOrg } from "./store.ts";

export const createOwnOrg = route({
  method: "POST",
  path: "/orgs",
  level: "full",
  summary: "Create an organisation with this user as its owner.",
  body: z.object({ name, slug }),
  reply: OrgReply,
  async handle(c, { user, body }) {
    if (!c.settings.orgs.usersMayCreate)
      throw new ApiError("forbidden", { message: "Only the operator can create organisations." });
    const name = requireName(body.name);
    await limitSlugs(c, user.uid);
    return { ...SUCCESS, org: await createOrg(c, user, name, body.slug) };
  },
});

export const listOrgs = route({
  method: "GET",
  path: "/orgs",
  level: "full",
  summary: "List this user's organisations and their role in each, ordered by name.",
  reply: OwnOrgs,
  async handle(c, { user }) {
    return { orgs: await listUserOrgs(c, user.uid), cursor: null };
  },
});

export const [showOrg, adminShowOrg] = orgRoutes({
  ...ADMIN_ROUTES.getOrg,
  minRole: "member",
  async handle(c, { org, role }) {
    return serializeMembership(c, { ...org, role });
  },
});

export const [renameOrg, adminRenameOrg] = orgRoutes({
  ...ADMIN_ROUTES.updateOrg,
  minRole: "admin",
  async handle(c, { body, ...access }) {
    const { org: before, caller } = access;
    const org = {
      id: before.id,
      slug: body.slug ?? before.slug,
      name: body.name === undefined ? before.name : requireName(body.name),
    };
    if (org.slug === before.slug && org.name === before.name) {
      // This may be a repeat of a rename that has not reached every member yet.
      const row = await findOrg(c.env.DB, org.id);
      if (!row) throw noSuchOrg();
      await continueOrgChange(c, row);
      return { ...SUCCESS, org };
    }
    const writes = [access.precondition];
    if (org.slug !== before.slug) writes.push((await requireUnusedSlug(c, org.slug)).reserve);
    if (caller) await limitSlugs(c, caller.uid);
    writes.push(...updateOrg(before, org), insertOrgEvent(c, access, "org_changed", org));
    await commitOrgChange(c, { ...org, deletedBy: null }, { writes, jobs: webhookJobs(c, "org.changed", org) });
    return { ...SUCCESS, org };
  },
});

export const [deleteOrg, adminDeleteOrg] = orgRoutes({
  ...ADMIN_ROUTES.deleteOrg,
  minRole: "owner",
  memberLevel: "fresh",
  async handle(c, access) {
    const { org, caller } = access;
    const deletedBy = caller?.uid ?? c.by ?? BY_ADMIN_TOKEN;
    const writes = [
      access.precondition,
      markOrgDeleted(org.id, deletedBy),
      insertOrgEvent(c, access, "org_deleted", org),
    ];
    await commitOrgChange(c, { ...org, deletedBy }, { writes, jobs: webhookJobs(c, "org.deleted", org) });
    return SUCCESS;
  },
  async whileDeleting(c, org) {
    await continueOrgChange(c, org);
    return SUCCESS;
  },
});

function insertOrgEvent(
  { ip, by }: RequestContext,
  { caller }: OrgAccess,
  type: "org_changed" | "org_deleted",
  org: Org,
): Statement {
  return insertEvent({ type, reason: org.name, orgId: org.id, uid: caller?.uid, ip, by });
}
