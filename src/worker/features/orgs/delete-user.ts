import { ApiError } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import { all } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import type { Batch } from "../../core/users/commit.ts";
import { serializeOrg } from "./access.ts";
import { deleteUserMemberships, listMemberships, requireOwners } from "./membership-store.ts";
import { deleteOrgs, insertEvents } from "./store.ts";

/**
 * Returns the writes and jobs that remove a user from their organisations, so that the user can be deleted. An
 * organisation with no other member is deleted too. This also runs while organisations are off, because the user may
 * have joined while they were on.
 */
export async function removeFromAllOrgs(c: Actor, { uid }: UserRecord): Promise<Pick<Batch, "writes" | "jobs">> {
  const memberships = await all(c.env.DB, listMemberships(uid));
  if (memberships.some(({ isLastOwner, hasOthers }) => isLastOwner && hasOthers)) {
    const message = "This account is the last owner of an organisation. Turn on ORGS_ENABLED to add another owner.";
    throw new ApiError("last_owner", c.settings.orgs.enabled ? {} : { message });
  }
  const orgIds = memberships.map(({ id }) => id);
  const writes = [deleteUserMemberships(uid, orgIds)];
  if (memberships.length > 0) {
    // These events have no uid, because a user's events are deleted with the user.
    const events = memberships.map(({ id, name, hasOthers }) => ({
      type: hasOthers ? ("member_left" as const) : ("org_deleted" as const),
      reason: name,
      orgId: id,
      by: c.by,
    }));
    const emptyOrgIds = memberships.filter(({ hasOthers }) => !hasOthers).map(({ id }) => id);
    writes.push(deleteOrgs(emptyOrgIds), requireOwners(orgIds), insertEvents(events));
  }
  const jobs = memberships.flatMap((membership) => {
    const org = serializeOrg(membership);
    if (!membership.hasOthers) return webhookJobs(c, "org.deleted", org);
    return webhookJobs(c, "member.removed", { org, uid, role: membership.role });
  });
  return { writes, jobs };
}
