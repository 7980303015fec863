import type { Settings } from "../config/settings.ts";
import { first, listOf, precondition, type Statement, sql } from "./database.ts";
import { isMarked } from "./marks.ts";
import { USER_COLUMNS, type UserRecord, withBooleans } from "./users.ts";

/** A row of the index of sign-in tokens. No live row, no sign-in. */
export interface SigninRow {
  uid: string;
  tokenId: string;
  handle: string;
  method: string;
  remember: boolean;
  ip: string | null;
  device: string;
  createdAt: number;
  lastUsedAt: number;
  expiresAt: number;
}

/** A token that must hear of a change: it deletes itself if it is revoked, and otherwise drops its copy. */
export interface TokenToTell {
  tokenId: string;
  revoked: 0 | 1;
}

/** D1 may hold a query this long, so a revocation can commit that much later than it read the clock. */
const D1_DELAY_MS = 30_000;

const live = (): Statement => sql`revoked = 0 AND expires_at > ${Date.now()}`;

function isLive(uid: string, tokenId: string): Statement {
  return sql`EXISTS (SELECT 1 FROM signins WHERE uid = ${uid} AND token_id = ${tokenId} AND ${live()})`;
}

export function requireLiveSignin(uid: string, tokenId: string): Statement {
  return precondition(isLive(uid, tokenId));
}

export function insertSignin(row: SigninRow): Statement {
  return sql`INSERT INTO signins (uid, token_id, handle, method, remember, ip, device, created_at, last_used_at,
    expires_at) VALUES (${row.uid}, ${row.tokenId}, ${row.handle}, ${row.method}, ${row.remember}, ${row.ip},
    ${row.device}, ${row.createdAt}, ${row.lastUsedAt}, ${row.expiresAt})`;
}

export interface Reading {
  /** There if the token's row is live. */
  user?: UserRecord;
  /** A change to the user is under way, so this is good for the checks that waited for it, and for no other. */
  isMarked?: boolean;
}

export async function readSignedInUser(db: D1Database, uid: string, tokenId: string): Promise<Reading> {
  const query = sql<UserRecord & { marked: 0 | 1 }>`SELECT ${isMarked(uid)} AS marked, ${USER_COLUMNS}
    FROM users WHERE uid = ${uid} AND ${isLive(uid, tokenId)}`;
  const row = await first(db, query);
  if (!row) return {};
  const { marked, ...user } = row;
  return { user: withBooleans(user), isMarked: marked === 1 };
}

/** The last used first, as far as D1 knows, and without these handles and the first `skipped` of the rest. */
export function listSignins(uid: string, leftOut: string[] = [], skipped = 0): Statement<SigninRow> {
  return sql`SELECT uid, token_id AS tokenId, handle, method, remember, ip, device,
    created_at AS createdAt, last_used_at AS lastUsedAt, expires_at AS expiresAt
    FROM signins WHERE uid = ${uid} AND ${live()} AND handle NOT IN ${listOf(leftOut)}
    ORDER BY last_used_at DESC, handle DESC LIMIT -1 OFFSET ${skipped}`;
}

export function extendSignin(uid: string, tokenId: string, usedAt: number, expiresAt: number): Statement {
  return sql`UPDATE signins SET last_used_at = ${usedAt}, expires_at = max(expires_at, ${expiresAt})
    WHERE uid = ${uid} AND token_id = ${tokenId} AND revoked = 0`;
}

type Terms = Pick<Settings, "leaseSeconds" | "copySeconds">;

/** After this, no token still answers from what it has read by now. */
export function endOfCopies({ leaseSeconds, copySeconds }: Terms): number {
  return Date.now() + Math.max(leaseSeconds, copySeconds) * 1000 + D1_DELAY_MS;
}

/** A revoked row stays until its token is told or its copy has lapsed, so that a later revocation tells it too. */
function revoke(which: Statement, terms: Terms): Statement {
  return sql`UPDATE signins SET revoked = 1, expires_at = ${endOfCopies(terms)} WHERE ${which} AND revoked = 0`;
}

/** The sign-ins of these users: all of them, or those with these handles. */
export interface Audience {
  uids: string[];
  handles?: string[];
}

function among({ uids, handles }: Audience): Statement {
  return sql`uid IN ${listOf(uids)} ${handles ? sql`AND handle IN ${listOf(handles)}` : sql``}`;
}

export function revokeSignins(audience: Audience, terms: Terms): Statement {
  return revoke(among(audience), terms);
}

export function revokeByMethod(uid: string, method: string, sparedId: string | undefined, terms: Terms): Statement {
  return revoke(sql`uid = ${uid} AND method = ${method} AND token_id IS NOT ${sparedId}`, terms);
}

export function signinsToTell(audience: Audience): Statement<TokenToTell> {
  return sql`SELECT token_id AS tokenId, revoked FROM signins
    WHERE ${among(audience)} AND expires_at > ${Date.now() - D1_DELAY_MS}`;
}

/** Removes and returns the revoked among these tokens, which have been told. */
export function takeToldSignins({ uids }: Audience, tokenIds: string[]): Statement<TokenToTell> {
  return sql`DELETE FROM signins WHERE uid IN ${listOf(uids)} AND revoked AND +token_id IN ${listOf(tokenIds)}
    RETURNING token_id AS tokenId, revoked`;
}

export function pruneSignins(limit: number): Statement {
  return sql`DELETE FROM signins WHERE (uid, token_id) IN
    (SELECT uid, token_id FROM signins WHERE expires_at < ${Date.now()} LIMIT ${limit})`;
}
