import type { Org } from "../../../protocol/shapes.ts";
import { all, first, listOf, mustChange, precondition, type Statement, sql } from "../../base/store/database.ts";
import { revokeRowsWhere } from "../../base/store/token-index.ts";
import type { Page } from "../../http/paging.ts";
import { page } from "../../http/paging.ts";
import { isBelowOrgLimit } from "./membership-store.ts";

export interface OrgRow extends Org {
  createdAt: number;
  deletedBy: string | null;
  untoldAfter: string | null;
}

export interface MemberRow {
  uid: string;
  email: string;
  name: string | null;
  role: string;
  createdAt: number;
}

function orgsWhere(clauses: Statement): Statement<OrgRow> {
  return sql`SELECT id, slug, name, created_at AS createdAt, deleted_by AS deletedBy, untold_after AS untoldAfter
    FROM orgs WHERE ${clauses}`;
}

/** `named` is an id or a slug. */
export function findOrg(db: D1Database, named: string): Promise<OrgRow | undefined> {
  return first(db, orgsWhere(sql`id = ${named} OR slug = ${named}`));
}

/** In order of slug. */
export async function pageOfOrgs(db: D1Database, prefix: string, after: string, size: number): Promise<Page<OrgRow>> {
  const range = sql`slug >= max(${prefix}, ${after}) AND slug != ${after} AND slug < ${`${prefix}~`}`;
  return page(await all(db, orgsWhere(sql`${range} ORDER BY slug LIMIT ${size + 1}`)), size, ({ slug }) => slug);
}

export function membersWhere(orgId: string, clauses: Statement): Statement<MemberRow> {
  return sql`SELECT uid, email, name, role, memberships.created_at AS createdAt
    FROM memberships CROSS JOIN users USING (uid) WHERE org_id = ${orgId} AND ${clauses}`;
}

export function memberAt(orgId: string, email: string): Statement<MemberRow> {
  return membersWhere(orgId, sql`uid = (SELECT uid FROM users WHERE email = ${email})`);
}

/** Aborts the batch if they are a member already, or have no room. */
export function insertMembership(orgId: string, uid: string, role: string): Statement[] {
  return [
    precondition("below_org_limit", isBelowOrgLimit(uid)),
    sql`INSERT INTO memberships (org_id, uid, role, created_at) VALUES (${orgId}, ${uid}, ${role}, ${Date.now()})`,
  ];
}

/** Aborts the batch if another has replaced it, or it is gone. */
export function deleteOrgInvitation({ id, role }: { id: string; role: string }): Statement[] {
  return mustChange("invitation_unchanged", sql`DELETE FROM org_invitations WHERE id = ${id} AND role = ${role}`);
}

export function deleteInvitationTo(orgId: string, uid: string): Statement {
  return sql`DELETE FROM org_invitations WHERE org_id = ${orgId} AND email = (SELECT email FROM users WHERE uid = ${uid})`;
}

/** A key for one organisation is revoked when the membership ends, and a new membership does not bring it back. */
export function revokeByOrg(uids: string[], orgId: string): Statement {
  return revokeRowsWhere(sql`uid IN ${listOf(uids)} AND org_id = ${orgId}`);
}
