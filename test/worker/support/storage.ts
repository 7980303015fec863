import {
  evictDurableObject,
  listDurableObjectIds,
  reset,
  runDurableObjectAlarm,
  runInDurableObject,
} from "cloudflare:test";
import { env } from "cloudflare:workers";

export const GONE = { records: [], alarm: null };

/** The objects that have been called since the last `resetStorage`. */
const usedIds = new Set();
const NAMESPACE = Object.getPrototypeOf(env.AUTH_TOKENS);
for (const method of ["get", "getByName"]) {
  const real = NAMESPACE[method];
  NAMESPACE[method] = function (...args) {
    const stub = real.apply(this, args);
    usedIds.add(`${stub.id}`);
    return stub;
  };
}

export async function resetStorage() {
  await reset();
  usedIds.clear();
}

/** The runtime also lists the emptied objects of earlier test files, and opening thousands of those takes a long time. */
export async function listUsedObjects(namespace) {
  return (await listDurableObjectIds(namespace)).filter((id) => usedIds.has(`${id}`));
}

const stubOf = (namespace, id) => namespace.get(namespace.idFromString(`${id}`));

/** Everything that a Durable Object has stored. The result equals `GONE` if the object has deleted itself. */
export function storedIn(id, namespace = env.AUTH_TOKENS) {
  return runInDurableObject(stubOf(namespace, id), async (_, { storage }) => ({
    records: [...(await storage.list()).values()],
    alarm: await storage.getAlarm(),
  }));
}

/** Evicts a token from memory, as the runtime does after 10 idle seconds. */
export async function putToSleep(id) {
  const stub = stubOf(env.AUTH_TOKENS, id);
  // Only an object that is running can be evicted.
  await stub.lastUse();
  await evictDurableObject(stub);
}

export function runAlarm(id, namespace = env.AUTH_TOKENS) {
  return runDurableObjectAlarm(stubOf(namespace, id));
}

export async function query(text, ...values) {
  return (
    await env.DB.prepare(text)
      .bind(...values)
      .all()
  ).results;
}

/** Every row of our tables, by table. */
export async function allRows() {
  const tables = await query("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB '_cf_*'");
  const entries = tables.map(async ({ name }) => [name, await query(`SELECT * FROM ${name}`)]);
  return Object.fromEntries(await Promise.all(entries));
}

/** Every row and every object's record, as text to search. */
export async function everythingStored() {
  const objects = [];
  for (const namespace of [env.AUTH_TOKENS, env.OPENID_TOKENS, env.THROTTLES]) {
    for (const id of await listUsedObjects(namespace)) objects.push(await storedIn(id, namespace));
  }
  return JSON.stringify([await allRows(), objects]);
}
