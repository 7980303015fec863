/** The Better Auth Worker, and the requests that the benchmarks send to it. */
import { PUBLIC_URL, sendOrThrow } from "./http.ts";
import type { Task } from "./load.ts";
import type { Person } from "./people.ts";
import { type Runtime, startRuntime } from "./runtime.ts";

export const FLAGS = ["nodejs_compat"];
const PASSWORD = "correct horse battery staple";

/** For an invalid cookie, `get-session` responds with status 200 and `null`. */
type SessionReply = { user: { email: string } } | null;

export async function start(script: string, variables: Record<string, unknown> = {}): Promise<Runtime> {
  const runtime = await startRuntime(script, [
    {
      compatibilityFlags: FLAGS,
      d1Databases: ["DB"],
      bindings: { PUBLIC_URL, SECRET: "Qm9Zk1xv7TnR4wLd0sYh8GcP2uEa6JfB3iNoXe5VtHy", ...variables },
    },
  ]);
  await sendOrThrow(runtime.port, { path: "/migrate", body: {} });
  return runtime;
}

export async function signUp({ port }: Runtime, { email, headers }: Person): Promise<Person> {
  const body = { email, password: PASSWORD, name: "Ann" };
  const { cookie } = await sendOrThrow(port, { path: "/api/auth/sign-up/email", headers, body });
  return { email, headers: { ...headers, Cookie: cookie } };
}

export function login({ port }: Runtime, { email, headers: { Cookie: _, ...headers } }: Person): Promise<unknown> {
  const request = { path: "/api/auth/sign-in/email", headers, body: { email, password: PASSWORD } };
  return sendOrThrow<SessionReply>(port, request, (json) => json?.user.email === email);
}

export function check({ port }: Runtime, { email, headers }: Person): Promise<unknown> {
  return sendOrThrow<SessionReply>(
    port,
    { path: "/api/auth/get-session", headers },
    (json) => json?.user.email === email,
  );
}

/** Creates an API key, and returns a task that checks it. The Worker needs the variable `API_KEYS`. */
export async function createApiKeyCheck({ port }: Runtime, { headers }: Person): Promise<Task> {
  const request = { path: "/api/auth/api-key/create", headers, body: { name: "CI" } };
  const { id, key } = (await sendOrThrow<{ id: string; key: string }>(port, request)).json;
  type KeyReply = { valid: boolean; key: { id: string } };
  return () =>
    sendOrThrow<KeyReply>(port, { path: "/verify-key", body: { key } }, (json) => json.valid && json.key.id === id);
}
