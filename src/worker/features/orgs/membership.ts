/** The changes to one membership. Each is a change to its user, and has told their tokens by the time it returns. */
import { Refusal } from "../../../protocol/refusal.ts";
import { mayManage } from "../../../protocol/roles.ts";
import type { Org } from "../../../protocol/shapes.ts";
import type { Actor } from "../../base/service.ts";
import { first, sql } from "../../base/store/database.ts";
import { hasRoom, listMemberships, requireOwners, requireRole } from "../../base/store/memberships.ts";
import { INVITER_STANDS } from "../../base/store/org-invitations.ts";
import { revokeByOrg } from "../../base/store/signins.ts";
import { findUser, requireUser, type UserRecord } from "../../base/store/users.ts";
import { webhook } from "../../core/jobs/announce.ts";
import type { OutboxJob } from "../../core/jobs/job.ts";
import { type Change, changeUser } from "../../core/users/change.ts";
import { retell } from "../../core/users/publish.ts";
import type { Standing } from "./standing.ts";
import { deleteInvitationTo, insertMembership } from "./store.ts";

/** `along` commits in the same batch, and first. */
export async function addMember(
  c: Actor,
  org: Org,
  user: UserRecord,
  role: string,
  { jobs = [], events = [], writes = [], ...along }: Partial<Change> & { jobs?: OutboxJob[] },
): Promise<void> {
  const { uid } = user;
  if (!(await first(c.env.DB, sql`SELECT 1 WHERE ${hasRoom(uid)}`)))
    throw new Refusal("conflict", { reason: "tooManyOrgs" });
  const change: Change = {
    requires: requireUser(uid),
    ...along,
    events: [...events, { type: "member_added", reason: org.name, orgId: org.id, detail: role }],
    writes: [...writes, ...insertMembership(org.id, uid, role), deleteInvitationTo(org.id, uid)],
  };
  await changeUser(c, user, change, {
    uids: [],
    writes: [],
    jobs: [...jobs, ...webhook(c, "member.added", { org, uid, role })],
  });
}

/** Gives a member another role, or with null removes them. Returns false if they are no member. */
export async function changeMember(c: Actor, standing: Standing, uid: string, role: string | null): Promise<boolean> {
  const { org, member, still } = standing;
  const isOwn = member?.uid === uid;
  const isLeaving = isOwn && role === null;
  if (!isLeaving && !mayManage(standing.role, role ?? "member")) throw new Refusal("forbidden");
  const [user, held] = await Promise.all([findUser(c.env.DB, uid), first(c.env.DB, listMemberships(uid, org.id))]);
  if (held && !isLeaving && !mayManage(standing.role, held.role)) throw new Refusal("forbidden");
  if (!user || !held || held.role === role) {
    await retell(c, [uid]);
    return held !== undefined;
  }
  if (held.isLastOwner) throw new Refusal("last_owner");

  const which = sql`org_id = ${org.id} AND uid = ${uid}`;
  const writes = role
    ? [sql`UPDATE memberships SET role = ${role} WHERE ${which}`]
    : [sql`DELETE FROM memberships WHERE ${which}`, revokeByOrg([uid], org.id), deleteInvitationTo(org.id, uid)];
  // For good: a later promotion must not bring them back.
  const theirInvitations = sql`DELETE FROM org_invitations INDEXED BY org_invitations_inviter
    WHERE inviter = ${uid} AND org_id = ${org.id} AND NOT ${INVITER_STANDS}`;
  const type = role ? "member_changed" : isOwn ? "member_left" : "member_removed";
  const change: Change = {
    events: [{ type, reason: org.name, orgId: org.id, detail: role ?? undefined }],
    requires: requireRole(uid, held),
    writes: [...writes, theirInvitations],
    ensures: requireOwners([org.id]),
  };
  const jobs = webhook(c, role ? "member.changed" : "member.removed", { org, uid, role: role ?? held.role });
  // The member reads this event, and another's IP address is not theirs to see.
  const actor = isOwn ? c : { ...c, ip: null, by: member?.uid ?? c.by };
  await changeUser(actor, user, change, { uids: [], writes: [still], jobs });
  return true;
}
