import { Hono } from "hono";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { requireToken, requireUser, requireUserForNavigation } from "../../../src/adapters/hono/index.ts";
import { getUser } from "../../../src/adapters/server/index.ts";
import { createClient } from "../../../src/browser/client/index.ts";
import { signUp } from "../../support/command.ts";
import { startServer } from "../../support/server.ts";

const SERVICE_TOKEN = "a-service-token-for-tests-and-nothing-else";
const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const fixture = {};

beforeAll(async () => {
  const features = { ORGS_ENABLED: "true", API_KEYS_ENABLED: "true", ORG_ROLES: '{"admin": ["notes:write"]}' };
  fixture.server = await startServer({ vars: { SERVICE_TOKEN, ADMIN_TOKEN, ...features } });
  const stored = new Map();
  const storage = {
    getItem: (name) => stored.get(name) ?? null,
    setItem: (...pair) => stored.set(...pair),
    removeItem() {},
  };
  const client = await signUp(
    (options) => createClient({ ...options, storage }),
    fixture.server.url,
    "ann@example.com",
  );
  fixture.headers = { Cookie: stored.get("splitkey.cookies"), "X-Signin-Key": client.key() };
  async function send(method, path, body) {
    const headers = { ...fixture.headers, "Content-Type": "application/json", Authorization: `Bearer ${ADMIN_TOKEN}` };
    return (
      await fetch(`${fixture.server.url}/auth/api${path}`, { method, headers, body: JSON.stringify(body) })
    ).json();
  }
  await send("POST", "/orgs", { name: "Acme" });
  await send("PUT", `/admin/users/${(await send("GET", "/session")).user.uid}/roles`, { roles: ["staff"] });
  fixture.headers.Authorization = `Bearer ${(await send("POST", "/keys", { name: "CI" })).token}`;
});
afterAll(() => fixture.server?.stop());

const org = (c) => c.req.param("org");

async function requestThrough(guard, path, env) {
  const app = new Hono().get("/at/:org?", guard, (c) => c.text(c.var.membership?.role ?? "in"));
  const response = await app.request(`/at${path}`, { headers: fixture.headers }, env);
  return response.ok ? response.text() : `${response.status} ${(await response.json()).error.code}`;
}

/** Mocks an earlier Splitkey release, which checks the session but ignores `org`, `role` and `permission`. */
function earlierRelease({ SPLITKEY }) {
  async function check(method, { org: _, role: __, permission: ___, ...input }) {
    const verdict = await SPLITKEY[method](input);
    return { ...verdict, user: JSON.parse(JSON.stringify({ ...verdict.user, roles: undefined })) };
  }
  const methods = ["verifySession", "verifyNavigation", "verifyToken"];
  return { SPLITKEY: Object.fromEntries(methods.map((method) => [method, (input) => check(method, input)])) };
}

describe.each([requireUser, requireUserForNavigation, requireToken].map((guard) => [guard.name, guard]))(
  "%s",
  (_, guard) => {
    test.each([
      ["HTTP", () => ({ url: fixture.server.url, serviceToken: SERVICE_TOKEN })],
      ["the binding", () => ({})],
    ])("over %s accepts only a user who has the role or the permission", async (_, transport) => {
      const check = async (options, path = "") =>
        requestThrough(guard({ ...transport(), ...options }), path, await fixture.server.env());
      expect(await check({ org, permission: "notes:write" }, "/acme")).toBe("owner");
      expect(await check({ org: async (c) => org(c), role: "admin" }, "/ACME")).toBe("owner");
      expect(await check({ org, permission: "billing" }, "/acme")).toBe("403 forbidden");
      expect(await check({ org, role: "staff" }, "/acme")).toBe("403 forbidden");
      expect(await check({ org }, "/other")).toBe("404 not_found");
      expect(await check({ org }, `/${"x".repeat(70_000)}`)).toBe("404 not_found");
      expect(await check({ org, role: "staff" })).toBe("404 not_found");
      expect(await check({ role: "staff" })).toBe("in");
      expect(await check({ role: "owner" })).toBe("403 forbidden");
    });

    test("still enforces the requirement if an earlier Splitkey ignores it", async () => {
      const env = earlierRelease(await fixture.server.env());

      expect(await requestThrough(guard({}), "/acme", env)).toBe("in");
      expect(await requestThrough(guard({ role: "staff" }), "/acme", env)).toBe("403 forbidden");
      expect(await requestThrough(guard({ org }), "/acme", env)).toBe("404 not_found");
    });

    test.each([
      [{ permission: "notes:write" }, "option org"],
      [{ org: "acme" }, "function"],
      [{ org: undefined }, "function"],
      [{ role: undefined }, "role"],
      [{ role: ["admin"] }, "role"],
      [{ org, permission: "" }, "permission"],
    ])("throws for the options %j", (options, words) => expect(() => guard(options)).toThrow(words));
  },
);

test("over HTTP, requireToken needs serviceToken to check a role outside an organisation", () => {
  expect(() => requireToken({ url: "https://example.com", role: "staff" })).toThrow("serviceToken");
});

test.each(["GET", "POST"])(
  "for a %s, getUser returns the membership, or null if the requirement is not met",
  async (method) => {
    const env = await fixture.server.env();
    const check = (options, to = env) =>
      getUser(new Request("https://app.example", { method, headers: fixture.headers }), to, options);
    expect((await check({ org: "acme", permission: "notes:write" })).membership).toMatchObject({
      org: { slug: "acme" },
      role: "owner",
    });
    expect((await check({ role: "staff" })).user.roles).toEqual(["staff"]);
    for (const options of [
      { org: "other" },
      { org: undefined },
      { org: "acme", permission: "billing" },
      { role: "owner" },
    ]) {
      expect(await check(options)).toBeNull();
    }
    expect(await check({ org: "acme" }, earlierRelease(env))).toBeNull();
  },
);

test("the binding rejects a permission without an organisation, and an organisation that is empty", async () => {
  const { SPLITKEY } = await fixture.server.env();
  const check = async (requirement) =>
    (await SPLITKEY.verifyNavigation({ cookie: fixture.headers.Cookie, ...requirement })).reason;
  expect(await check({ permission: "notes:write" })).toBe("forbidden");
  expect(await check({ org: null, role: "staff" })).toBe("not_member");
});
