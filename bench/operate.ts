/** Measures the console's overview and searches with a million users. */
import type { AdminUserPage } from "../src/protocol/admin-shapes.ts";
import { API_PATH } from "../src/protocol/names.ts";
import { ADMIN_TOKEN } from "./bearer-tokens.ts";
import { bundleCountingWorker, measureCost } from "./cost.ts";
import { sendOrThrow } from "./http.ts";
import type { Plan } from "./load.ts";
import { makePerson } from "./people.ts";
import { round } from "./report.ts";
import { addUsers, NUMBERS_CTE } from "./seed-users.ts";
import { signUp, startSplitkey } from "./splitkey.ts";

const USERS = 1_000_000;
const OLDEST_UID = "00000001-0000-7000-8000-000000000001";
const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };

/** The labels are keys of the `--json` output. */
const REQUESTS = {
  "overview, 30 days": "stats",
  "overview, a year": "stats?days=366",
  "search, a common word": "users?search=person",
  "search, the oldest's whole address": "users?search=person-1@example.com",
  "search, nothing found": "users?search=smith",
  "search, with umlauts": `users?search=${encodeURIComponent("jürgen größe")}`,
  "users with a role": "users?role=operator",
  "a user's page": `users/${OLDEST_UID}`,
  "events of a type": "events?type=login",
};

export async function operate({ rounds }: Plan): Promise<object> {
  const splitkey = await startSplitkey(await bundleCountingWorker(), { variables: { ADMIN_TOKEN } });
  await signUp(splitkey, makePerson(0));
  console.error(`Storing ${USERS} users…`);
  await addUsers(splitkey, USERS, 1);
  const insertYearOfCounts = `${NUMBERS_CTE} INSERT INTO daily_counts SELECT date('now', -i || ' days'), 'login', value, 1000
    FROM n, json_each('["password", "passkey", "magic-link", "reset", "a", "b", "c", "d", "e", "f"]')`;
  await (await splitkey.miniflare.getD1Database("DB")).prepare(insertYearOfCounts).bind(1, 366).run();

  const getAdmin = <Json>(path: string): Promise<{ json: Json }> =>
    sendOrThrow(splitkey.port, { path: `${API_PATH}/admin/${path}`, headers });
  const costs: Record<string, object> = {};
  for (const [name, path] of Object.entries(REQUESTS))
    costs[name] = await measureCost(splitkey, rounds, () => getAdmin(path));

  const start = performance.now();
  const found: string[] = [];
  let requests = 0;
  for (let cursor: string | null = ""; cursor !== null; requests++) {
    const { json }: { json: AdminUserPage } = await getAdmin(`users?search=son-1@&cursor=${cursor}`);
    found.push(...json.users.map(({ uid }) => uid));
    cursor = json.cursor;
  }
  if (`${found}` !== OLDEST_UID) throw new Error(`The search found ${found}.`);
  const throughAll = { requests, ms: round(performance.now() - start, 0) };
  console.table(costs);
  console.log(
    `Finding the oldest user by part of their email address takes ${requests} requests and ${throughAll.ms} ms.`,
  );
  return { costs, throughAll };
}
