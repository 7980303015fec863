import * as z from "zod/mini";
import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { name, slug } from "../../../protocol/fields.ts";
import { BY_ADMIN_TOKEN } from "../../../protocol/names.ts";
import { OrgReply, OwnOrgs } from "../../../protocol/org-shapes.ts";
import type { Org } from "../../../protocol/shapes.ts";
import type { RequestContext } from "../../base/service.ts";
import { mustChange, type Statement, sql } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { listOwnOrgs, serializeMembership } from "./access.ts";
import { createOrg, requireName } from "./create.ts";
import { limitSlugs } from "./limits.ts";
import { changeForAll, requireAllTold } from "./org-change.ts";
import { noSuchOrg, type OrgAccess, orgRoutes } from "./org-route.ts";
import { requireFree } from "./slugs.ts";
import { findOrg } from "./store.ts";

export const createOwnOrg = route({
  method: "POST",
  path: "/orgs",
  level: "full",
  summary: "Make an organisation, with this user as its owner.",
  body: z.object({ name, slug }),
  reply: OrgReply,
  async handle(c, { user, body }) {
    if (!c.settings.orgs.usersMayCreate)
      throw new ApiError("forbidden", { message: "Only the operator makes organisations here." });
    const name = requireName(body.name);
    await limitSlugs(c, user.uid);
    return { ...SUCCESS, org: await createOrg(c, user, name, body.slug) };
  },
});

export const listOrgs = route({
  method: "GET",
  path: "/orgs",
  level: "full",
  summary: "List this user's organisations in order of name, each with their role.",
  reply: OwnOrgs,
  async handle(c, { user }) {
    return {
      orgs: await listOwnOrgs(c, user.uid),
      cursor: null,
    };
  },
});

export const [showOrg, adminShowOrg] = orgRoutes({
  ...ADMIN_ROUTES.getOrg,
  least: "member",
  async handle(c, { org, role }) {
    return serializeMembership(c, { ...org, role });
  },
});

export const [renameOrg, adminRenameOrg] = orgRoutes({
  ...ADMIN_ROUTES.updateOrg,
  least: "admin",
  async handle(c, { body, ...standing }) {
    const { org: before, member, still } = standing;
    const org = {
      id: before.id,
      slug: body.slug ?? before.slug,
      name: body.name === undefined ? before.name : requireName(body.name),
    };
    if (org.slug === before.slug && org.name === before.name) {
      const row = await findOrg(c.env.DB, org.id);
      if (!row) throw noSuchOrg();
      await requireAllTold(c, row);
      return { ...SUCCESS, org };
    }
    const taking = org.slug === before.slug ? [] : [(await requireFree(c, org.slug)).take];
    if (member) await limitSlugs(c, member.uid);
    const update = sql`UPDATE orgs SET slug = ${org.slug}, name = ${org.name}
      WHERE id = ${org.id} AND slug = ${before.slug} AND name = ${before.name}`;
    const writes = [still, ...taking, ...mustChange("org_unchanged", update), eventOf(c, standing, "org_changed", org)];
    await changeForAll(c, { ...org, deletedBy: null }, { writes, jobs: webhookJobs(c, "org.changed", org) });
    return { ...SUCCESS, org };
  },
});

export const [deleteOrg, adminDeleteOrg] = orgRoutes({
  ...ADMIN_ROUTES.deleteOrg,
  least: "owner",
  memberLevel: "fresh",
  async handle(c, standing) {
    const { org, member, still } = standing;
    const deletedBy = member?.uid ?? c.by ?? BY_ADMIN_TOKEN;
    const writes = [
      still,
      sql`UPDATE orgs SET deleted_by = ${deletedBy} WHERE id = ${org.id}`,
      eventOf(c, standing, "org_deleted", org),
    ];
    await changeForAll(c, { ...org, deletedBy }, { writes, jobs: webhookJobs(c, "org.deleted", org) });
    return SUCCESS;
  },
  async whileDeleting(c, org) {
    await requireAllTold(c, org);
    return SUCCESS;
  },
});

function eventOf(
  { ip, by }: RequestContext,
  { member }: OrgAccess,
  type: "org_changed" | "org_deleted",
  org: Org,
): Statement {
  return insertEvent({ type, reason: org.name, orgId: org.id, uid: member?.uid, ip, by });
}
