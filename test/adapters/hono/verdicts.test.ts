import { Hono } from "hono";
import { afterEach, expect, test, vi } from "vitest";
import { requireUser, requireUserForNavigation } from "../../../src/adapters/hono/index.ts";
import { getUser } from "../../../src/adapters/server/index.ts";

afterEach(() => vi.restoreAllMocks());

const mockBinding = (verifySession) => ({ SPLITKEY: { verifySession: vi.fn(verifySession) } });

function request(guard, env, Cookie = "splitkey=a.b") {
  const app = new Hono().get("/", guard, (c) => c.text("passed"));
  return app.request("/", { headers: { Cookie, "X-Signin-Key": "k" } }, env);
}

test("the binding is called with the chosen level, and with Splitkey's cookies and no others", async () => {
  const { SPLITKEY } = mockBinding(async () => ({ valid: false, reason: "notfound" }));
  const Cookie = "theme=dark; __Host-splitkey=a.b; not-splitkey=c;__Secure-splitkey=d.e; splitkey-trip=f";
  await request(requireUser({ binding: "OTHER", level: "fresh" }), { OTHER: SPLITKEY }, Cookie);
  const expected = { cookie: "__Host-splitkey=a.b; __Secure-splitkey=d.e", key: "k", level: "fresh" };
  expect(SPLITKEY.verifySession.mock.calls).toEqual([[expected]]);
});

test.each([
  ["expired", 401, "unauthenticated"],
  ["revoked", 401, "unauthenticated"],
  ["suspended", 403, "account_suspended"],
  ["stale", 403, "fresh_login_required"],
])("the reason %s becomes %i %s", async (reason, status, code) => {
  const env = mockBinding(async () => ({ valid: false, reason }));
  const response = await request(requireUser(), env);
  expect(response.status).toBe(status);
  expect((await response.json()).error.code).toBe(code);
});

test.each([
  ["throws", () => Promise.reject(new Error("down"))],
  ["sends a malformed reply", async () => ({ valid: "yes" })],
  ["names no user", async () => ({ valid: true, reason: "" })],
])("a Splitkey that %s causes a 503 with Retry-After", async (_, answer) => {
  vi.spyOn(console, "error").mockReturnValue();
  const response = await request(requireUser(), mockBinding(answer));
  expect(response.status).toBe(503);
  expect(response.headers.get("Retry-After")).toBe("5");
});

test("a missing second factor causes a 403, or a redirect to loginUrl for a navigation, and getUser returns null", async () => {
  const answer = async () => ({ valid: false, reason: "notfound", detail: "second_factor_missing" });
  const env = { SPLITKEY: { verifySession: answer, verifyNavigation: answer } };
  for (const guard of [requireUser({ loginUrl: "/auth/login" }), requireUserForNavigation()]) {
    const response = await request(guard, env);
    expect(response.status).toBe(403);
    expect((await response.json()).error.code).toBe("second_factor_missing");
  }
  const redirect = await request(requireUserForNavigation({ loginUrl: "/auth/login" }), env);
  expect(redirect.headers.get("Location")).toBe("/auth/login?next=%2F");
  expect(await getUser(new Request("https://example.com", { headers: { Cookie: "splitkey=a.b" } }), env)).toBeNull();
});

test("a reply from an earlier Splitkey, without username, externalId and roles, is accepted", async () => {
  const createdAt = "2026-01-01T00:00:00.000Z";
  const profile = { name: null, locale: null, timezone: null, lastLoginAt: null };
  const user = { uid: "u", email: "ann@example.com", emailVerified: true, createdAt, ...profile };
  const session = { handle: "h", method: "password", remember: false, createdAt, expiresAt: createdAt };
  const env = mockBinding(async () => ({ valid: true, reason: "", user, session }));
  expect(await (await request(requireUser(), env)).text()).toBe("passed");
});

test("a missing binding is named in the log", async () => {
  const log = vi.spyOn(console, "error").mockReturnValue();
  expect((await request(requireUser())).status).toBe(500);
  expect(log.mock.calls[0][0].message).toContain("no service binding SPLITKEY");
});

test("unsafe or incomplete options fail when the route is defined", () => {
  expect(() => requireUser({ level: "admin" })).toThrow("user, full, fresh");
  expect(() => requireUser({ url: "http://example.com" })).toThrow("https://");
  expect(() => requireUser({ url: "" })).toThrow("PUBLIC_URL");
  expect(() => requireUserForNavigation({ url: "https://example.com" })).toThrow("serviceToken");
});
