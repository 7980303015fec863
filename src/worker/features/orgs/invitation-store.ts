/**
 * Statements on the `org_invitations` table. An invitation is "open" while it can be accepted: it has not expired, its
 * organisation has not been deleted, and its inviter is still allowed to give its role.
 */

import { mustChange, precondition, type Statement, sql } from "../../base/store/database.ts";
import { findMemberByEmail } from "./membership-store.ts";

export interface OrgInvitationRow {
  id: string;
  orgId: string;
  /** The organisation's slug. */
  slug: string;
  /** The organisation's name. */
  name: string;
  email: string;
  role: string;
  /** The inviter's email address, or null for the operator. */
  invitedBy: string | null;
  /** Whether the invitation can still create an account. */
  opensSignup: 0 | 1;
  createdAt: number;
  expiresAt: number;
}

interface NewOrgInvitation extends Pick<OrgInvitationRow, "id" | "orgId" | "email" | "role"> {
  /** Undefined for the operator. */
  inviterUid: string | undefined;
  createdAt: number;
  expiresAt: number;
}

/** An SQL condition on a row of `org_invitations`: its inviter would be allowed to send it now. */
const INVITER_IS_AUTHORIZED = sql`(inviter IS NULL OR EXISTS (SELECT 1 FROM memberships own
  WHERE own.org_id = org_invitations.org_id AND uid = inviter
  AND (own.role = 'owner' OR (own.role = 'admin' AND org_invitations.role != 'owner'))))`;

// Reads.

function selectOpenInvitations(clauses: Statement): Statement<OrgInvitationRow> {
  return sql`SELECT org_invitations.id, org_id AS orgId, slug, name, email, role, expires_at AS expiresAt,
    opens_signup AS opensSignup, org_invitations.created_at AS createdAt,
    (SELECT email FROM users WHERE uid = inviter) AS invitedBy
    FROM org_invitations CROSS JOIN orgs ON orgs.id = org_id
    WHERE +expires_at > ${Date.now()} AND deleted_by IS NULL AND ${INVITER_IS_AUTHORIZED} AND ${clauses}`;
}

export function findOpenInvitation(id: string): Statement<OrgInvitationRow> {
  return selectOpenInvitations(sql`org_invitations.id = ${id}`);
}

export function findOpenInvitationByEmail(orgId: string, email: string): Statement<OrgInvitationRow> {
  return selectOpenInvitations(sql`org_id = ${orgId} AND email = ${email}`);
}

export function listOpenInvitations(orgId: string, afterEmail: string, limit: number): Statement<OrgInvitationRow> {
  return selectOpenInvitations(sql`org_id = ${orgId} AND email > ${afterEmail} ORDER BY email LIMIT ${limit}`);
}

/** An SQL condition: an open invitation allows this email address to sign up. */
export function isInvitedToSignUp(email: string): Statement {
  return sql`EXISTS (${selectOpenInvitations(sql`email = ${email} AND opens_signup`)})`;
}

// Preconditions.

/** Aborts the transaction unless `query` still finds its invitation. */
export function requireStillOpen(query: Statement<OrgInvitationRow>): Statement {
  return precondition("invitation_open", sql`EXISTS (${query})`);
}

/** Aborts the transaction if `query` no longer gives `expected`, or if the invited user has become a member. */
export function requireInvitationUnchanged(
  query: Statement<OrgInvitationRow>,
  expected: OrgInvitationRow | undefined,
  { orgId, email }: Pick<OrgInvitationRow, "orgId" | "email">,
): Statement {
  return precondition(
    "invitation_unchanged",
    sql`(SELECT id || role FROM (${query})) IS ${expected && expected.id + expected.role}
      AND NOT EXISTS (${findMemberByEmail(orgId, email)})`,
  );
}

// Writes.

/** Replaces any earlier invitation of this email address to this organisation. */
export function saveInvitation(invitation: NewOrgInvitation): Statement {
  const { id, orgId, email, role, inviterUid, createdAt, expiresAt } = invitation;
  return sql`INSERT OR REPLACE INTO org_invitations (org_id, email, id, role, inviter, opens_signup, created_at, expires_at)
      VALUES (${orgId}, ${email}, ${id}, ${role}, ${inviterUid},
      NOT EXISTS (SELECT 1 FROM users WHERE email = ${email} AND email_verified),
      ${createdAt}, ${expiresAt})`;
}

/** An invitation allows only one sign-up. After this statement it can still be accepted, but creates no account. */
export function consumeSignup(email: string): Statement {
  return sql`UPDATE org_invitations SET opens_signup = 0 WHERE email = ${email} AND opens_signup`;
}

/** Aborts the transaction if the invitation is gone, or now has another role. */
export function deleteInvitation({ id, role }: Pick<OrgInvitationRow, "id" | "role">): Statement[] {
  return mustChange("invitation_unchanged", sql`DELETE FROM org_invitations WHERE id = ${id} AND role = ${role}`);
}

export function deleteInvitationToUser(orgId: string, uid: string): Statement {
  return sql`DELETE FROM org_invitations WHERE org_id = ${orgId} AND email = (SELECT email FROM users WHERE uid = ${uid})`;
}

/** For a suspension. An attacker may have sent these invitations, so they must not work again when it is lifted. */
export function deleteInvitationsFromUser(uid: string): Statement {
  return sql`DELETE FROM org_invitations WHERE inviter = ${uid}`;
}

/** Deletes the invitations that this user may no longer send, so that a later promotion does not reopen them. */
export function deleteUnauthorizedInvitations(orgId: string, inviterUid: string): Statement {
  return sql`DELETE FROM org_invitations INDEXED BY org_invitations_inviter
    WHERE inviter = ${inviterUid} AND org_id = ${orgId} AND NOT ${INVITER_IS_AUTHORIZED}`;
}

export function deleteExpiredInvitations(): Statement {
  return sql`DELETE FROM org_invitations WHERE id IN
    (SELECT id FROM org_invitations WHERE expires_at < ${Date.now()} LIMIT 5000)`;
}
