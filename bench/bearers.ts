/** Splitkey as a provider: how the benchmarks get access tokens and API keys, and how a backend checks them. */
import { createHash } from "node:crypto";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import type { ClientCredentials, NewApiKey, TokenVerdict } from "../src/protocol/oauth-shapes.ts";
import type { Verdict } from "../src/protocol/shapes.ts";
import { demand } from "./http.ts";
import type { Work } from "./load.ts";
import type { Person } from "./people.ts";
import type { Runtime } from "./runtime.ts";

export const ADMIN_TOKEN = "an-admin-token-for-the-benchmark-alone";
export const RESOURCE = "https://api.example.com/mcp";
export const REDIRECT_URI = "https://app.example/back";
export const VERIFIER = "a-verifier-of-the-43-characters-it-must-have";
export const PROVIDING = {
  ADMIN_TOKEN,
  OAUTH_ENABLED: "true",
  OAUTH_OPEN_CLIENTS: "true",
  OAUTH_RESOURCES: RESOURCE,
  API_KEYS_ENABLED: "true",
};

export function authorization(clientId: string): URLSearchParams {
  const pkce = { code_challenge: createHash("sha256").update(VERIFIER).digest("base64url") };
  const asked = { response_type: "code", scope: "openid email profile", resource: RESOURCE };
  return new URLSearchParams({ client_id: clientId, ...asked, ...pkce, code_challenge_method: "S256" });
}

export function redemption(clientId: string, answerUrl: string): URLSearchParams {
  const code = `${new URL(answerUrl).searchParams.get("code")}`;
  return new URLSearchParams({ grant_type: "authorization_code", client_id: clientId, code, code_verifier: VERIFIER });
}

export async function addClient({ port }: Runtime): Promise<string> {
  const [headers, body] = [{ Authorization: `Bearer ${ADMIN_TOKEN}` }, { name: "App", redirectUris: [REDIRECT_URI] }];
  return (await demand<ClientCredentials>(port, { path: `${API_PATH}/admin/clients`, headers, body })).json.clientId;
}

/** Gives the check of a new access token. */
export async function grant(runtime: Runtime, person: Person, clientId: string): Promise<Work> {
  const [{ port }, { headers }] = [runtime, person];
  const led = await demand(port, { path: `${API_PATH}/oauth/authorize?${authorization(clientId)}`, headers });
  const consent = { request: led.headers.location?.split("#request=")[1], allow: true };
  const answer = await demand<{ url: string }>(port, { path: `${API_PATH}/oauth/consent`, headers, body: consent });
  const ask = { path: `${API_PATH}/oauth/token`, headers, body: redemption(clientId, answer.json.url) };
  return checkOf(runtime, person, (await demand<{ access_token: string }>(port, ask)).json.access_token);
}

/** Gives the check of a new key. */
export async function makeKey(runtime: Runtime, person: Person): Promise<Work> {
  const ask = { path: `${API_PATH}/keys`, headers: person.headers, body: { name: "CI", scopes: ["email", "profile"] } };
  return checkOf(runtime, person, (await demand<NewApiKey>(runtime.port, ask)).json.token);
}

function checkOf({ port }: Runtime, { email }: Person, token: string): Work {
  const ask = { path: `${API_PATH}/verify/token`, body: { token, resource: RESOURCE } };
  return () => demand<TokenVerdict>(port, ask, ({ user }) => user?.email === email);
}

/** A sign-in's check by the same way: a backend's POST. */
export function verifySession({ port }: Runtime, { email, headers }: Person): Promise<unknown> {
  const ask = { path: `${API_PATH}/verify/session`, body: { cookie: headers.Cookie, key: headers[KEY_HEADER] } };
  return demand<Verdict>(port, ask, ({ user }) => user?.email === email);
}
