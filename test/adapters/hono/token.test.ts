import { createHash } from "node:crypto";
import { Hono } from "hono";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { protectedResource, requireToken } from "../../../src/adapters/hono/index.ts";
import { createClient } from "../../../src/browser/client/index.ts";
import { PASSWORD, signUp } from "../../support/command.ts";
import { startServer } from "../../support/server.ts";

const SERVICE_TOKEN = "a-service-token-for-tests-and-nothing-else";
const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const resource = "https://api.example/mcp";
const HINT = 'resource_metadata="https://api.example/.well-known/oauth-protected-resource/mcp"';
const fixture = {};

beforeAll(async () => {
  const features = { OAUTH_ENABLED: "true", API_KEYS_ENABLED: "true", OAUTH_RESOURCES: resource };
  const vars = { SERVICE_TOKEN, ADMIN_TOKEN, ...features, OAUTH_SCOPES: '{"read": "Read", "write": "Write"}' };
  fixture.server = await startServer({ vars });
  const api = `${fixture.server.url}/auth/api`;
  await signUp(createClient, fixture.server.url, "ann@example.com");
  let Cookie = "";
  const keepCookie = async (...request) => {
    const response = await fetch(...request);
    Cookie = response.headers.getSetCookie()[0]?.split(";")[0] ?? Cookie;
    return response;
  };
  const { key } = await createClient({ baseUrl: fixture.server.url, fetch: keepCookie }).login({
    email: "ann@example.com",
    password: PASSWORD,
  });
  const headers = {
    Cookie,
    "X-Signin-Key": key,
    "Content-Type": "application/json",
    Authorization: `Bearer ${ADMIN_TOKEN}`,
  };
  const post = async (path, body) =>
    (await fetch(api + path, { method: "POST", headers, body: JSON.stringify(body) })).json();

  const { clientId: client_id } = await post("/admin/clients", { name: "App", redirectUris: ["https://app.example/"] });
  const pkce = { code_challenge: createHash("sha256").update(key).digest("base64url"), code_challenge_method: "S256" };
  const params = new URLSearchParams({ client_id, response_type: "code", scope: "read", resource, ...pkce });
  const page = (await fetch(`${api}/oauth/authorize?${params}`, { redirect: "manual" })).headers.get("Location");
  const { url } = await post("/oauth/consent", { request: page.split("=")[1], allow: true });
  const form = {
    client_id,
    grant_type: "authorization_code",
    code: new URL(url).searchParams.get("code"),
    code_verifier: key,
  };
  fixture.access = (
    await (await fetch(`${api}/oauth/token`, { method: "POST", body: new URLSearchParams(form) })).json()
  ).access_token;
  fixture.key = (await post("/keys", { name: "CI" })).token;
});
afterAll(() => fixture.server?.stop());
afterEach(() => vi.restoreAllMocks());

const appWith = (guard) => new Hono().all("/mcp", guard, (c) => c.json({ user: c.var.user, token: c.var.token }));
const withBearer = (token) => ({ headers: token ? { Authorization: `bearer ${token}` } : {} });

describe.each([
  ["HTTP", () => ({ url: `${fixture.server.url}/`, serviceToken: SERVICE_TOKEN }), () => undefined],
  ["a service binding", () => ({}), () => fixture.server.env()],
])("over %s", (_, transport, env) => {
  const request = async (options, token) =>
    appWith(requireToken({ ...transport(), ...options })).request("/mcp", withBearer(token), await env());
  async function getChallenge(options, token) {
    const { status, headers } = await request(options, token);
    return `${status} ${headers.get("WWW-Authenticate")}`;
  }

  test("an access token and a key give their user", async () => {
    for (const kind of ["access", "key"]) {
      const reply = await (await request({ resource: `${resource}/` }, fixture[kind])).json();
      expect(reply).toMatchObject({ user: { email: "ann@example.com" }, token: { kind } });
    }
  });

  test("all else gets RFC 6750's challenge: a missing, invalid or insufficient token", async () => {
    expect(await getChallenge({ resource, scopes: ["read"] })).toBe(`401 Bearer ${HINT}, scope="read"`);
    expect(await getChallenge({ resource }, "x".repeat(100_000))).toBe(`401 Bearer error="invalid_token", ${HINT}`);
    expect(await getChallenge({}, fixture.access)).toBe('401 Bearer error="invalid_token"');
    expect(await getChallenge({ resource, scopes: ["read", "write"] }, fixture.access)).toBe(
      `403 Bearer error="insufficient_scope", ${HINT}, scope="read write"`,
    );
  });

  test("the metadata is served at the URL in the challenge, and other paths are left to the app", async () => {
    const app = new Hono().use(protectedResource({ ...transport(), resource, scopes: ["read"] }));
    const response = await app.request(HINT.split('"')[1], {}, await env());
    expect(await response.json()).toMatchObject({
      resource,
      authorization_servers: [`${fixture.server.url}/auth`],
      scopes_supported: ["read"],
    });
    expect(response.headers.get("Access-Control-Allow-Origin")).toBe("*");
    expect((await app.request("/.well-known/oauth-protected-resource/other")).status).toBe(404);
  });
});

test("without the service token, the user has only the fields that the scopes allow", async () => {
  const response = await appWith(requireToken({ url: fixture.server.url, resource })).request(
    "/mcp",
    withBearer(fixture.access),
  );
  expect(Object.keys((await response.json()).user)).toEqual(["uid"]);
});

test.each([
  ["throws", { verifyToken: () => Promise.reject(new Error("Down.")) }],
  ["is a release without tokens", {}],
  ["sends a malformed reply", { verifyToken: async () => ({ valid: "yes" }) }],
])("if Splitkey %s, the answer is 503", async (_, SPLITKEY) => {
  vi.spyOn(console, "error").mockReturnValue();
  expect((await appWith(requireToken()).request("/mcp", withBearer(fixture.key), { SPLITKEY })).status).toBe(503);
});

test("an invalid option throws when the route is defined", () => {
  expect(() => requireToken({ resource: "/mcp" })).toThrow("full URL");
  expect(() => requireToken({ scopes: "read" })).toThrow("list of names");
});
