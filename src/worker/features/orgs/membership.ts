/** The changes to one membership. Each is a change to its user, and has told their tokens by the time it returns. */
import { ApiError } from "../../../protocol/api-error.ts";
import { mayManage } from "../../../protocol/roles.ts";
import type { Org } from "../../../protocol/shapes.ts";
import type { Actor } from "../../base/service.ts";
import { first, sql } from "../../base/store/database.ts";
import { findUser, requireUser, type UserRecord } from "../../base/store/users.ts";
import type { OutboxJob } from "../../core/jobs/job.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import { changeUser, type UserChange } from "../../core/users/change.ts";
import { invalidateUsers } from "../../core/users/commit.ts";
import { INVITER_IS_AUTHORIZED } from "./invitation-store.ts";
import { isBelowOrgLimit, listMemberships, requireOwners, requireRole } from "./membership-store.ts";
import type { OrgAccess } from "./org-route.ts";
import { deleteInvitationTo, insertMembership, revokeByOrg } from "./store.ts";

/** `along` commits in the same batch, and first. */
export async function addMember(
  c: Actor,
  org: Org,
  user: UserRecord,
  role: string,
  { jobs = [], events = [], writes = [], ...along }: Partial<UserChange> & { jobs?: OutboxJob[] },
): Promise<void> {
  const { uid } = user;
  if (!(await first(c.env.DB, sql`SELECT 1 WHERE ${isBelowOrgLimit(uid)}`)))
    throw new ApiError("conflict", { reason: "tooManyOrgs" });
  const change: UserChange = {
    requires: requireUser(uid),
    ...along,
    events: [...events, { type: "member_added", reason: org.name, orgId: org.id, detail: role }],
    writes: [...writes, ...insertMembership(org.id, uid, role), deleteInvitationTo(org.id, uid)],
  };
  await changeUser(c, user, change, {
    uids: [],
    writes: [],
    jobs: [...jobs, ...webhookJobs(c, "member.added", { org, uid, role })],
  });
}

/** Gives a member another role, or with null removes them. Returns false if they are no member. */
export async function changeMember(c: Actor, standing: OrgAccess, uid: string, role: string | null): Promise<boolean> {
  const { org, member, still } = standing;
  const isOwn = member?.uid === uid;
  const isLeaving = isOwn && role === null;
  if (!isLeaving && !mayManage(standing.role, role ?? "member")) throw new ApiError("forbidden");
  const [user, held] = await Promise.all([findUser(c.env.DB, uid), first(c.env.DB, listMemberships(uid, org.id))]);
  if (held && !isLeaving && !mayManage(standing.role, held.role)) throw new ApiError("forbidden");
  if (!user || !held || held.role === role) {
    await invalidateUsers(c, [uid]);
    return held !== undefined;
  }
  if (held.isLastOwner) throw new ApiError("last_owner");

  const which = sql`org_id = ${org.id} AND uid = ${uid}`;
  const writes = role
    ? [sql`UPDATE memberships SET role = ${role} WHERE ${which}`]
    : [sql`DELETE FROM memberships WHERE ${which}`, revokeByOrg([uid], org.id), deleteInvitationTo(org.id, uid)];
  // For good: a later promotion must not bring them back.
  const theirInvitations = sql`DELETE FROM org_invitations INDEXED BY org_invitations_inviter
    WHERE inviter = ${uid} AND org_id = ${org.id} AND NOT ${INVITER_IS_AUTHORIZED}`;
  const type = role ? "member_changed" : isOwn ? "member_left" : "member_removed";
  const change: UserChange = {
    events: [{ type, reason: org.name, orgId: org.id, detail: role ?? undefined }],
    requires: requireRole(uid, held),
    writes: [...writes, theirInvitations],
    ensures: requireOwners([org.id]),
  };
  const jobs = webhookJobs(c, role ? "member.changed" : "member.removed", { org, uid, role: role ?? held.role });
  // The member reads this event, and another's IP address is not theirs to see.
  const actor = isOwn ? c : { ...c, ip: null, by: member?.uid ?? c.by };
  await changeUser(actor, user, change, { uids: [], writes: [still], jobs });
  return true;
}
