/**
 * Measures what organisations cost. Compares a session check that requires a permission with a plain check, and a large
 * organisation with a smaller one.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import type { MemberPage, OrgReply } from "../src/protocol/org-shapes.ts";
import type { ErrorReply, Verdict } from "../src/protocol/shapes.ts";
import { verifySession } from "./bearer-tokens.ts";
import { bundleCountingWorker, measureCost, takeCounts } from "./cost.ts";
import { send, sendOrThrow } from "./http.ts";
import { makeMany, measureSpeeds, measureSpeedsAfterPauses, type Plan, roundRobin, type Task } from "./load.ts";
import { makePerson, type Person, USERS } from "./people.ts";
import { medianRatio, printSpeeds, round } from "./report.ts";
import { bundle, CONFIG, stopRuntimes } from "./runtime.ts";
import { addUsers, NUMBERED_UID, NUMBERS_CTE } from "./seed-users.ts";
import { type Splitkey, signUp, startSplitkey } from "./splitkey.ts";

export const ORG_SETTINGS = { ORGS_ENABLED: "true", ORG_ROLES: { member: ["notes:read", "notes:write"] } };
const SAMPLES = 15;

export async function teams(plan: Plan): Promise<object> {
  const ratios = await measureChecks(plan);
  await stopRuntimes();
  const script = await bundleCountingWorker();
  const costs = { ...(await measureManagement(script, 1000)), ...(await measureManagement(script, 10_000)) };
  console.table(ratios);
  console.table(costs);
  return { ratios, costs };
}

async function measureChecks(plan: Plan): Promise<Record<string, number>> {
  const splitkey = await startSplitkey(await bundle(CONFIG), { variables: ORG_SETTINGS });
  const db = await splitkey.miniflare.getD1Database("DB");
  const insertOrgs = `${NUMBERS_CTE} INSERT INTO orgs (id, slug, name, created_at)
    SELECT ${NUMBERED_UID}, 'some-company-' || i, 'Some Company Number ' || i, 0 FROM n`;
  await db.prepare(insertOrgs).bind(0, 100).run();
  /** Signs up users who are each in `count` organisations. Their checks name the last of those organisations. */
  async function createCheckTask(count: number, firstNumber: number): Promise<Task> {
    const people = await makeMany(USERS, (number) => signUp(splitkey, makePerson(firstNumber + number)));
    if (count === 0) return roundRobin(people, (person) => verifySession(splitkey, person));
    const insertMemberships = `INSERT INTO memberships SELECT id, uid, 'member', 0 FROM (SELECT id FROM orgs ORDER BY id LIMIT ?), users
      WHERE email IN (SELECT value FROM json_each(?))`;
    await db
      .prepare(insertMemberships)
      .bind(count, JSON.stringify(people.map(({ email }) => email)))
      .run();
    return roundRobin(people, (person) => checkPermission(splitkey, person, `some-company-${count - 1}`));
  }
  const tasks = {
    plain: await createCheckTask(0, 0),
    "permission, in 1": await createCheckTask(1, USERS),
    "permission, in 100": await createCheckTask(100, 2 * USERS),
  };
  const awake = await measureSpeeds(tasks, plan);
  const asleep = await measureSpeedsAfterPauses(tasks, USERS, plan);
  for (const speeds of [asleep, awake]) printSpeeds(speeds);
  return {
    permissionAsleep: medianRatio(asleep["permission, in 1"], asleep.plain),
    permissionIn100Asleep: medianRatio(asleep["permission, in 100"], asleep.plain),
    permission: medianRatio(awake["permission, in 1"], awake.plain),
    permissionIn100: medianRatio(awake["permission, in 100"], awake.plain),
  };
}

function checkPermission({ port }: Splitkey, { email, headers }: Person, org: string): Promise<unknown> {
  const body = { cookie: headers.Cookie, key: headers[KEY_HEADER], org, permission: "notes:write" };
  return sendOrThrow<Verdict>(
    port,
    { path: `${API_PATH}/verify/session`, body },
    ({ user, membership }) => user?.email === email && membership?.org.slug === org,
  );
}

/** Every member has one session, whose cached user must be invalidated. */
async function measureManagement(script: string, size: number): Promise<Record<string, object>> {
  const splitkey = await startSplitkey(script, { variables: ORG_SETTINGS });
  const { port } = splitkey;
  const { headers } = await signUp(splitkey, makePerson(0));
  await addUsers(splitkey, size, 1);
  const { org } = (await sendOrThrow<OrgReply>(port, { path: `${API_PATH}/orgs`, headers, body: { name: "Acme" } }))
    .json;
  const db = await splitkey.miniflare.getD1Database("DB");
  await db.prepare("INSERT OR IGNORE INTO memberships SELECT ?, uid, 'member', 0 FROM users").bind(org.id).run();
  const { json: ids } = await sendOrThrow<string[]>(port, { path: `/token-ids?count=${size}` });
  const setTokenIds = `UPDATE signins SET token_id = value FROM (SELECT key AS i, value FROM json_each(?)) WHERE uid = ${NUMBERED_UID}`;
  await db.prepare(setTokenIds).bind(JSON.stringify(ids)).run();

  const path = `${API_PATH}/orgs/${org.id}`;
  const list = (): Promise<{ json: MemberPage }> =>
    sendOrThrow(port, { path: `${path}/members`, headers }, ({ members }) => members.length === 50);
  const { members } = (await list()).json;
  const invite = (index: number): Promise<unknown> =>
    sendOrThrow(port, { path: `${path}/invitations`, headers, body: { email: `new-${index}@example.com` } });
  const remove = (index: number): Promise<unknown> =>
    sendOrThrow(port, { method: "DELETE", path: `${path}/members/${members[index]?.uid}`, headers });
  const costs = {
    [`list 50 of ${size}`]: await measureCost(splitkey, SAMPLES, list),
    [`invite to ${size}`]: await measureCost(splitkey, SAMPLES, invite),
    [`remove from ${size}`]: await measureCost(splitkey, SAMPLES, remove),
  };

  const start = performance.now();
  const { json } = await send<ErrorReply>(port, { method: "DELETE", path, headers });
  if (json.error?.reason !== "goesOn")
    throw new Error("The deletion did not report that it continues in the background.");
  const answeredMs = round(performance.now() - start);
  for (let tries = 0; await db.prepare("SELECT 1 FROM orgs").first(); tries++, await sleep(500)) {
    if (tries > 1800) throw new Error("The deletion did not finish.");
  }
  const doneMs = round(performance.now() - start, 0);
  const { "object calls": calls = 0 } = await takeCounts(splitkey);
  if (calls < size - SAMPLES) throw new Error(`Only ${calls} tokens were invalidated.`);
  await stopRuntimes();
  // The labels are keys of the `--json` output. "All told" is the time until every session has been invalidated.
  return {
    ...costs,
    [`delete ${size}: answer`]: { ms: answeredMs },
    [`delete ${size}: all told`]: { ms: doneMs, "object calls": calls },
  };
}
