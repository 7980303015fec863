/** Splitkey's production bundle with its default settings, and the requests that the benchmarks send to it. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { unstable_splitSqlQuery } from "wrangler";
import { packageRoot } from "../src/cli/shared/package.ts";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import type { CurrentSession, SignedIn } from "../src/protocol/shapes.ts";
import { PUBLIC_URL, type Reply, sendOrThrow } from "./http.ts";
import type { Person } from "./people.ts";
import { DEPLOYED_OPTIONS, type Runtime, startRuntime } from "./runtime.ts";

/** A precomputed password hash, in place of the browser's Argon2id. The Worker only ever sees these 43 characters. */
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
  /** Waits for the next link of this kind that is sent to the email address. */
  waitForLink(email: string, kind: string): Promise<Link>;
}

interface Setup {
  variables?: Record<string, unknown>;
  /** Further options for Miniflare. */
  options?: object;
  /** Runs the Durable Objects and the queue consumer in a separate isolate, named "background". */
  separateObjects?: boolean;
  /** With `separateObjects`: the names of additional isolates that serve requests. */
  extraIsolates?: string[];
  /** Collects the emailed links, by email address and kind. */
  links?: Map<string, Link>;
  /** Responds to the Worker's outbound requests, except those that send email. */
  outside?(request: Request): Promise<Response>;
}

export async function startSplitkey(
  script: string,
  { variables, options, separateObjects, extraIsolates = [], outside, links = new Map() }: Setup = {},
): Promise<Splitkey> {
  async function outboundService(request: Request): Promise<Response> {
    if (new URL(request.url).host !== "api.resend.com")
      return outside?.(request) ?? new Response(null, { status: 502 });
    const { to, text } = (await request.json()) as { to: string[]; text: string };
    const [, kind, id, key] = /\/auth\/([\w-]+)#id=(\w+)&key=([\w-]+)/.exec(text) ?? [];
    if (id && key) links.set(`${to[0]} ${kind}`, { id, key, code: /^\d{4} ?\d{4}$/m.exec(text)?.[0] });
    return Response.json({});
  }
  async function waitForLink(email: string, kind: string): Promise<Link> {
    for (let tries = 0; tries < 3000; tries++, await sleep(20)) {
      const found = links.get(`${email} ${kind}`);
      if (found && links.delete(`${email} ${kind}`)) return found;
    }
    throw new Error(`No ${kind} link was sent to ${email}.`);
  }
  const worker = { ...DEPLOYED_OPTIONS, bindings: { ...SETTINGS, ...variables }, outboundService };
  const others = [
    { ...worker, name: "background" },
    ...extraIsolates.map((name) => ({ ...asFrontWorker(worker), name })),
  ];
  const runtime = await startRuntime(script, separateObjects ? [asFrontWorker(worker), ...others] : [worker], options);
  await migrate(runtime);
  return { ...runtime, waitForLink };
}

/** Makes a Worker that only serves requests, and uses the Durable Objects of the "background" Worker. */
function asFrontWorker(worker: typeof DEPLOYED_OPTIONS): object {
  const objects = Object.entries(worker.durableObjects as Record<string, object>);
  const durableObjects = Object.fromEntries(
    objects.map(([name, object]) => [name, { ...object, scriptName: "background" }]),
  );
  return { ...worker, durableObjects, queueConsumers: {} };
}

async function migrate({ miniflare }: Runtime): Promise<void> {
  const db = await miniflare.getD1Database("DB");
  const folder = join(packageRoot, "migrations");
  if (await db.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'users'").first()) return;
  for (const name of readdirSync(folder).sort()) {
    await db.batch(unstable_splitSqlQuery(readFileSync(join(folder, name), "utf8")).map((text) => db.prepare(text)));
  }
}

/** Returns the person with the session cookie and key from this response. */
export function withSession({ email, headers }: Person, { cookie, json }: Reply<SignedIn>): Person {
  return { email, headers: { ...headers, Cookie: cookie, [KEY_HEADER]: json.key } };
}

export async function register({ port }: Runtime, { email, headers }: Person): Promise<void> {
  await sendOrThrow(port, { path: `${API_PATH}/register`, headers, body: { email, passwordHash: HASH } });
}

export async function signUp(splitkey: Splitkey, person: Person): Promise<Person> {
  await register(splitkey, person);
  const body = { ...(await splitkey.waitForLink(person.email, "verify")), passwordHash: HASH };
  const request = { path: `${API_PATH}/email/verify`, headers: person.headers, body };
  return withSession(person, await sendOrThrow<SignedIn>(splitkey.port, request));
}

/** Signs in as a browser that has no session yet. */
export async function login({ port }: Runtime, person: Person): Promise<Person> {
  const { Cookie: _, [KEY_HEADER]: __, ...headers } = person.headers;
  const request = { path: `${API_PATH}/login`, headers, body: { email: person.email, passwordHash: HASH } };
  return withSession(
    person,
    await sendOrThrow<SignedIn>(port, request, ({ key, user }) => key && user.email === person.email),
  );
}

export function check({ port }: Runtime, { email, headers }: Person): Promise<unknown> {
  return sendOrThrow<CurrentSession>(
    port,
    { path: `${API_PATH}/session`, headers },
    ({ user }) => user.email === email,
  );
}
