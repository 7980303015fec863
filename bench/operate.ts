/** What the console's overview and searches cost at a million users. */
import type { AdminUserPage } from "../src/protocol/admin-shapes.ts";
import { API_PATH } from "../src/protocol/names.ts";
import { ADMIN_TOKEN } from "./bearers.ts";
import { bundleCounting, costOf } from "./cost.ts";
import { addUsers, NUMBERS } from "./crowd.ts";
import { demand } from "./http.ts";
import type { Plan } from "./load.ts";
import { personNumbered } from "./people.ts";
import { round } from "./report.ts";
import { signUp, startSplitkey } from "./splitkey.ts";

const USERS = 1_000_000;
const OLDEST = "00000001-0000-7000-8000-000000000001";
const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };

const REQUESTS = {
  "overview, 30 days": "stats",
  "overview, a year": "stats?days=366",
  "search, a common word": "users?search=person",
  "search, the oldest's whole address": "users?search=person-1@example.com",
  "search, nothing found": "users?search=smith",
  "search, with umlauts": `users?search=${encodeURIComponent("jürgen größe")}`,
  "users with a role": "users?role=operator",
  "a user's page": `users/${OLDEST}`,
  "events of a type": "events?type=login",
};

export async function operate({ rounds }: Plan): Promise<object> {
  const splitkey = await startSplitkey(await bundleCounting(), { variables: { ADMIN_TOKEN } });
  await signUp(splitkey, personNumbered(0));
  console.error(`Storing ${USERS} users…`);
  await addUsers(splitkey, USERS, 1);
  const aYear = `${NUMBERS} INSERT INTO daily_counts SELECT date('now', -i || ' days'), 'login', value, 1000
    FROM n, json_each('["password", "passkey", "magic-link", "reset", "a", "b", "c", "d", "e", "f"]')`;
  await (await splitkey.miniflare.getD1Database("DB")).prepare(aYear).bind(1, 366).run();

  const ask = <Json>(path: string): Promise<{ json: Json }> =>
    demand(splitkey.port, { path: `${API_PATH}/admin/${path}`, headers });
  const costs: Record<string, object> = {};
  for (const [name, path] of Object.entries(REQUESTS)) costs[name] = await costOf(splitkey, rounds, () => ask(path));

  const [start, found] = [performance.now(), [] as string[]];
  let requests = 0;
  for (let cursor: string | null = ""; cursor !== null; requests++) {
    const { json }: { json: AdminUserPage } = await ask(`users?search=son-1@&cursor=${cursor}`);
    found.push(...json.users.map(({ uid }) => uid));
    cursor = json.cursor;
  }
  if (`${found}` !== OLDEST) throw new Error(`The search found ${found}.`);
  const throughAll = { requests, ms: round(performance.now() - start, 0) };
  console.table(costs);
  console.log(
    `Finding the oldest user by a part of their address takes ${requests} requests, and ${throughAll.ms} ms.`,
  );
  return { costs, throughAll };
}
