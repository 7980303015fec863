import { type Statement, sql } from "./database.ts";
import type { UserRecord } from "./users.ts";

export interface EmailChange {
  email: string;
  /** The password's verifier for the new email address. The address is part of the password's salt. */
  verifier: string | null;
  usernameVerifier: string | null;
}

/** The user's unconfirmed change of email address. Replacing the UserToken cancels it. */
export function pendingEmailChange(user: UserRecord): Statement<EmailChange> {
  return sql`SELECT email, verifier, username_verifier AS usernameVerifier FROM email_changes
    WHERE uid = ${user.uid} AND user_token = ${user.userToken} AND expires_at > ${Date.now()}`;
}

export function saveEmailChange(user: UserRecord, change: EmailChange, expiresAt: number): Statement {
  return sql`INSERT OR REPLACE INTO email_changes (uid, email, verifier, username_verifier, user_token, expires_at)
    VALUES (${user.uid}, ${change.email}, ${change.verifier}, ${change.usernameVerifier}, ${user.userToken}, ${expiresAt})`;
}

export function deleteEmailChange(uid: string): Statement {
  return sql`DELETE FROM email_changes WHERE uid = ${uid}`;
}

export function pruneEmailChanges(limit: number): Statement {
  return sql`DELETE FROM email_changes WHERE uid IN
    (SELECT uid FROM email_changes WHERE expires_at < ${Date.now()} LIMIT ${limit})`;
}
