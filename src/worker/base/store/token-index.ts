/**
 * D1's index of each user's tokens. Durable Objects cannot be listed, so revocation finds tokens through these rows.
 * The table `signins` has the long-lived tokens, and `one_time_tokens` the links and challenges.
 */

import { MAX_CACHE_SECONDS } from "../config/settings.ts";
import type { Statement } from "./database.ts";
import { listOf, mustChange, sql } from "./database.ts";
import type { UserRecord } from "./users.ts";

/** A long-lived token is valid only while its row is live: neither revoked nor expired. */
export interface TokenRow {
  uid: string;
  tokenId: string;
  /** The public id, which users and apps may see. */
  handle: string;
  createdAt: number;
  lastUsedAt: number;
  expiresAt: number;
}

export interface SessionRow extends TokenRow {
  method: string;
  remember: boolean;
  ip: string | null;
  device: string;
}

export type TokenHandle = Pick<TokenRow, "uid" | "handle">;

/** A token that a change affects. A revoked one deletes itself, and any other clears its cached user. */
export interface TokenToInvalidate {
  tokenId: string;
  revoked: 0 | 1;
}

/** The long-lived tokens of these users: all of them, or only those with these handles. */
export interface TokenSelection {
  uids: string[];
  handles?: string[];
}

/** D1 may queue a query for this long, so a revocation can commit this much later than it read the clock. */
const D1_DELAY_MS = 30_000;

export const TOKEN_COLUMNS = sql`uid, token_id AS tokenId, handle, created_at AS createdAt,
  last_used_at AS lastUsedAt, expires_at AS expiresAt`;

/** An SQL condition on a row of `signins`. */
export function isLiveRow(): Statement {
  return sql`revoked = 0 AND expires_at > ${Date.now()}`;
}

/** A query for the expiry of the token's row. It gives nothing unless the row is live. */
export function liveRowExpiry(uid: string, tokenId: string): Statement {
  return sql`SELECT expires_at FROM signins WHERE uid = ${uid} AND token_id = ${tokenId} AND ${isLiveRow()}`;
}

export function insertSessionRow(row: SessionRow): Statement {
  return sql`INSERT INTO signins (kind, uid, token_id, handle, method, remember, ip, device, created_at, last_used_at,
    expires_at) VALUES ('signin', ${row.uid}, ${row.tokenId}, ${row.handle}, ${row.method}, ${row.remember}, ${row.ip},
    ${row.device}, ${row.createdAt}, ${row.lastUsedAt}, ${row.expiresAt})`;
}

/** The user's live sessions, most recently used first, without `exceptHandles` and the first `offset` of the rest. */
export function listSessionRows(uid: string, exceptHandles: string[] = [], offset = 0): Statement<SessionRow> {
  return sql`SELECT ${TOKEN_COLUMNS}, method, remember, ip, device FROM signins
    WHERE uid = ${uid} AND kind = 'signin' AND ${isLiveRow()} AND handle NOT IN ${listOf(exceptHandles)}
    ORDER BY last_used_at DESC, handle DESC LIMIT -1 OFFSET ${offset}`;
}

/** Sessions that are revoked in D1, but whose tokens have not confirmed the invalidation. */
export function listPendingRevocations(uid: string): Statement<TokenHandle> {
  return sql`SELECT uid, handle FROM signins
    WHERE uid = ${uid} AND kind = 'signin' AND revoked AND expires_at > ${Date.now()}`;
}

/** Only for a session whose key was never given out. Any other session must be revoked. */
export function deleteUnusedSessionRow({ uid, tokenId }: TokenRow): Statement {
  return sql`DELETE FROM signins WHERE uid = ${uid} AND token_id = ${tokenId}`;
}

/** Aborts the batch if the row is revoked or gone. */
export function extendTokenRow(uid: string, tokenId: string, usedAt: number, expiresAt: number): Statement[] {
  return mustChange(
    "token_not_revoked",
    sql`UPDATE signins SET last_used_at = ${usedAt}, expires_at = max(expires_at, ${expiresAt})
    WHERE uid = ${uid} AND token_id = ${tokenId} AND revoked = 0`,
  );
}

/** The time by which every user that is cached now has expired, whatever the cache setting was when it was read. */
export function latestCacheExpiry(): number {
  return Date.now() + MAX_CACHE_SECONDS * 1000 + D1_DELAY_MS;
}

/**
 * A revoked row stays until its token confirms the invalidation or its cache must have expired. So if the token is
 * unreachable now, a repeated revocation still finds it.
 */
export function revokeRowsWhere(condition: Statement): Statement {
  return sql`UPDATE signins SET revoked = 1, expires_at = ${latestCacheExpiry()} WHERE (${condition}) AND revoked = 0`;
}

function isSelected({ uids, handles }: TokenSelection): Statement {
  return sql`uid IN ${listOf(uids)} ${handles ? sql`AND handle IN ${listOf(handles)}` : sql``}`;
}

export function revokeTokenRows(selection: TokenSelection, kind?: string): Statement {
  return revokeRowsWhere(kind ? sql`${isSelected(selection)} AND kind = ${kind}` : isSelected(selection));
}

export function revokeByMethod(uid: string, method: string, exceptTokenId?: string): Statement {
  return revokeRowsWhere(sql`uid = ${uid} AND method = ${method} AND token_id IS NOT ${exceptTokenId}`);
}

export function listTokensToInvalidate(selection: TokenSelection): Statement<TokenToInvalidate> {
  return sql`SELECT token_id AS tokenId, revoked FROM signins
    WHERE ${isSelected(selection)} AND expires_at > ${Date.now() - D1_DELAY_MS}`;
}

/**
 * Deletes and returns the revoked rows among `tokenIds`. Those tokens must have cleared their caches. Here and
 * elsewhere, a unary `+` keeps SQLite from using an index for that column.
 */
export function takeRevokedRows({ uids }: TokenSelection, tokenIds: string[]): Statement<TokenToInvalidate> {
  return sql`DELETE FROM signins WHERE uid IN ${listOf(uids)} AND revoked AND +token_id IN ${listOf(tokenIds)}
    RETURNING token_id AS tokenId, revoked`;
}

export function pruneTokenRows(limit: number): Statement {
  return sql`DELETE FROM signins WHERE (uid, token_id) IN
    (SELECT uid, token_id FROM signins WHERE expires_at < ${Date.now()} LIMIT ${limit})`;
}

export function insertOneTimeToken(user: UserRecord, tokenId: string, expiresAt: number): Statement {
  return sql`INSERT OR REPLACE INTO one_time_tokens (uid, token_id, user_token, expires_at)
    VALUES (${user.uid}, ${tokenId}, ${user.userToken}, ${expiresAt})`;
}

/** Deletes and returns the one-time tokens whose UserToken has been replaced, or whose user has been deleted. */
export function takeDeadOneTimeTokens(uids: string[]): Statement<TokenToInvalidate> {
  return sql`DELETE FROM one_time_tokens WHERE uid IN ${listOf(uids)} AND NOT EXISTS
    (SELECT 1 FROM users WHERE users.uid = one_time_tokens.uid AND users.user_token = one_time_tokens.user_token)
    RETURNING token_id AS tokenId, 1 AS revoked`;
}

export function pruneOneTimeTokens(limit: number): Statement {
  return sql`DELETE FROM one_time_tokens WHERE (uid, token_id) IN
    (SELECT uid, token_id FROM one_time_tokens WHERE expires_at < ${Date.now()} LIMIT ${limit})`;
}
