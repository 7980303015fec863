/** What organisations cost: a check with a permission against a plain one, and a large team against a smaller one. */
import { setTimeout as sleep } from "node:timers/promises";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import type { MemberPage, OrgReply } from "../src/protocol/org-shapes.ts";
import type { ErrorReply, Verdict } from "../src/protocol/shapes.ts";
import { verifySession } from "./bearers.ts";
import { bundleCounting, costOf, countsOf } from "./cost.ts";
import { addUsers, COPY_UID, NUMBERS } from "./crowd.ts";
import { demand, send } from "./http.ts";
import { inTurn, makeMany, type Plan, race, raceAfterPauses, type Work } from "./load.ts";
import { type Person, personNumbered, USERS } from "./people.ts";
import { printSpeeds, ratioOf, round } from "./report.ts";
import { bundle, CONFIG, stopRuntimes } from "./runtime.ts";
import { type Splitkey, signUp, startSplitkey } from "./splitkey.ts";

export const TEAMS = { ORGS_ENABLED: "true", ORG_ROLES: { member: ["notes:read", "notes:write"] } };
const SAMPLES = 15;

export async function teams(plan: Plan): Promise<object> {
  const ratios = await checks(plan);
  await stopRuntimes();
  const script = await bundleCounting();
  const costs = { ...(await managing(script, 1000)), ...(await managing(script, 10_000)) };
  console.table(ratios);
  console.table(costs);
  return { ratios, costs };
}

async function checks(plan: Plan): Promise<Record<string, number>> {
  const splitkey = await startSplitkey(await bundle(CONFIG), { variables: TEAMS });
  const db = await splitkey.miniflare.getD1Database("DB");
  const orgs = `${NUMBERS} INSERT INTO orgs (id, slug, name, created_at)
    SELECT ${COPY_UID}, 'some-company-' || i, 'Some Company Number ' || i, 0 FROM n`;
  await db.prepare(orgs).bind(0, 100).run();
  /** Each asks about the last of their organisations. */
  async function inOrgs(count: number, firstNumber: number): Promise<Work> {
    const people = await makeMany(USERS, (number) => signUp(splitkey, personNumbered(firstNumber + number)));
    if (count === 0) return inTurn(people, (person) => verifySession(splitkey, person));
    const joining = `INSERT INTO memberships SELECT id, uid, 'member', 0 FROM (SELECT id FROM orgs ORDER BY id LIMIT ?), users
      WHERE email IN (SELECT value FROM json_each(?))`;
    await db
      .prepare(joining)
      .bind(count, JSON.stringify(people.map(({ email }) => email)))
      .run();
    return inTurn(people, (person) => checkPermission(splitkey, person, `some-company-${count - 1}`));
  }
  const works = {
    plain: await inOrgs(0, 0),
    "permission, in 1": await inOrgs(1, USERS),
    "permission, in 100": await inOrgs(100, 2 * USERS),
  };
  const [awake, asleep] = [await race(works, plan), await raceAfterPauses(works, USERS, plan)];
  for (const speeds of [asleep, awake]) printSpeeds(speeds);
  return {
    permissionAsleep: ratioOf(asleep["permission, in 1"], asleep.plain),
    permissionIn100Asleep: ratioOf(asleep["permission, in 100"], asleep.plain),
    permission: ratioOf(awake["permission, in 1"], awake.plain),
    permissionIn100: ratioOf(awake["permission, in 100"], awake.plain),
  };
}

function checkPermission({ port }: Splitkey, { email, headers }: Person, org: string): Promise<unknown> {
  const body = { cookie: headers.Cookie, key: headers[KEY_HEADER], org, permission: "notes:write" };
  return demand<Verdict>(
    port,
    { path: `${API_PATH}/verify/session`, body },
    ({ user, membership }) => user?.email === email && membership?.org.slug === org,
  );
}

/** Every member has one sign-in, whose token must be told. */
async function managing(script: string, size: number): Promise<Record<string, object>> {
  const splitkey = await startSplitkey(script, { variables: TEAMS });
  const [{ port }, { headers }] = [splitkey, await signUp(splitkey, personNumbered(0))];
  await addUsers(splitkey, size, 1);
  const { org } = (await demand<OrgReply>(port, { path: `${API_PATH}/orgs`, headers, body: { name: "Acme" } })).json;
  const db = await splitkey.miniflare.getD1Database("DB");
  await db.prepare("INSERT OR IGNORE INTO memberships SELECT ?, uid, 'member', 0 FROM users").bind(org.id).run();
  const { json: ids } = await demand<string[]>(port, { path: `/token-ids?count=${size}` });
  const naming = `UPDATE signins SET token_id = value FROM (SELECT key AS i, value FROM json_each(?)) WHERE uid = ${COPY_UID}`;
  await db.prepare(naming).bind(JSON.stringify(ids)).run();

  const path = `${API_PATH}/orgs/${org.id}`;
  const list = (): Promise<{ json: MemberPage }> =>
    demand(port, { path: `${path}/members`, headers }, ({ members }) => members.length === 50);
  const { members } = (await list()).json;
  const invite = (turn: number): Promise<unknown> =>
    demand(port, { path: `${path}/invitations`, headers, body: { email: `new-${turn}@example.com` } });
  const remove = (turn: number): Promise<unknown> =>
    demand(port, { method: "DELETE", path: `${path}/members/${members[turn]?.uid}`, headers });
  const costs = {
    [`list 50 of ${size}`]: await costOf(splitkey, SAMPLES, list),
    [`invite to ${size}`]: await costOf(splitkey, SAMPLES, invite),
    [`remove from ${size}`]: await costOf(splitkey, SAMPLES, remove),
  };

  const start = performance.now();
  const { json } = await send<ErrorReply>(port, { method: "DELETE", path, headers });
  if (json.error?.reason !== "goesOn") throw new Error("The deletion did not say that it goes on.");
  const answeredMs = round(performance.now() - start);
  for (let tries = 0; await db.prepare("SELECT 1 FROM orgs").first(); tries++, await sleep(500)) {
    if (tries > 1800) throw new Error("The deletion did not end.");
  }
  const doneMs = round(performance.now() - start, 0);
  const { "object calls": calls = 0 } = await countsOf(splitkey);
  if (calls < size - SAMPLES) throw new Error(`Only ${calls} tokens were told.`);
  await stopRuntimes();
  return {
    ...costs,
    [`delete ${size}: answer`]: { ms: answeredMs },
    [`delete ${size}: all told`]: { ms: doneMs, "object calls": calls },
  };
}
