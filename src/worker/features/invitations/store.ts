import { all, type Statement, sql } from "../../base/store/database.ts";
import type { Page } from "../../http/paging.ts";
import { page } from "../../http/paging.ts";

export interface InvitationRow {
  email: string;
  createdAt: number;
  expiresAt: number;
}

const COLUMNS = sql`email, created_at AS createdAt, expires_at AS expiresAt`;

export function findOpenInvitation(email: string): Statement<InvitationRow> {
  return sql`SELECT ${COLUMNS} FROM invitations WHERE email = ${email} AND expires_at > ${Date.now()}`;
}

/** A page of the open invitations, ordered by email address. */
export async function pageOfInvitations(db: D1Database, after: string, size: number): Promise<Page<InvitationRow>> {
  const query = sql<InvitationRow>`SELECT ${COLUMNS} FROM invitations
    WHERE email > ${after} AND +expires_at > ${Date.now()} ORDER BY email LIMIT ${size + 1}`;
  return page(await all(db, query), size, ({ email }) => email);
}

/** If the email address is already invited, this only changes when the invitation expires. */
export function saveInvitation(email: string, expiresAt: number): Statement {
  return sql`INSERT INTO invitations (email, created_at, expires_at) VALUES (${email}, ${Date.now()}, ${expiresAt})
    ON CONFLICT (email) DO UPDATE SET expires_at = excluded.expires_at`;
}

export function deleteInvitation(email: string): Statement {
  return sql`DELETE FROM invitations WHERE email = ${email}`;
}

export function pruneInvitations(limit: number): Statement {
  return sql`DELETE FROM invitations WHERE email IN
    (SELECT email FROM invitations WHERE expires_at < ${Date.now()} LIMIT ${limit})`;
}
