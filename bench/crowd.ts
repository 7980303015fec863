/** Many users, stored by SQL as copies of a real one. */
import { USERS } from "./people.ts";
import { round } from "./report.ts";
import type { Runtime } from "./runtime.ts";

const USERS_PER_BATCH = 10_000;

/** The uid of copy number `i`, in SQL. */
export const COPY_UID = "printf('%08x-0000-7000-8000-%012x', i, i)";
/** Counts `i` from the first bound value to before the second. D1 binds a number as a real. */
export const NUMBERS =
  "WITH RECURSIVE n(i) AS (SELECT CAST(?1 AS INTEGER) UNION ALL SELECT i + 1 FROM n WHERE i + 1 < ?2)";

/** Copies one real user, with one sign-in and one event each, until there are `count`. Gives what a row takes. */
export async function addUsers({ miniflare }: Runtime, count: number, real = USERS): Promise<Record<string, number>> {
  const db = await miniflare.getD1Database("DB");
  const model = await db.prepare("SELECT uid FROM users").first<string>("uid");
  const copies = {
    bytesPerUser: `INSERT INTO users (uid, email, email_verified, user_token, verifier, created_at, last_login_at,
      last_login_ip, last_used_at) SELECT ${COPY_UID}, 'person-' || i || '@example.com', 1, user_token, verifier, created_at,
      last_login_at, last_login_ip, last_used_at FROM n, users WHERE uid = ?3`,
    bytesPerSignin: `INSERT INTO signins SELECT ${COPY_UID}, lower(hex(randomblob(32))), handle, method, remember, revoked, ip,
      device, created_at, last_used_at, expires_at, kind, client_id, scope, org_id FROM n, (SELECT * FROM signins WHERE uid = ?3 LIMIT 1)`,
    bytesPerEvent: `INSERT INTO events (id, uid, type, reason, ip, at) SELECT ${COPY_UID}, ${COPY_UID}, type, reason, ip, at
      FROM n, (SELECT * FROM events WHERE uid = ?3 AND type = 'login' LIMIT 1)`,
  };
  const bytesNow = async (): Promise<number> => (await db.prepare("SELECT 1").run()).meta.size_after;
  const bytes: Record<string, number> = {};
  for (const [name, copy] of Object.entries(copies)) {
    const before = await bytesNow();
    for (let from = real; from < count; from += USERS_PER_BATCH) {
      await db
        .prepare(`${NUMBERS} ${copy}`)
        .bind(from, Math.min(from + USERS_PER_BATCH, count), model)
        .run();
    }
    bytes[name] = round(((await bytesNow()) - before) / (count - real), 0);
  }
  const stored = await db.prepare("SELECT count(*) AS users FROM users").first<number>("users");
  if (stored !== count) throw new Error(`${stored} users are stored, not ${count}.`);
  await db.prepare("UPDATE user_count SET count = ?").bind(count).run();
  return bytes;
}
