/** How the benchmarks get access tokens and API keys from Splitkey, and how a backend checks them. */
import { createHash } from "node:crypto";
import { API_PATH, KEY_HEADER } from "../src/protocol/names.ts";
import type { ClientCredentials, NewApiKey, TokenVerdict } from "../src/protocol/oauth-shapes.ts";
import type { Verdict } from "../src/protocol/shapes.ts";
import { sendOrThrow } from "./http.ts";
import type { Task } from "./load.ts";
import type { Person } from "./people.ts";
import type { Runtime } from "./runtime.ts";

export const ADMIN_TOKEN = "an-admin-token-for-the-benchmark-alone";
export const RESOURCE = "https://api.example.com/mcp";
export const REDIRECT_URI = "https://app.example/back";
export const VERIFIER = "a-verifier-of-the-43-characters-it-must-have";
export const OAUTH_SETTINGS = {
  ADMIN_TOKEN,
  OAUTH_ENABLED: "true",
  OAUTH_OPEN_CLIENTS: "true",
  OAUTH_RESOURCES: RESOURCE,
  API_KEYS_ENABLED: "true",
};

export function authorizationParams(clientId: string): URLSearchParams {
  return new URLSearchParams({
    client_id: clientId,
    response_type: "code",
    scope: "openid email profile",
    resource: RESOURCE,
    code_challenge: createHash("sha256").update(VERIFIER).digest("base64url"),
    code_challenge_method: "S256",
  });
}

export function tokenRequestParams(clientId: string, callbackUrl: string): URLSearchParams {
  const code = `${new URL(callbackUrl).searchParams.get("code")}`;
  return new URLSearchParams({ grant_type: "authorization_code", client_id: clientId, code, code_verifier: VERIFIER });
}

export async function addClient({ port }: Runtime): Promise<string> {
  const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
  const body = { name: "App", redirectUris: [REDIRECT_URI] };
  return (await sendOrThrow<ClientCredentials>(port, { path: `${API_PATH}/admin/clients`, headers, body })).json
    .clientId;
}

/** Runs the authorization code flow, and returns a task that checks the new access token. */
export async function createAccessTokenCheck(runtime: Runtime, person: Person, clientId: string): Promise<Task> {
  const { port } = runtime;
  const { headers } = person;
  const redirect = await sendOrThrow(port, {
    path: `${API_PATH}/oauth/authorize?${authorizationParams(clientId)}`,
    headers,
  });
  const consent = { request: redirect.headers.location?.split("#request=")[1], allow: true };
  const reply = await sendOrThrow<{ url: string }>(port, { path: `${API_PATH}/oauth/consent`, headers, body: consent });
  const request = { path: `${API_PATH}/oauth/token`, headers, body: tokenRequestParams(clientId, reply.json.url) };
  return createTokenCheck(
    runtime,
    person,
    (await sendOrThrow<{ access_token: string }>(port, request)).json.access_token,
  );
}

/** Creates an API key, and returns a task that checks it. */
export async function createApiKeyCheck(runtime: Runtime, person: Person): Promise<Task> {
  const request = {
    path: `${API_PATH}/keys`,
    headers: person.headers,
    body: { name: "CI", scopes: ["email", "profile"] },
  };
  return createTokenCheck(runtime, person, (await sendOrThrow<NewApiKey>(runtime.port, request)).json.token);
}

function createTokenCheck({ port }: Runtime, { email }: Person, token: string): Task {
  const request = { path: `${API_PATH}/verify/token`, body: { token, resource: RESOURCE } };
  return () => sendOrThrow<TokenVerdict>(port, request, ({ user }) => user?.email === email);
}

/** Checks a session as a backend does, with a POST, so that the result is comparable with a token check. */
export function verifySession({ port }: Runtime, { email, headers }: Person): Promise<unknown> {
  const request = { path: `${API_PATH}/verify/session`, body: { cookie: headers.Cookie, key: headers[KEY_HEADER] } };
  return sendOrThrow<Verdict>(port, request, ({ user }) => user?.email === email);
}
