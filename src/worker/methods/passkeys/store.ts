import type { Passkey } from "../../../protocol/shapes.ts";
import { mustChange, precondition, type Statement, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";

export interface PasskeyRow {
  /** The credential id, in base64url. */
  id: string;
  uid: string;
  /** A COSE key, in base64url. */
  publicKey: string;
  counter: number;
  name: string;
  createdAt: number;
  lastUsedAt: number | null;
}

const COLUMNS = sql`id, uid, public_key AS publicKey, counter, name, created_at AS createdAt,
  last_used_at AS lastUsedAt`;

export function selectPasskey(id: string): Statement<PasskeyRow> {
  return sql`SELECT ${COLUMNS} FROM passkeys WHERE id = ${id}`;
}

export function selectUserPasskey(uid: string, id: string): Statement<PasskeyRow> {
  return sql`${selectPasskey(id)} AND uid = ${uid}`;
}

export function listPasskeys(uid: string): Statement<PasskeyRow> {
  return sql`SELECT ${COLUMNS} FROM passkeys WHERE uid = ${uid} ORDER BY created_at`;
}

export function insertPasskey(row: PasskeyRow, maxPasskeys: number): Statement[] {
  return [
    precondition("below_passkey_limit", sql`(SELECT count(*) FROM passkeys WHERE uid = ${row.uid}) < ${maxPasskeys}`),
    sql`INSERT INTO passkeys (id, uid, public_key, counter, name, created_at)
      VALUES (${row.id}, ${row.uid}, ${row.publicKey}, ${row.counter}, ${row.name}, ${row.createdAt})`,
  ];
}

/** The signature counter must increase, unless it has always been 0, as it is for a synced passkey (WebAuthn §6.1.1). */
export function recordPasskeyUse(id: string, counter: number): Statement[] {
  return mustChange(
    "passkey_counter_rose",
    sql`UPDATE passkeys SET counter = ${counter}, last_used_at = ${Date.now()}
    WHERE id = ${id} AND (counter < ${counter} OR counter = 0)`,
  );
}

/** Aborts the batch if the passkey has been removed. */
export function requirePasskey(uid: string, id: string): Statement {
  return precondition("passkey_exists", sql`EXISTS (${selectUserPasskey(uid, id)})`);
}

export function renamePasskey(id: string, name: string): Statement {
  return sql`UPDATE passkeys SET name = ${name} WHERE id = ${id}`;
}

export function deletePasskey(uid: string, id: string): Statement {
  return sql`DELETE FROM passkeys WHERE id = ${id} AND uid = ${uid}`;
}

export function deletePasskeys(uid: string): Statement {
  return sql`DELETE FROM passkeys WHERE uid = ${uid}`;
}

export function serializePasskey({ id, name, createdAt, lastUsedAt }: PasskeyRow): Passkey {
  return { id, name, createdAt: toIsoTime(createdAt), lastUsedAt: toIsoTime(lastUsedAt) };
}
