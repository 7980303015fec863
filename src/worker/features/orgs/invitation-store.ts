/** An organisation's invitations, as far as signing up needs them. */
import { type Statement, sql } from "../../base/store/database.ts";

export interface OrgInvitationRow {
  id: string;
  orgId: string;
  slug: string;
  name: string;
  email: string;
  role: string;
  /** The inviter's address, or null for the operator. */
  invitedBy: string | null;
  opensSignup: 0 | 1;
  createdAt: number;
  expiresAt: number;
}

/** A condition on a row of `org_invitations`: its inviter could send it now. */
export const INVITER_IS_AUTHORIZED = sql`(inviter IS NULL OR EXISTS (SELECT 1 FROM memberships own
  WHERE own.org_id = org_invitations.org_id AND uid = inviter
  AND (own.role = 'owner' OR (own.role = 'admin' AND org_invitations.role != 'owner'))))`;

/** Those that can be accepted now. */
export function openOrgInvitations(clauses: Statement): Statement<OrgInvitationRow> {
  return sql`SELECT org_invitations.id, org_id AS orgId, slug, name, email, role, expires_at AS expiresAt,
    opens_signup AS opensSignup, org_invitations.created_at AS createdAt,
    (SELECT email FROM users WHERE uid = inviter) AS invitedBy
    FROM org_invitations CROSS JOIN orgs ON orgs.id = org_id
    WHERE +expires_at > ${Date.now()} AND deleted_by IS NULL AND ${INVITER_IS_AUTHORIZED} AND ${clauses}`;
}

export function orgInvitation(id: string): Statement<OrgInvitationRow> {
  return openOrgInvitations(sql`org_invitations.id = ${id}`);
}

export function closeSignup(email: string): Statement {
  return sql`UPDATE org_invitations SET opens_signup = 0 WHERE email = ${email} AND opens_signup`;
}

/** They may be an intruder's, and must not come back when a suspension is lifted. */
export function deleteInvitationsBy(uid: string): Statement {
  return sql`DELETE FROM org_invitations WHERE inviter = ${uid}`;
}

/** An SQL condition. */
export function isInvitedToSignUp(email: string): Statement {
  return sql`EXISTS (${openOrgInvitations(sql`email = ${email} AND opens_signup`)})`;
}
