/** Splitkey's production bundle with its default settings, and the requests that the benchmarks make of it. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { unstable_splitSqlQuery } from "wrangler";
import { packageRoot } from "../src/cli/shared/package.ts";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import type { CurrentSession, SignedIn } from "../src/protocol/shapes.ts";
import { type Answer, demand, PUBLIC_URL } from "./http.ts";
import type { Person } from "./people.ts";
import { DEPLOYED, type Runtime, startRuntime } from "./runtime.ts";

/** Stands in for the browser's Argon2id: the Worker sees only its 43 characters. */
export const HASH = "H9LwcSh4I8YafTRqTri_NyLaggHWeLo6m9G-Y_T1L7k";

export const SETTINGS = {
  PUBLIC_URL,
  SECRET: "a-secret-for-the-benchmark-and-nothing-else",
  PASSWORD_SALT: "example-salt",
  MAIL_TRANSPORT: "resend",
  MAIL_FROM: "login@example.com",
  RESEND_API_KEY: "re_benchmark",
};

interface Link {
  id: string;
  key: string;
  code: string | undefined;
}

export interface Splitkey extends Runtime {
  /** Waits for the next link of this kind to that address. */
  link(email: string, kind: string): Promise<Link>;
}

interface Setup {
  variables?: Record<string, unknown>;
  /** Further options for Miniflare. */
  options?: object;
  /** Runs the objects and the queue's consumer in an isolate of their own, named "behind". */
  apart?: boolean;
  /** With `apart`: further isolates in front, with these names. */
  twins?: string[];
  /** Answers the Worker's calls to the outside, mail aside. */
  outside?(request: Request): Promise<Response>;
}

export async function startSplitkey(
  script: string,
  { variables, options, apart, twins = [], outside }: Setup = {},
): Promise<Splitkey> {
  const links = new Map<string, Link>();
  async function outboundService(request: Request): Promise<Response> {
    if (new URL(request.url).host !== "api.resend.com")
      return outside?.(request) ?? new Response(null, { status: 502 });
    const { to, text } = (await request.json()) as { to: string[]; text: string };
    const [, kind, id, key] = /\/auth\/([\w-]+)#id=(\w+)&key=([\w-]+)/.exec(text) ?? [];
    if (id && key) links.set(`${to[0]} ${kind}`, { id, key, code: /^\d{4} ?\d{4}$/m.exec(text)?.[0] });
    return Response.json({});
  }
  async function link(email: string, kind: string): Promise<Link> {
    for (let tries = 0; tries < 3000; tries++, await sleep(20)) {
      const found = links.get(`${email} ${kind}`);
      if (found && links.delete(`${email} ${kind}`)) return found;
    }
    throw new Error(`No ${kind} link was mailed to ${email}.`);
  }
  const worker = { ...DEPLOYED, bindings: { ...SETTINGS, ...variables }, outboundService };
  const others = [{ ...worker, name: "behind" }, ...twins.map((name) => ({ ...inFront(worker), name }))];
  const runtime = await startRuntime(script, apart ? [inFront(worker), ...others] : [worker], options);
  await migrate(runtime);
  return { ...runtime, link };
}

function inFront(worker: typeof DEPLOYED): object {
  const objects = Object.entries(worker.durableObjects as Record<string, object>);
  const durableObjects = Object.fromEntries(
    objects.map(([name, object]) => [name, { ...object, scriptName: "behind" }]),
  );
  return { ...worker, durableObjects, queueConsumers: {} };
}

async function migrate({ miniflare }: Runtime): Promise<void> {
  const [db, folder] = [await miniflare.getD1Database("DB"), join(packageRoot, "migrations")];
  if (await db.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'users'").first()) return;
  for (const name of readdirSync(folder).sort()) {
    await db.batch(unstable_splitSqlQuery(readFileSync(join(folder, name), "utf8")).map((text) => db.prepare(text)));
  }
}

/** The person, with the cookie and key that this reply gave them. */
export function signedIn({ email, headers }: Person, { cookie, json }: Answer<SignedIn>): Person {
  return { email, headers: { ...headers, Cookie: cookie, [KEY_HEADER]: json.key } };
}

export async function register({ port }: Runtime, { email, headers }: Person): Promise<void> {
  await demand(port, { path: `${API_PATH}/register`, headers, body: { email, passwordHash: HASH } });
}

export async function signUp(splitkey: Splitkey, person: Person): Promise<Person> {
  await register(splitkey, person);
  const body = { ...(await splitkey.link(person.email, "verify")), passwordHash: HASH };
  const ask = { path: `${API_PATH}/email/verify`, headers: person.headers, body };
  return signedIn(person, await demand<SignedIn>(splitkey.port, ask));
}

/** From a browser that holds no sign-in yet. */
export async function login({ port }: Runtime, person: Person): Promise<Person> {
  const { Cookie: _, [KEY_HEADER]: __, ...headers } = person.headers;
  const ask = { path: `${API_PATH}/login`, headers, body: { email: person.email, passwordHash: HASH } };
  return signedIn(person, await demand<SignedIn>(port, ask, ({ key, user }) => key && user.email === person.email));
}

export function check({ port }: Runtime, { email, headers }: Person): Promise<unknown> {
  return demand<CurrentSession>(port, { path: `${API_PATH}/session`, headers }, ({ user }) => user.email === email);
}
