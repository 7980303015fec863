/** Bearer tokens have rows in the same index as sessions, so whatever revokes a user's sessions revokes them too. */

import type { Statement } from "../../base/store/database.ts";
import { sql } from "../../base/store/database.ts";
import type { TokenRow } from "../../base/store/token-index.ts";
import { isLiveRow, TOKEN_COLUMNS } from "../../base/store/token-index.ts";

export interface BearerRow extends TokenRow {
  /** The name of the client or of the key. */
  name: string;
  /** Scopes, separated by spaces. */
  scope: string | null;
  clientId: string | null;
  orgId: string | null;
}

/** The user's live tokens of one kind, most recently used first. */
export function listBearerRows(uid: string, kind: string): Statement<BearerRow> {
  return sql`SELECT ${TOKEN_COLUMNS}, device AS name, scope, client_id AS clientId, org_id AS orgId FROM signins
    WHERE uid = ${uid} AND kind = ${kind} AND ${isLiveRow()} ORDER BY last_used_at DESC, handle DESC`;
}

export function insertBearerRow(row: BearerRow, kind: string, ip: string | null): Statement {
  return sql`INSERT INTO signins (kind, uid, token_id, handle, method, remember, ip, device, created_at, last_used_at,
    expires_at, client_id, scope, org_id) VALUES (${kind}, ${row.uid}, ${row.tokenId}, ${row.handle}, ${kind}, 1, ${ip},
    ${row.name}, ${row.createdAt}, ${row.lastUsedAt}, ${row.expiresAt}, ${row.clientId}, ${row.scope}, ${row.orgId})`;
}
