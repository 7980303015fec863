import { commit, sql } from "../../base/store/database.ts";
import { UNUSED_CLIENT_MS } from "./clients/store.ts";
import { RETIRED_KEY_MS } from "./signing-keys.ts";

const BATCH_ROWS = 1000;
/** At most this many unused self-registered clients are kept. Older ones are deleted before their week is over. */
const MAX_UNUSED_CLIENTS = 10_000;

/** Deletes unused clients, expired device requests and retired signing keys. */
export async function cleanUpOAuth(db: D1Database): Promise<void> {
  const now = Date.now();
  await commit(db, [
    sql`DELETE FROM oauth_clients WHERE id IN (SELECT id FROM oauth_clients WHERE prune_at < ${now} LIMIT ${BATCH_ROWS})`,
    sql`DELETE FROM oauth_clients WHERE id IN (SELECT id FROM oauth_clients WHERE prune_at <= ${now + UNUSED_CLIENT_MS}
      ORDER BY prune_at DESC LIMIT ${5 * BATCH_ROWS} OFFSET ${MAX_UNUSED_CLIENTS})`,
    // Keep these for an extra hour, so that a device that is still polling gets `expired_token`.
    sql`DELETE FROM oauth_devices WHERE code_digest IN
      (SELECT code_digest FROM oauth_devices WHERE expires_at < ${now - 3_600_000} LIMIT ${5 * BATCH_ROWS})`,
    sql`DELETE FROM signing_keys WHERE retired_at < ${now - RETIRED_KEY_MS}`,
  ]);
}
