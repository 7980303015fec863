/** Whether a check and a sign-in get slower as the tables grow. */
import { inTurn, makeMany, type Plan, race } from "./load.ts";
import { personNumbered, USERS } from "./people.ts";
import { printSpeeds, ratioOf, round } from "./report.ts";
import { bundle, CONFIG, type Runtime } from "./runtime.ts";
import { check, login, signUp, startSplitkey } from "./splitkey.ts";

const SIZES = { small: 10_000, large: 1_000_000 };
const USERS_PER_BATCH = 10_000;

export async function scale(plan: Plan): Promise<object> {
  const script = await bundle(CONFIG);
  const [small, large] = [await withUsers(script, SIZES.small), await withUsers(script, SIZES.large)];
  const speeds = {
    ...(await race({ "check, 10,000": small.check, "check, 1,000,000": large.check }, plan)),
    ...(await race({ "sign-in, 10,000": small.login, "sign-in, 1,000,000": large.login }, plan)),
  };
  const result = {
    check: ratioOf(speeds["check, 1,000,000"], speeds["check, 10,000"]),
    login: ratioOf(speeds["sign-in, 1,000,000"], speeds["sign-in, 10,000"]),
    ...large.bytes,
  };
  printSpeeds(speeds);
  console.table(result);
  return result;
}

/** The lease is off, so that every check reads D1. */
async function withUsers(script: string, count: number) {
  console.error(`Storing ${count} users…`);
  const splitkey = await startSplitkey(script, { variables: { USER_LEASE_SECONDS: "0" } });
  const people = await makeMany(USERS, (number) => signUp(splitkey, personNumbered(number)));
  return {
    bytes: await addUsers(splitkey, count),
    check: inTurn(people, (person) => check(splitkey, person)),
    login: inTurn(people, (person) => login(splitkey, person)),
  };
}

/** Copies one real user, with one sign-in and one event each, until there are `count`. Gives what a row takes. */
async function addUsers({ miniflare }: Runtime, count: number): Promise<Record<string, number>> {
  const db = await miniflare.getD1Database("DB");
  const model = await db.prepare("SELECT uid FROM users").first<string>("uid");
  const numbers = "WITH RECURSIVE n(i) AS (SELECT ?1 UNION ALL SELECT i + 1 FROM n WHERE i + 1 < ?2)";
  const uid = "printf('%08x-0000-7000-8000-%012x', i, i)";
  const copies = {
    bytesPerUser: `INSERT INTO users (uid, email, email_verified, user_token, verifier, created_at, last_login_at,
      last_login_ip, last_used_at) SELECT ${uid}, 'person-' || i || '@example.com', 1, user_token, verifier, created_at,
      last_login_at, last_login_ip, last_used_at FROM n, users WHERE uid = ?3`,
    bytesPerSignin: `INSERT INTO signins SELECT ${uid}, lower(hex(randomblob(32))), handle, method, remember, revoked, ip,
      device, created_at, last_used_at, expires_at, kind, client_id, scope FROM n, (SELECT * FROM signins WHERE uid = ?3 LIMIT 1)`,
    bytesPerEvent: `INSERT INTO events (id, uid, type, reason, ip, at) SELECT ${uid}, ${uid}, type, reason, ip, at
      FROM n, (SELECT * FROM events WHERE uid = ?3 AND type = 'login' LIMIT 1)`,
  };
  const bytesNow = async (): Promise<number> => (await db.prepare("SELECT 1").run()).meta.size_after;
  const bytes: Record<string, number> = {};
  for (const [name, copy] of Object.entries(copies)) {
    const before = await bytesNow();
    for (let from = USERS; from < count; from += USERS_PER_BATCH) {
      await db
        .prepare(`${numbers} ${copy}`)
        .bind(from, Math.min(from + USERS_PER_BATCH, count), model)
        .run();
    }
    bytes[name] = round(((await bytesNow()) - before) / (count - USERS), 0);
  }
  const stored = await db.prepare("SELECT count(*) AS users FROM users").first<number>("users");
  if (stored !== count) throw new Error(`${stored} users are stored, not ${count}.`);
  return bytes;
}
