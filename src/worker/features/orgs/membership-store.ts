/** Statements on the `memberships` table. */

import type { Org } from "../../../protocol/shapes.ts";
import { listOf, precondition, type Statement, sql } from "../../base/store/database.ts";
import { revokeRowsWhere } from "../../base/store/token-index.ts";
import type { NoticeRecipient } from "../../core/jobs/notifications.ts";

/** There is a limit because the cached user holds all of a user's memberships. */
const MAX_ORGS_PER_USER = 100;

/** An organisation and the user's role in it. The cached user stores this shape. */
export interface OrgMembership extends Org {
  role: string;
}

export interface MembershipRow extends OrgMembership {
  createdAt: number;
  /** Whether the organisation has other members. */
  hasOthers: 0 | 1;
  isLastOwner: 0 | 1;
}

export interface MemberRow {
  uid: string;
  email: string;
  name: string | null;
  role: string;
  createdAt: number;
}

export interface MemberToInvalidate extends NoticeRecipient {
  uid: string;
  /** How many long-lived tokens the member has. */
  tokens: number;
}

const SELECT_OWNERS = sql`SELECT 1 FROM memberships INDEXED BY memberships_owners WHERE role = 'owner'`;

// The memberships of one user.

/** The FROM and WHERE clauses for a user's memberships. Deleted organisations are excluded. */
function fromUserMemberships(uid: string): Statement {
  return sql`FROM memberships own JOIN orgs ON id = org_id WHERE own.uid = ${uid} AND deleted_by IS NULL`;
}

/** An SQL value: the user's memberships, as a JSON array of `OrgMembership`. */
export function membershipsAsJson(uid: string): Statement {
  const from = fromUserMemberships(uid);
  return sql`(SELECT json_group_array(json_object('id', id, 'slug', slug, 'name', name, 'role', role)) ${from})`;
}

/** An SQL condition: the user can join another organisation. */
export function isBelowOrgLimit(uid: string): Statement {
  return sql`(SELECT count(*) ${fromUserMemberships(uid)}) < ${MAX_ORGS_PER_USER}`;
}

export function findMembership(uid: string, idOrSlug: string): Statement<OrgMembership> {
  return sql`SELECT id, slug, name, role ${fromUserMemberships(uid)} AND (id = ${idOrSlug} OR slug = ${idOrSlug})`;
}

/** All of a user's memberships, or only the one in `orgId`. */
export function listMemberships(uid: string, orgId?: string): Statement<MembershipRow> {
  return sql`SELECT id, slug, name, role, own.created_at AS createdAt,
    EXISTS (SELECT 1 FROM memberships WHERE org_id = id AND uid != own.uid) AS hasOthers,
    role = 'owner' AND NOT EXISTS (${SELECT_OWNERS} AND org_id = id AND uid != own.uid) AS isLastOwner
    ${fromUserMemberships(uid)} ${orgId ? sql`AND org_id = ${orgId}` : sql``} ORDER BY name COLLATE NOCASE, id`;
}

// The members of one organisation.

function selectMembers(orgId: string, clauses: Statement): Statement<MemberRow> {
  return sql`SELECT uid, email, name, role, memberships.created_at AS createdAt
    FROM memberships CROSS JOIN users USING (uid) WHERE org_id = ${orgId} AND ${clauses}`;
}

export function findMemberByEmail(orgId: string, email: string): Statement<MemberRow> {
  return selectMembers(orgId, sql`uid = (SELECT uid FROM users WHERE email = ${email})`);
}

export function listMembersAfter(orgId: string, afterUid: string, limit: number): Statement<MemberRow> {
  return selectMembers(orgId, sql`uid > ${afterUid} ORDER BY memberships.uid LIMIT ${limit}`);
}

export function listMembersToInvalidate(orgId: string, afterUid: string, limit: number): Statement<MemberToInvalidate> {
  return sql`SELECT uid, email, email_verified AS emailVerified, name, locale,
      timezone, (SELECT count(*) FROM signins WHERE signins.uid = users.uid) AS tokens
      FROM memberships CROSS JOIN users USING (uid) WHERE org_id = ${orgId} AND uid > ${afterUid}
      ORDER BY memberships.uid LIMIT ${limit}`;
}

// Preconditions.

/** Aborts the transaction if one of these organisations is left without an owner. */
export function requireOwners(orgIds: string[]): Statement {
  return precondition(
    "org_has_owner",
    sql`NOT EXISTS (SELECT 1 FROM orgs WHERE id IN ${listOf(orgIds)} AND deleted_by IS NULL
    AND NOT EXISTS (${SELECT_OWNERS} AND org_id = id))`,
  );
}

/** Aborts the transaction unless the user still has this role, and the organisation has not been deleted. */
export function requireRole(uid: string, { id, role }: Pick<OrgMembership, "id" | "role">): Statement {
  return precondition(
    "member_role_unchanged",
    sql`EXISTS (SELECT 1 ${fromUserMemberships(uid)} AND org_id = ${id} AND role = ${role})`,
  );
}

/** Aborts the transaction unless `uids` has every member up to `lastUid`. If that is null, it must have all members. */
export function requireNoNewMembers(orgId: string, uids: string[], lastUid: string | null): Statement {
  // A uid is hexadecimal, so every uid sorts before "g".
  return precondition(
    "no_new_members",
    sql`NOT EXISTS (SELECT 1 FROM memberships
    WHERE org_id = ${orgId} AND uid <= ${lastUid ?? "g"} AND uid NOT IN ${listOf(uids)})`,
  );
}

// Writes.

/** Aborts the transaction if the user is already a member, or is in too many organisations. */
export function insertMembership(orgId: string, uid: string, role: string): Statement[] {
  return [
    precondition("below_org_limit", isBelowOrgLimit(uid)),
    sql`INSERT INTO memberships (org_id, uid, role, created_at) VALUES (${orgId}, ${uid}, ${role}, ${Date.now()})`,
  ];
}

export function updateRole(orgId: string, uid: string, role: string): Statement {
  return sql`UPDATE memberships SET role = ${role} WHERE org_id = ${orgId} AND uid = ${uid}`;
}

export function deleteMembership(orgId: string, uid: string): Statement {
  return sql`DELETE FROM memberships WHERE org_id = ${orgId} AND uid = ${uid}`;
}

/** Aborts the transaction if one of these members has already been removed. */
export function deleteMembers(orgId: string, uids: string[]): Statement[] {
  return [
    sql`DELETE FROM memberships WHERE org_id = ${orgId} AND uid IN ${listOf(uids)}`,
    precondition("members_not_yet_removed", sql`changes() = ${uids.length}`),
  ];
}

/**
 * Removes the user from `orgIds`, and from organisations that are being deleted. If the user has joined another one
 * since `orgIds` was read, that membership stays, and its foreign key prevents the user's deletion.
 */
export function deleteUserMemberships(uid: string, orgIds: string[]): Statement {
  return sql`DELETE FROM memberships WHERE uid = ${uid}
    AND EXISTS (SELECT 1 FROM orgs WHERE id = org_id AND (+id IN ${listOf(orgIds)} OR deleted_by IS NOT NULL))`;
}

/** An API key for one organisation is revoked when the membership ends, so that joining again does not restore it. */
export function revokeOrgKeys(orgId: string, uids: string[]): Statement {
  return revokeRowsWhere(sql`uid IN ${listOf(uids)} AND org_id = ${orgId}`);
}
