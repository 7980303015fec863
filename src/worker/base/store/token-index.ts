import { MAX_CACHE_SECONDS } from "../config/settings.ts";
import { hasMark } from "./change-markers.ts";
import { first, listOf, precondition, type Statement, sql } from "./database.ts";
import { membershipsAsJson, type OrgMembership } from "./memberships.ts";
import { fromRow, USER_COLUMNS, type UserRecord, type UserRow } from "./users.ts";

export type RowKind = "signin" | "grant" | "key";

/** A row of the index of sign-ins, grants and keys. No live row, no token. */
export interface TokenRow {
  kind: RowKind;
  uid: string;
  tokenId: string;
  handle: string;
  method: string;
  remember: boolean;
  ip: string | null;
  /** For a grant or a key, the name of the client or the key. */
  device: string;
  clientId?: string | null;
  /** Divided by spaces. */
  scope?: string | null;
  orgId?: string | null;
  createdAt: number;
  lastUsedAt: number;
  expiresAt: number;
}

export type TokenHandle = Pick<TokenRow, "uid" | "handle">;

/** A token that must hear of a change: it deletes itself if it is revoked, and otherwise drops its copy. */
export interface TokenToInvalidate {
  tokenId: string;
  revoked: 0 | 1;
}

/** D1 may hold a query this long, so a revocation can commit that much later than it read the clock. */
const D1_DELAY_MS = 30_000;

const live = (): Statement => sql`revoked = 0 AND expires_at > ${Date.now()}`;

function liveRow(uid: string, tokenId: string): Statement {
  return sql`FROM signins WHERE uid = ${uid} AND token_id = ${tokenId} AND ${live()}`;
}

export function requireLiveToken(uid: string, tokenId: string): Statement {
  return precondition(sql`EXISTS (SELECT 1 ${liveRow(uid, tokenId)})`);
}

export function insertTokenRow(row: TokenRow): Statement {
  return sql`INSERT INTO signins (uid, token_id, handle, method, remember, ip, device, created_at, last_used_at,
    expires_at, kind, client_id, scope, org_id) VALUES (${row.uid}, ${row.tokenId}, ${row.handle}, ${row.method}, ${row.remember}, ${row.ip},
    ${row.device}, ${row.createdAt}, ${row.lastUsedAt}, ${row.expiresAt}, ${row.kind}, ${row.clientId}, ${row.scope},
    ${row.orgId})`;
}

export interface CachedUser extends UserRecord {
  memberships: OrgMembership[];
}

export interface Reading {
  /** There if the token's row is live. */
  user?: CachedUser;
  /** When that row expires. */
  indexedUntil?: number;
  /** A change to the user is under way, so this is good for the checks that waited for it, and for no other. */
  isMarked?: boolean;
}

export async function readSignedInUser(db: D1Database, uid: string, tokenId: string): Promise<Reading> {
  type Row = UserRow & { marked: 0 | 1; indexedUntil: number | null; held: string };
  const query = sql<Row>`SELECT ${hasMark(uid)} AS marked, (SELECT expires_at ${liveRow(uid, tokenId)}) AS indexedUntil,
    ${membershipsAsJson(uid)} AS held, ${USER_COLUMNS} FROM users WHERE uid = ${uid}`;
  const row = await first(db, query);
  if (!row?.indexedUntil) return {};
  const { marked, indexedUntil, held, ...user } = row;
  return {
    user: { ...fromRow<UserRecord>(user), memberships: JSON.parse(held) },
    indexedUntil,
    isMarked: marked === 1,
  };
}

/** The last used first, as far as D1 knows, and without these handles and the first `skipped` of the rest. */
export function listTokenRows(uid: string, kind: RowKind, leftOut: string[] = [], skipped = 0): Statement<TokenRow> {
  return sql`SELECT kind, uid, token_id AS tokenId, handle, method, remember, ip, device, client_id AS clientId, scope,
    org_id AS orgId, created_at AS createdAt, last_used_at AS lastUsedAt, expires_at AS expiresAt
    FROM signins WHERE uid = ${uid} AND kind = ${kind} AND ${live()} AND handle NOT IN ${listOf(leftOut)}
    ORDER BY last_used_at DESC, handle DESC LIMIT -1 OFFSET ${skipped}`;
}

/** Those that are revoked, and whose tokens may not know it. */
export function listUntoldSignins(uid: string): Statement<TokenHandle> {
  return sql`SELECT uid, handle FROM signins
    WHERE uid = ${uid} AND kind = 'signin' AND revoked AND expires_at > ${Date.now()}`;
}

/** Only for a sign-in whose key was never given out. */
export function deleteUnusedSignin({ uid, tokenId }: TokenRow): Statement {
  return sql`DELETE FROM signins WHERE uid = ${uid} AND token_id = ${tokenId}`;
}

export function extendTokenRow(uid: string, tokenId: string, usedAt: number, expiresAt: number): Statement {
  return sql`UPDATE signins SET last_used_at = ${usedAt}, expires_at = max(expires_at, ${expiresAt})
    WHERE uid = ${uid} AND token_id = ${tokenId} AND revoked = 0`;
}

/** After this, no token still answers from what it has read by now, whatever the setting was then. */
export function endOfCopies(): number {
  return Date.now() + MAX_CACHE_SECONDS * 1000 + D1_DELAY_MS;
}

/** A revoked row stays until its token is told or its copy has lapsed, so that a later revocation tells it too. */
function revoke(which: Statement): Statement {
  return sql`UPDATE signins SET revoked = 1, expires_at = ${endOfCopies()} WHERE ${which} AND revoked = 0`;
}

/** The sign-ins of these users: all of them, or those with these handles. */
export interface TokenSelection {
  uids: string[];
  handles?: string[];
}

function among({ uids, handles }: TokenSelection): Statement {
  return sql`uid IN ${listOf(uids)} ${handles ? sql`AND handle IN ${listOf(handles)}` : sql``}`;
}

export function revokeTokenRows(audience: TokenSelection, kind?: RowKind): Statement {
  return revoke(kind ? sql`${among(audience)} AND kind = ${kind}` : among(audience));
}

export function revokeByMethod(uid: string, method: string, sparedId?: string): Statement {
  return revoke(sql`uid = ${uid} AND method = ${method} AND token_id IS NOT ${sparedId}`);
}

export function revokeByClient(uid: string, clientId: string): Statement {
  return revoke(sql`uid = ${uid} AND +client_id = ${clientId}`);
}

/** A key for one organisation ends with the membership, and a new one does not bring it back. */
export function revokeByOrg(uids: string[], orgId: string): Statement {
  return revoke(sql`uid IN ${listOf(uids)} AND org_id = ${orgId}`);
}

export function signinsToTell(audience: TokenSelection): Statement<TokenToInvalidate> {
  return sql`SELECT token_id AS tokenId, revoked FROM signins
    WHERE ${among(audience)} AND expires_at > ${Date.now() - D1_DELAY_MS}`;
}

/** Removes and returns the revoked among these tokens, which have been told. */
export function takeToldSignins({ uids }: TokenSelection, tokenIds: string[]): Statement<TokenToInvalidate> {
  return sql`DELETE FROM signins WHERE uid IN ${listOf(uids)} AND revoked AND +token_id IN ${listOf(tokenIds)}
    RETURNING token_id AS tokenId, revoked`;
}

export function pruneTokenRows(limit: number): Statement {
  return sql`DELETE FROM signins WHERE (uid, token_id) IN
    (SELECT uid, token_id FROM signins WHERE expires_at < ${Date.now()} LIMIT ${limit})`;
}
