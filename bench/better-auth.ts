import { demand, PUBLIC_URL } from "./http.ts";
import type { Work } from "./load.ts";
import type { Person } from "./people.ts";
import { type Runtime, startRuntime } from "./runtime.ts";

export const FLAGS = ["nodejs_compat"];
const PASSWORD = "correct horse battery staple";

/** `get-session` answers a bad cookie with 200 and `null`. */
type Reply = { user: { email: string } } | null;

export async function start(script: string, variables: Record<string, unknown> = {}): Promise<Runtime> {
  const runtime = await startRuntime(script, [
    {
      compatibilityFlags: FLAGS,
      d1Databases: ["DB"],
      bindings: { PUBLIC_URL, SECRET: "Qm9Zk1xv7TnR4wLd0sYh8GcP2uEa6JfB3iNoXe5VtHy", ...variables },
    },
  ]);
  await demand(runtime.port, { path: "/migrate", body: {} });
  return runtime;
}

export async function signUp({ port }: Runtime, { email, headers }: Person): Promise<Person> {
  const body = { email, password: PASSWORD, name: "Ann" };
  const { cookie } = await demand(port, { path: "/api/auth/sign-up/email", headers, body });
  return { email, headers: { ...headers, Cookie: cookie } };
}

export function login({ port }: Runtime, { email, headers: { Cookie: _, ...headers } }: Person): Promise<unknown> {
  const ask = { path: "/api/auth/sign-in/email", headers, body: { email, password: PASSWORD } };
  return demand<Reply>(port, ask, (json) => json?.user.email === email);
}

export function check({ port }: Runtime, { email, headers }: Person): Promise<unknown> {
  return demand<Reply>(port, { path: "/api/auth/get-session", headers }, (json) => json?.user.email === email);
}

/** It needs the variable `API_KEYS`. Gives the check of a new key. */
export async function makeKey({ port }: Runtime, { headers }: Person): Promise<Work> {
  const ask = { path: "/api/auth/api-key/create", headers, body: { name: "CI" } };
  const { id, key } = (await demand<{ id: string; key: string }>(port, ask)).json;
  type Verdict = { valid: boolean; key: { id: string } };
  return () =>
    demand<Verdict>(port, { path: "/verify-key", body: { key } }, (json) => json.valid && json.key.id === id);
}
