import { Hono } from "hono";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { requireUser, requireUserForNavigation } from "../../../src/adapters/hono/index.ts";
import { createClient } from "../../../src/browser/client/index.ts";
import { PASSWORD, signUp } from "../../support/command.ts";
import { startServer, type TestServer } from "../../support/server.ts";

const SERVICE_TOKEN = "a-service-token-for-tests-and-nothing-else";
const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
let server: TestServer;
let ann: Awaited<ReturnType<typeof signIn>>;

beforeAll(async () => {
  server = await startServer({ vars: { SERVICE_TOKEN, ADMIN_TOKEN } });
  await signUp(createClient, server.url, "ann@example.com");
  await createClient({ baseUrl: server.url }).register({ email: "bob@example.com", password: PASSWORD });
  ann = await signIn("ann@example.com");
});
afterAll(() => server?.stop());
afterEach(() => vi.restoreAllMocks());

/** Returns a signed-in client, and the headers that its browser would send to an app. */
async function signIn(email) {
  let Cookie = "";
  const keepCookie = async (...request) => {
    const response = await fetch(...request);
    Cookie = response.headers.getSetCookie()[0]?.split(";")[0] ?? Cookie;
    return response;
  };
  const client = createClient({ baseUrl: server.url, fetch: keepCookie });
  const { key, user } = await client.login({ email, password: PASSWORD });
  return { client, user, Cookie, headers: { Cookie, "X-Signin-Key": key } };
}

describe.each([
  ["HTTP", () => ({ url: `${server.url}/`, serviceToken: SERVICE_TOKEN }), () => undefined],
  ["a service binding", () => ({}), () => server.env()],
])("over %s", (_, transport, env) => {
  const forApi = (options) => requireUser({ ...transport(), ...options });
  const forPage = (options) => requireUserForNavigation({ ...transport(), ...options });

  async function request(guard, init) {
    const app = new Hono().all("/page", guard, (c) => c.json({ user: c.var.user, session: c.var.session }));
    return app.request("/page?a=1&b=2", init, await env());
  }

  async function outcome(guard, headers) {
    const response = await request(guard, { headers });
    const { error, user } = await response.json();
    return `${response.status} ${error?.code ?? user.email}`;
  }

  test("a handler gets the user and the session, as the API shows them", async () => {
    const response = await request(forApi(), { method: "POST", headers: ann.headers });
    const { user, session } = await ann.client.session();
    expect(await response.json()).toEqual({ user, session: { ...session, expiresAt: expect.any(String) } });
  });

  test("a missing, wrong or malformed cookie or key gets 401", async () => {
    for (const headers of [
      {},
      { Cookie: ann.Cookie },
      { ...ann.headers, "X-Signin-Key": "" },
      { ...ann.headers, "X-Signin-Key": "A".repeat(43) },
      { ...ann.headers, "X-Signin-Key": "A".repeat(100) },
      { ...ann.headers, "X-Signin-Key": "A".repeat(70_000) },
      { ...ann.headers, Cookie: "" },
      { ...ann.headers, Cookie: "splitkey=abc" },
      { ...ann.headers, Cookie: `splitkey=${"0".repeat(250)}; `.repeat(300) },
      { ...ann.headers, Cookie: `__Host-${ann.Cookie}` },
    ]) {
      expect(await outcome(forApi(), headers)).toBe("401 unauthenticated");
    }
  });

  test("a revoked session is rejected on its next request", async () => {
    const { client, headers } = await signIn("ann@example.com");
    expect(await outcome(forApi({ level: "fresh" }), headers)).toBe("200 ann@example.com");
    await client.logout();
    for (const guard of [forApi(), forPage()]) expect(await outcome(guard, headers)).toBe("401 unauthenticated");
  });

  test("an unverified user passes only at level user, and not at all once suspended", async () => {
    const { headers, user } = await signIn("bob@example.com");
    for (const guard of [forApi, forPage]) {
      expect(await outcome(guard(), headers)).toBe("403 email_unverified");
      expect(await outcome(guard({ level: "fresh" }), headers)).toBe("403 email_unverified");
      expect(await outcome(guard({ level: "user" }), headers)).toBe("200 bob@example.com");
    }
    const init = { method: "POST", headers: { Authorization: `Bearer ${ADMIN_TOKEN}` } };
    const admin = (action) => fetch(`${server.url}/auth/api/admin/users/${user.uid}/${action}`, init);
    onTestFinished(() => admin("unsuspend"));
    await admin("suspend");
    expect(await outcome(forApi({ level: "user" }), headers)).toBe("403 account_suspended");
  });

  test("a navigation needs only the cookie, accepts only GET and HEAD, and is not cached", async () => {
    for (const method of ["GET", "HEAD"]) {
      const response = await request(forPage(), { method, headers: { Cookie: ann.Cookie } });
      expect(response.status).toBe(200);
      expect(response.headers.get("Cache-Control")).toBe("private, no-store");
    }
    for (const method of ["POST", "PUT", "PATCH", "DELETE", "OPTIONS"]) {
      const response = await request(forPage(), { method, headers: ann.headers });
      expect(response.status).toBe(405);
      expect(response.headers.get("Allow")).toBe("GET, HEAD");
    }
  });

  test("a navigation whose cookie lacks its signature gets 401, or is redirected to loginUrl", async () => {
    const headers = { Cookie: ann.Cookie.split(".")[0] };
    expect(await outcome(forPage(), headers)).toBe("401 unauthenticated");
    const response = await request(forPage({ loginUrl: "/auth/login" }), { headers });
    expect(response.headers.get("Location")).toBe(`/auth/login?next=${encodeURIComponent("/page?a=1&b=2")}`);
  });

  test("while Splitkey's database fails, the answer is 503, and afterwards the session still works", async () => {
    vi.spyOn(console, "error").mockReturnValue();
    // A session that has not been checked yet is not in the in-memory cache, so its check must read the database.
    const { headers } = await signIn("ann@example.com");
    const { DB } = await server.env();
    await DB.exec("ALTER TABLE users RENAME TO away");
    const outcomes = [await outcome(forApi(), headers), await outcome(forPage({ loginUrl: "/auth/login" }), headers)];
    await DB.exec("ALTER TABLE away RENAME TO users");
    expect(outcomes).toEqual(["503 unavailable", "503 unavailable"]);
    expect(await outcome(forApi(), headers)).toBe("200 ann@example.com");
  });
});

test.each([
  ["a wrong service token", () => ({ url: server.url, serviceToken: "wrong" }), "SERVICE_TOKEN"],
  [
    "a Splitkey that has stopped",
    async () => ({ url: await stoppedUrl(), serviceToken: SERVICE_TOKEN }),
    "fetch failed",
  ],
])("%s causes a 503, and the cause is logged", async (_, options, cause) => {
  const guard = requireUserForNavigation({ ...(await options()), loginUrl: "/auth/login" });
  const log = vi.spyOn(console, "error").mockReturnValue();
  const response = await new Hono().get("/", guard).request("/", { headers: ann.headers });
  expect(response.status).toBe(503);
  expect(log.mock.calls[0][1].message).toContain(cause);
});

async function stoppedUrl() {
  const { url, stop } = server;
  server = undefined;
  await stop();
  return url;
}
