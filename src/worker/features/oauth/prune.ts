import { commit, sql } from "../../base/store/database.ts";
import { UNUSED_MS } from "./clients/store.ts";
import { OVERLAP_MS } from "./signing-keys.ts";

const ROWS = 1000;
/** Of the clients that strangers have made known and nobody uses, only the newest so many stay for their week. */
const MAX_UNUSED = 10_000;

/** Clients that nobody uses, devices that nobody answered, and retired keys. */
export async function pruneOAuth(db: D1Database): Promise<void> {
  const now = Date.now();
  await commit(db, [
    sql`DELETE FROM oauth_clients WHERE id IN (SELECT id FROM oauth_clients WHERE prune_at < ${now} LIMIT ${ROWS})`,
    sql`DELETE FROM oauth_clients WHERE id IN (SELECT id FROM oauth_clients WHERE prune_at <= ${now + UNUSED_MS}
      ORDER BY prune_at DESC LIMIT ${5 * ROWS} OFFSET ${MAX_UNUSED})`,
    // An hour late, so that a device which still asks is told that its code has expired.
    sql`DELETE FROM oauth_devices WHERE code_digest IN
      (SELECT code_digest FROM oauth_devices WHERE expires_at < ${now - 3_600_000} LIMIT ${5 * ROWS})`,
    sql`DELETE FROM signing_keys WHERE retired_at < ${now - OVERLAP_MS}`,
  ]);
}
