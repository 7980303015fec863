import { ApiError } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import { all } from "../../base/store/database.ts";
import { insertEvents } from "../../base/store/events.ts";
import { deleteOrgs, leaveOrgs, listMemberships, requireOwners } from "../../base/store/memberships.ts";
import { serializeOrg } from "../../base/store/serialize.ts";
import { webhookJobs } from "../jobs/notifications.ts";
import type { Batch } from "./commit.ts";

/**
 * The batch that takes a user out of their organisations, so that they can be deleted. One with no other member goes
 * along. This holds while organisations are off too: the rows may be from before.
 */
export async function removeFromAllOrgs(c: Actor, uid: string): Promise<Batch> {
  const rows = await all(c.env.DB, listMemberships(uid));
  if (rows.some((row) => row.isLastOwner && row.hasOthers)) {
    const message = "This account is an organisation's last owner. Naming another takes ORGS_ENABLED, which is off.";
    throw new ApiError("last_owner", c.settings.features.orgs ? {} : { message });
  }
  const ids = rows.map(({ id }) => id);
  const writes = [leaveOrgs(uid, ids)];
  if (rows.length > 0) {
    // The user's own events go with them, so these name nobody.
    const events = rows.map(({ id: orgId, name: reason, hasOthers }) => ({
      type: hasOthers ? ("member_left" as const) : ("org_deleted" as const),
      ...{ reason, orgId, by: c.by },
    }));
    const alone = rows.filter(({ hasOthers }) => !hasOthers).map(({ id }) => id);
    writes.push(deleteOrgs(alone), requireOwners(ids), insertEvents(events));
  }
  const jobs = rows.flatMap((row) =>
    row.hasOthers
      ? webhookJobs(c, "member.removed", { org: serializeOrg(row), uid, role: row.role })
      : webhookJobs(c, "org.deleted", serializeOrg(row)),
  );
  return { uids: [], writes, jobs };
}
