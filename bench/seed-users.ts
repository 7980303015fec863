/** Fills the database with many users, by duplicating a real user in SQL. */
import { USERS } from "./people.ts";
import { round } from "./report.ts";
import type { Runtime } from "./runtime.ts";

const USERS_PER_BATCH = 10_000;

/** An SQL expression for the uid of duplicate number `i`. */
export const NUMBERED_UID = "printf('%08x-0000-7000-8000-%012x', i, i)";
/**
 * Counts `i` from the first bound value up to, but excluding, the second. The cast is needed because D1 binds a number
 * as a real.
 */
export const NUMBERS_CTE =
  "WITH RECURSIVE n(i) AS (SELECT CAST(?1 AS INTEGER) UNION ALL SELECT i + 1 FROM n WHERE i + 1 < ?2)";

/**
 * Duplicates one real user, with one session and one event each, until there are `count` users. Returns the bytes that
 * one row of each table takes.
 */
export async function addUsers(
  { miniflare }: Runtime,
  count: number,
  existingUsers = USERS,
): Promise<Record<string, number>> {
  const db = await miniflare.getD1Database("DB");
  const templateUid = await db.prepare("SELECT uid FROM users").first<string>("uid");
  const inserts = {
    bytesPerUser: `INSERT INTO users (uid, email, email_verified, user_token, verifier, created_at, last_login_at,
      last_login_ip, last_used_at) SELECT ${NUMBERED_UID}, 'person-' || i || '@example.com', 1, user_token, verifier, created_at,
      last_login_at, last_login_ip, last_used_at FROM n, users WHERE uid = ?3`,
    bytesPerSignin: `INSERT INTO signins SELECT ${NUMBERED_UID}, lower(hex(randomblob(32))), handle, method, remember, revoked, ip,
      device, created_at, last_used_at, expires_at, kind, client_id, scope, org_id FROM n, (SELECT * FROM signins WHERE uid = ?3 LIMIT 1)`,
    bytesPerEvent: `INSERT INTO events (id, uid, type, reason, ip, at) SELECT ${NUMBERED_UID}, ${NUMBERED_UID}, type, reason, ip, at
      FROM n, (SELECT * FROM events WHERE uid = ?3 AND type = 'login' LIMIT 1)`,
  };
  const databaseSize = async (): Promise<number> => (await db.prepare("SELECT 1").run()).meta.size_after;
  const bytes: Record<string, number> = {};
  for (const [name, insert] of Object.entries(inserts)) {
    const before = await databaseSize();
    for (let from = existingUsers; from < count; from += USERS_PER_BATCH) {
      await db
        .prepare(`${NUMBERS_CTE} ${insert}`)
        .bind(from, Math.min(from + USERS_PER_BATCH, count), templateUid)
        .run();
    }
    bytes[name] = round(((await databaseSize()) - before) / (count - existingUsers), 0);
  }
  const stored = await db.prepare("SELECT count(*) AS users FROM users").first<number>("users");
  if (stored !== count) throw new Error(`${stored} users are stored, not ${count}.`);
  await db.prepare("UPDATE user_count SET count = ?").bind(count).run();
  return bytes;
}
