/** Memberships, as a check, an account's description and its deletion need them. */
import type { Org } from "../../../protocol/shapes.ts";
import { listOf, precondition, type Statement, sql } from "../../base/store/database.ts";

/** They all ride in the copy of their user. */
const MAX_ORGS = 100;

/** A membership as a token keeps it. */
export interface OrgMembership extends Org {
  role: string;
}

export interface MembershipRow extends OrgMembership {
  createdAt: number;
  hasOthers: 0 | 1;
  isLastOwner: 0 | 1;
}

function ofUser(uid: string): Statement {
  return sql`FROM memberships own JOIN orgs ON id = org_id WHERE own.uid = ${uid} AND deleted_by IS NULL`;
}

/** A value: the user's `Held`, as a list in JSON. */
export function membershipsAsJson(uid: string): Statement {
  return sql`(SELECT json_group_array(json_object('id', id, 'slug', slug, 'name', name, 'role', role)) ${ofUser(uid)})`;
}

/** A condition. */
export function isBelowOrgLimit(uid: string): Statement {
  return sql`(SELECT count(*) ${ofUser(uid)}) < ${MAX_ORGS}`;
}

/** `named` is an id or a slug. */
export function findMembership(uid: string, named: string): Statement<OrgMembership> {
  return sql`SELECT id, slug, name, role ${ofUser(uid)} AND (id = ${named} OR slug = ${named})`;
}

const OWNERS = sql`SELECT 1 FROM memberships INDEXED BY memberships_owners WHERE role = 'owner'`;

/** All of a user's, or the one in `orgId`. */
export function listMemberships(uid: string, orgId?: string): Statement<MembershipRow> {
  return sql`SELECT id, slug, name, role, own.created_at AS createdAt,
    EXISTS (SELECT 1 FROM memberships WHERE org_id = id AND uid != own.uid) AS hasOthers,
    role = 'owner' AND NOT EXISTS (${OWNERS} AND org_id = id AND uid != own.uid) AS isLastOwner
    ${ofUser(uid)} ${orgId ? sql`AND org_id = ${orgId}` : sql``} ORDER BY name COLLATE NOCASE, id`;
}

/** Aborts the batch if one of these organisations is left without an owner. */
export function requireOwners(orgIds: string[]): Statement {
  return precondition(
    "org_has_owner",
    sql`NOT EXISTS (SELECT 1 FROM orgs WHERE id IN ${listOf(orgIds)} AND deleted_by IS NULL
    AND NOT EXISTS (${OWNERS} AND org_id = id))`,
  );
}

/** Aborts the batch unless the user still has this role in an organisation that stands. */
export function requireRole(uid: string, { id, role }: Pick<OrgMembership, "id" | "role">): Statement {
  return precondition(
    "member_role_unchanged",
    sql`EXISTS (SELECT 1 ${ofUser(uid)} AND org_id = ${id} AND role = ${role})`,
  );
}

/** Also those that are being deleted. A membership that is newer than `orgIds` stays, and keeps its user. */
export function leaveOrgs(uid: string, orgIds: string[]): Statement {
  return sql`DELETE FROM memberships WHERE uid = ${uid}
    AND EXISTS (SELECT 1 FROM orgs WHERE id = org_id AND (+id IN ${listOf(orgIds)} OR deleted_by IS NOT NULL))`;
}

/** Its foreign key aborts the batch if one has a member. */
export function deleteOrgs(orgIds: string[]): Statement {
  return sql`DELETE FROM orgs WHERE id IN ${listOf(orgIds)}`;
}
