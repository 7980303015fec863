/** Adding, changing and removing a member. Each goes through `changeUser`, which invalidates the member's tokens. */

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
import { deleteInvitationToUser, deleteUnauthorizedInvitations } from "./invitation-store.ts";
import {
  deleteMembership,
  insertMembership,
  isBelowOrgLimit,
  listMemberships,
  requireOwners,
  requireRole,
  revokeOrgKeys,
  updateRole,
} from "./membership-store.ts";
import type { OrgAccess } from "./org-route.ts";

/** @param extra More changes for the same transaction. Its writes, events and jobs come before the membership's. */
export async function addMember(
  c: Actor,
  org: Org,
  user: UserRecord,
  role: string,
  extra: Partial<UserChange> & { jobs?: OutboxJob[] },
): Promise<void> {
  const { uid } = user;
  const { jobs = [], events = [], writes = [], ...otherChanges } = extra;
  const canJoin = await first(c.env.DB, sql`SELECT 1 WHERE ${isBelowOrgLimit(uid)}`);
  if (!canJoin) throw new ApiError("conflict", { reason: "tooManyOrgs" });
  const change: UserChange = {
    requires: requireUser(uid),
    ...otherChanges,
    events: [...events, { type: "member_added", reason: org.name, orgId: org.id, detail: role }],
    writes: [...writes, ...insertMembership(org.id, uid, role), deleteInvitationToUser(org.id, uid)],
  };
  await changeUser(c, user, change, { jobs: [...jobs, ...webhookJobs(c, "member.added", { org, uid, role })] });
}

/** Gives a member `newRole`, or removes them if it is null. Returns false if the user is not a member. */
export async function changeMember(c: Actor, access: OrgAccess, uid: string, newRole: string | null): Promise<boolean> {
  const { org, caller } = access;
  const isSelf = caller?.uid === uid;
  // Any member may leave. For every other change, the caller must be allowed to manage both the new and the old role.
  const isLeaving = isSelf && newRole === null;
  if (!isLeaving && !mayManage(access.role, newRole ?? "member")) throw new ApiError("forbidden");
  const [user, membership] = await Promise.all([
    findUser(c.env.DB, uid),
    first(c.env.DB, listMemberships(uid, org.id)),
  ]);
  if (membership && !isLeaving && !mayManage(access.role, membership.role)) throw new ApiError("forbidden");
  if (!user || !membership || membership.role === newRole) {
    // There is nothing to change, but an earlier attempt may have committed without reaching all of the user's tokens.
    await invalidateUsers(c, [uid]);
    return membership !== undefined;
  }
  if (membership.isLastOwner) throw new ApiError("last_owner");

  const writes = newRole
    ? [updateRole(org.id, uid, newRole)]
    : [deleteMembership(org.id, uid), revokeOrgKeys(org.id, [uid]), deleteInvitationToUser(org.id, uid)];
  const removalType = isSelf ? "member_left" : "member_removed";
  const type = newRole ? "member_changed" : removalType;
  const change: UserChange = {
    events: [{ type, reason: org.name, orgId: org.id, detail: newRole ?? undefined }],
    requires: requireRole(uid, membership),
    writes: [...writes, deleteUnauthorizedInvitations(org.id, uid)],
    ensures: requireOwners([org.id]),
  };
  const webhookType = newRole ? "member.changed" : "member.removed";
  const jobs = webhookJobs(c, webhookType, { org, uid, role: newRole ?? membership.role });
  // The member can read this event, and must not see another person's IP address in it.
  const actor = isSelf ? c : { ...c, ip: null, by: caller?.uid ?? c.by };
  await changeUser(actor, user, change, { writes: [access.precondition], jobs });
  return true;
}
