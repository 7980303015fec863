/** The index of links and challenges. It exists so that they can be deleted with their user or UserToken. */
import { listOf, type Statement, sql } from "./database.ts";
import type { TokenToInvalidate } from "./token-index.ts";
import type { UserRecord } from "./users.ts";

export function insertOneTimeToken(user: UserRecord, tokenId: string, expiresAt: number): Statement {
  return sql`INSERT OR REPLACE INTO one_time_tokens (uid, token_id, user_token, expires_at)
    VALUES (${user.uid}, ${tokenId}, ${user.userToken}, ${expiresAt})`;
}

/** Removes and returns those whose UserToken no user has any more. */
export function takeDeadOneTimeTokens(uids: string[]): Statement<TokenToInvalidate> {
  return sql`DELETE FROM one_time_tokens WHERE uid IN ${listOf(uids)} AND NOT EXISTS
    (SELECT 1 FROM users WHERE users.uid = one_time_tokens.uid AND users.user_token = one_time_tokens.user_token)
    RETURNING token_id AS tokenId, 1 AS revoked`;
}

export function pruneOneTimeTokens(limit: number): Statement {
  return sql`DELETE FROM one_time_tokens WHERE (uid, token_id) IN
    (SELECT uid, token_id FROM one_time_tokens WHERE expires_at < ${Date.now()} LIMIT ${limit})`;
}
