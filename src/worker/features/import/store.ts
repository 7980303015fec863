/** Each statement takes all rows as one JSON value, since D1 binds only 100. */

import { commit, first, listOf, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import { withUserCount } from "../../base/store/users.ts";
import { keyOf, type Row } from "./row.ts";

/** What of some rows is in the database already. */
export interface Taken {
  imported: Pick<Row, "externalId" | "importedAs" | "email">[];
  addresses: { email: string; isImported: number }[];
  usernames: { username: string }[];
  identities: Omit<IdentityRow, "email">[];
}

export interface SealedRow extends Row {
  uid: string;
  userToken: string;
  verifier: string | null;
  totpSealed: string | null;
}

function importedBefore(rows: Row[]): Statement {
  return sql`users INDEXED BY users_imported
    WHERE has_old_hash IN (0, 1) AND ifnull(external_id, imported_as) IN ${listOf(rows.map(keyOf))}`;
}

export function findTaken(db: D1Database, rows: Row[]): Promise<Taken> {
  const identities = rows.flatMap((row) => row.identities.map(({ provider, subject }) => [provider, subject]));
  return commit(db, [], {
    imported: sql<Taken["imported"][number]>`SELECT external_id AS externalId, imported_as AS importedAs, email
      FROM ${importedBefore(rows)}`,
    addresses: sql<Taken["addresses"][number]>`SELECT email, imported_as IS NOT NULL AS isImported FROM users
      WHERE email IN ${listOf(rows.map(({ email }) => email))}`,
    usernames: sql<Taken["usernames"][number]>`SELECT username FROM users
      WHERE username IN ${listOf(rows.flatMap(({ username }) => username ?? []))}`,
    identities: sql<Taken["identities"][number]>`SELECT provider, subject FROM json_each(${JSON.stringify(identities)})
      CROSS JOIN identities ON provider = value ->> 0 AND subject = value ->> 1`,
  });
}

/** Aborts its batch if an old id, address, username or identity is taken. */
export function insertImported(rows: SealedRow[]): Statement[] {
  const users = rows.map((row) => [
    ...[row.uid, row.email, row.emailVerified, row.userToken, row.verifier, row.name, row.suspended, row.totpSealed],
    ...[row.totpSealed !== null, row.createdAt, row.username, row.externalId, row.importedAs, row.verifier !== null],
  ]);
  const identities = rows.flatMap((row) =>
    row.identities.map((one) => [one.provider, one.subject, row.uid, one.email]),
  );
  return [
    precondition("not_imported_yet", sql`NOT EXISTS (SELECT 1 FROM ${importedBefore(rows)})`),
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

/** Counts entries of the index, and reads no user. */
export async function countImported(db: D1Database): Promise<{ imported: number; waiting: number }> {
  const count = (isOld: boolean): Statement => sql`(SELECT count(*) FROM users WHERE has_old_hash = ${isOld})`;
  const query = sql<{ moved: number; waiting: number }>`SELECT ${count(false)} AS moved, ${count(true)} AS waiting`;
  const { moved = 0, waiting = 0 } = (await first(db, query)) ?? {};
  return { imported: moved + waiting, waiting };
}
