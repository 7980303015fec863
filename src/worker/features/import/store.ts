/** Each statement takes all of its rows as one JSON value, because D1 allows a statement only 100 bound parameters. */

import { commit, first, listOf, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import { withUserCount } from "../../base/store/users.ts";
import { type ImportRow, importKey } from "./row.ts";

/** The values from an import's rows that the database already has. */
export interface ExistingValues {
  imported: Pick<ImportRow, "externalId" | "importedAs" | "email">[];
  emails: { email: string; isImported: number }[];
  usernames: { username: string }[];
  identities: Omit<IdentityRow, "email">[];
}

/** A row that is ready to insert, with its password hash and TOTP secret encrypted. */
export interface SealedRow extends ImportRow {
  uid: string;
  userToken: string;
  verifier: string | null;
  totpSealed: string | null;
}

/** What follows FROM in a query for those of `rows` that have already been imported. */
function alreadyImported(rows: ImportRow[]): Statement {
  return sql`users INDEXED BY users_imported
    WHERE has_old_hash IN (0, 1) AND ifnull(external_id, imported_as) IN ${listOf(rows.map(importKey))}`;
}

export function findExistingValues(db: D1Database, rows: ImportRow[]): Promise<ExistingValues> {
  const identities = rows.flatMap((row) => row.identities.map(({ provider, subject }) => [provider, subject]));
  return commit(db, [], {
    imported: sql<ExistingValues["imported"][number]>`SELECT external_id AS externalId, imported_as AS importedAs, email
      FROM ${alreadyImported(rows)}`,
    emails: sql<ExistingValues["emails"][number]>`SELECT email, imported_as IS NOT NULL AS isImported FROM users
      WHERE email IN ${listOf(rows.map(({ email }) => email))}`,
    usernames: sql<ExistingValues["usernames"][number]>`SELECT username FROM users
      WHERE username IN ${listOf(rows.flatMap(({ username }) => username ?? []))}`,
    identities: sql<
      ExistingValues["identities"][number]
    >`SELECT provider, subject FROM json_each(${JSON.stringify(identities)})
      CROSS JOIN identities ON provider = value ->> 0 AND subject = value ->> 1`,
  });
}

/** Aborts the transaction if an old id, email address, username or identity is taken. */
export function insertImportedUsers(rows: SealedRow[]): Statement[] {
  // The values are in the order of the columns in the INSERT below.
  const users = rows.map((row) => [
    row.uid,
    row.email,
    row.emailVerified,
    row.userToken,
    row.verifier,
    row.name,
    row.suspended,
    row.totpSealed,
    row.totpSealed !== null,
    row.createdAt,
    row.username,
    row.externalId,
    row.importedAs,
    row.verifier !== null,
  ]);
  const identities = rows.flatMap((row) =>
    row.identities.map(({ provider, subject, email }) => [provider, subject, row.uid, email]),
  );
  return [
    precondition("not_imported_yet", sql`NOT EXISTS (SELECT 1 FROM ${alreadyImported(rows)})`),
    ...withUserCount(
      1,
      sql`INSERT INTO users (uid, email, email_verified, user_token, verifier, name, suspended, totp_sealed,
        totp_enabled, created_at, username, external_id, imported_as, has_old_hash)
      SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, value ->> 6, value ->> 7,
        value ->> 8, value ->> 9, value ->> 10, value ->> 11, value ->> 12, value ->> 13
      FROM json_each(${JSON.stringify(users)})`,
    ),
    sql`INSERT INTO identities (provider, subject, uid, email, created_at)
      SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, ${Date.now()}
      FROM json_each(${JSON.stringify(identities)})`,
  ];
}

/** `waiting` counts the users who still have an imported password hash. The query reads only an index, and no rows. */
export async function countImported(db: D1Database): Promise<{ imported: number; waiting: number }> {
  const count = (hasImportedHash: boolean): Statement =>
    sql`(SELECT count(*) FROM users WHERE has_old_hash = ${hasImportedHash})`;
  const query = sql<{ moved: number; waiting: number }>`SELECT ${count(false)} AS moved, ${count(true)} AS waiting`;
  const { moved = 0, waiting = 0 } = (await first(db, query)) ?? {};
  return { imported: moved + waiting, waiting };
}
