import { precondition, type Statement, sql } from "./database.ts";

export interface IdentityRow {
  provider: string;
  subject: string;
  /** The email address that the provider gave when the identity was linked. It is displayed, and never used to find a user. */
  email: string | null;
}

export function listIdentities(uid: string): Statement<IdentityRow & { createdAt: number }> {
  return sql`SELECT provider, subject, email, created_at AS createdAt FROM identities
    WHERE uid = ${uid} ORDER BY provider`;
}

export function identityAt(uid: string, provider: string): Statement<Pick<IdentityRow, "subject">> {
  return sql`SELECT subject FROM identities WHERE uid = ${uid} AND provider = ${provider}`;
}

export function insertIdentity(uid: string, { provider, subject, email }: IdentityRow): Statement {
  return sql`INSERT INTO identities (provider, subject, uid, email, created_at)
    VALUES (${provider}, ${subject}, ${uid}, ${email}, ${Date.now()})`;
}

export function deleteIdentities(uid: string): Statement {
  return sql`DELETE FROM identities WHERE uid = ${uid}`;
}

/** Aborts the batch unless this identity is still linked to the user. */
export function requireIdentity(uid: string, { provider, subject }: IdentityRow): Statement {
  return precondition("identity_linked", sql`(${identityAt(uid, provider)}) IS ${subject}`);
}
