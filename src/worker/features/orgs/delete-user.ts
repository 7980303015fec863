import { v7 as uuidv7 } from "uuid";
import { ApiError } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { all, sql } from "../../base/store/database.ts";
import type { NewEvent } from "../../base/store/events.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import type { Batch } from "../../core/users/commit.ts";
import { serializeOrg } from "./access.ts";
import { deleteOrgs, leaveOrgs, listMemberships, requireOwners } from "./membership-store.ts";

/**
 * The batch that takes a user out of their organisations, so that they can be deleted. One with no other member goes
 * along. This holds while organisations are off too: the rows may be from before.
 */
export async function removeFromAllOrgs(c: Actor, { uid }: UserRecord): Promise<Pick<Batch, "writes" | "jobs">> {
  const rows = await all(c.env.DB, listMemberships(uid));
  if (rows.some((row) => row.isLastOwner && row.hasOthers)) {
    const message = "This account is an organisation's last owner. Naming another takes ORGS_ENABLED, which is off.";
    throw new ApiError("last_owner", c.settings.orgs.enabled ? {} : { message });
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
  return { writes, jobs };
}

/** Many events in one statement, because the free plan allows a request only fifty statements. */
export function insertEvents(events: Pick<NewEvent, "type" | "reason" | "uid" | "orgId" | "by">[]): Statement {
  const rows = events.map(({ uid, type, reason, orgId, by }) => [uuidv7(), uid, type, reason, orgId, by]);
  return sql`INSERT INTO events (id, uid, type, reason, org_id, actor, at)
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, ${Date.now()}
    FROM json_each(${JSON.stringify(rows)})`;
}
