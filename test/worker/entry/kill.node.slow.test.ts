import { once } from "node:events";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { send, sendOrThrow } from "../../../bench/http.ts";
import { makeMany, runLoad } from "../../../bench/load.ts";
import { makePerson } from "../../../bench/people.ts";
import { bundle, CONFIG, stopRuntimes } from "../../../bench/runtime.ts";
import { HASH, login, register, signUp, startSplitkey } from "../../../bench/splitkey.ts";
import { cleanUp, makeFolder } from "../../support/command.ts";

afterAll(() => stopRuntimes().finally(cleanUp));

const statusOf = async ({ port }, { headers }) => (await send(port, { path: "/auth/api/account", headers })).status;

test("every acknowledged registration, session and revocation persists after the runtime is killed under load", async () => {
  const [script, options] = [await bundle(CONFIG), { resourcePersistencePath: makeFolder() }];
  const acknowledged = { registered: [], live: [], revoked: [] };
  let splitkey = await startSplitkey(script, { options });
  await makeMany(4, async (number) => acknowledged.live.push(await signUp(splitkey, makePerson(number))));
  let people = 4;

  /** Records each step once it has answered. A session whose revocation is in progress may end up in either state. */
  async function runUserFlow() {
    const person = makePerson(people++);
    const path = people % 2 ? "/auth/api/logout" : "/auth/api/logout/everywhere";
    await register(splitkey, person);
    acknowledged.registered.push(person);
    const toRevoke = await login(splitkey, person);
    await sendOrThrow(splitkey.port, { method: "POST", path, headers: toRevoke.headers });
    acknowledged.revoked.push(toRevoke);
    acknowledged.live.push(await login(splitkey, person));
  }

  for (const killAt of [20, 45, 70]) {
    const { process: runtime } = splitkey;
    const [ended, interrupted] = [once(runtime, "exit"), []];
    async function work() {
      await runUserFlow().catch((error) => (runtime.killed ? interrupted.push(error) : Promise.reject(error)));
      if (acknowledged.live.length >= killAt) runtime.kill("SIGKILL");
    }
    await runLoad(work, () => !runtime.killed);
    expect(await ended).toEqual([null, "SIGKILL"]);
    expect(interrupted.length).toBeGreaterThan(0);

    await stopRuntimes();
    splitkey = await startSplitkey(script, { options });
    for (const session of acknowledged.live) expect(await statusOf(splitkey, session), session.email).toBe(200);
    for (const session of acknowledged.revoked) expect(await statusOf(splitkey, session), session.email).toBe(401);
    for (const person of acknowledged.registered.splice(0)) await login(splitkey, person);
  }
  expect(acknowledged.revoked.length).toBeGreaterThanOrEqual(66);
});

test("every acknowledged registration gets its email and its webhook after the runtime is killed under load", async () => {
  const [queue, links, webhookEmails, registered] = [new Map(), new Map(), new Set(), []];
  let [splitkey, people, losesJobs] = [undefined, 0, false];
  async function outside(request) {
    const json = await request.json();
    // The kill comes while a request has committed its change and not yet queued the job.
    if (losesJobs && json[0]?.body.what === "webhook") splitkey.process.kill("SIGKILL");
    else if (Array.isArray(json)) for (const { body } of json) queue.set(crypto.randomUUID(), body);
    else webhookEmails.add(json.data.email);
    return new Response(null, { status: 204 });
  }
  async function deliver() {
    const messages = [...queue].slice(0, 10).map(([id, body]) => ({ id, body, timestamp: new Date(), attempts: 1 }));
    const { explicitAcks } = await (await splitkey.miniflare.getWorker()).queue("jobs", messages);
    for (const id of explicitAcks) queue.delete(id);
  }
  const script = await bundle(CONFIG, join(import.meta.dirname, "../support/durable-queue.ts"));
  const variables = { WEBHOOK_URL: "https://app.example/hook", WEBHOOK_SECRET: `whsec_${"A".repeat(32)}` };
  const setup = { variables, links, outside, options: { resourcePersistencePath: makeFolder() } };

  for (const killAt of [20, 40]) {
    [splitkey, losesJobs] = [await startSplitkey(script, setup), false];
    const { process: runtime } = splitkey;
    const unlessKilled = (error) => runtime.killed || Promise.reject(error);
    async function work() {
      const person = makePerson(people++);
      await register(splitkey, person).then(() => registered.push(person), unlessKilled);
      losesJobs = registered.length >= killAt;
    }
    async function consume() {
      while (!runtime.killed) await deliver().catch(unlessKilled);
    }
    await Promise.all([runLoad(work, () => !runtime.killed), consume()]);
    await stopRuntimes();
  }

  [splitkey, losesJobs] = [await startSplitkey(script, setup), false];
  const db = await splitkey.miniflare.getD1Database("DB");
  expect((await db.prepare("UPDATE outbox SET created_at = 0").run()).meta.changes).toBeGreaterThanOrEqual(2);
  await (await splitkey.miniflare.getWorker()).scheduled();
  for (let batches = 0; queue.size > 0 && batches < 100; batches++) await deliver();

  const { results: stored } = await db.prepare("SELECT email FROM users").all();
  expect([...webhookEmails].sort()).toEqual(stored.map(({ email }) => email).sort());
  for (const { email, headers } of registered) {
    const body = { ...links.get(`${email} verify`), passwordHash: HASH };
    expect((await send(splitkey.port, { path: "/auth/api/email/verify", headers, body })).status, email).toBe(200);
  }
});
