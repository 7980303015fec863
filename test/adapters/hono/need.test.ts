import { Hono } from "hono";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { requireToken, requireUser, requireUserForNavigation } from "../../../src/adapters/hono/index.ts";
import { getUser } from "../../../src/adapters/server/index.ts";
import { createClient } from "../../../src/browser/client/index.ts";
import { signUp } from "../../support/command.ts";
import { startServer } from "../../support/server.ts";

const SERVICE_TOKEN = "a-service-token-for-tests-and-nothing-else";
const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const held = {};

beforeAll(async () => {
  const features = { ORGS_ENABLED: "true", API_KEYS_ENABLED: "true", ORG_ROLES: '{"admin": ["notes:write"]}' };
  held.server = await startServer({ vars: { SERVICE_TOKEN, ADMIN_TOKEN, ...features } });
  const stored = new Map();
  const storage = {
    getItem: (name) => stored.get(name) ?? null,
    setItem: (...pair) => stored.set(...pair),
    removeItem() {},
  };
  const client = await signUp((options) => createClient({ ...options, storage }), held.server.url, "ann@example.com");
  held.headers = { Cookie: stored.get("splitkey.cookies"), "X-Signin-Key": client.key() };
  async function send(method, path, body) {
    const headers = { ...held.headers, "Content-Type": "application/json", Authorization: `Bearer ${ADMIN_TOKEN}` };
    return (await fetch(`${held.server.url}/auth/api${path}`, { method, headers, body: JSON.stringify(body) })).json();
  }
  await send("POST", "/orgs", { name: "Acme" });
  await send("PUT", `/admin/users/${(await send("GET", "/session")).user.uid}/roles`, { roles: ["staff"] });
  held.headers.Authorization = `Bearer ${(await send("POST", "/keys", { name: "CI" })).token}`;
});
afterAll(() => held.server?.stop());

const org = (c) => c.req.param("org");

async function through(guard, path, env) {
  const app = new Hono().get("/at/:org?", guard, (c) => c.text(c.var.membership?.role ?? "in"));
  const response = await app.request(`/at${path}`, { headers: held.headers }, env);
  return response.ok ? response.text() : `${response.status} ${(await response.json()).error.code}`;
}

/** Splitkey as the released one answers: it ignores what it is asked beyond the sign-in. */
function ignoring({ SPLITKEY }) {
  async function ask(method, { org: _, role: __, permission: ___, ...question }) {
    const verdict = await SPLITKEY[method](question);
    return { ...verdict, user: JSON.parse(JSON.stringify({ ...verdict.user, roles: undefined })) };
  }
  const methods = ["verifySession", "verifyNavigation", "verifyToken"];
  return { SPLITKEY: Object.fromEntries(methods.map((method) => [method, (question) => ask(method, question)])) };
}

describe.each([requireUser, requireUserForNavigation, requireToken].map((guard) => [guard.name, guard]))(
  "%s",
  (_, guard) => {
    test.each([
      ["HTTP", () => ({ url: held.server.url, serviceToken: SERVICE_TOKEN })],
      ["the binding", () => ({})],
    ])("over %s lets in who has the role or the permission", async (_, transport) => {
      const ask = async (options, path = "") =>
        through(guard({ ...transport(), ...options }), path, await held.server.env());
      expect(await ask({ org, permission: "notes:write" }, "/acme")).toBe("owner");
      expect(await ask({ org: async (c) => org(c), role: "admin" }, "/ACME")).toBe("owner");
      expect(await ask({ org, permission: "billing" }, "/acme")).toBe("403 forbidden");
      expect(await ask({ org, role: "staff" }, "/acme")).toBe("403 forbidden");
      expect(await ask({ org }, "/other")).toBe("404 not_found");
      expect(await ask({ org }, `/${"x".repeat(70_000)}`)).toBe("404 not_found");
      expect(await ask({ org, role: "staff" })).toBe("404 not_found");
      expect([await ask({ role: "staff" }), await ask({ role: "owner" })]).toEqual(["in", "403 forbidden"]);
    });

    test("lets nobody in by the word of a Splitkey that ignores the question", async () => {
      const env = ignoring(await held.server.env());
      const answers = [{}, { role: "staff" }, { org }].map((options) => through(guard(options), "/acme", env));
      expect(await Promise.all(answers)).toEqual(["in", "403 forbidden", "404 not_found"]);
    });

    test.each([
      [{ permission: "notes:write" }, "option org"],
      [{ org: "acme" }, "function"],
      [{ org: undefined }, "function"],
      [{ role: undefined }, "role"],
      [{ role: ["admin"] }, "role"],
      [{ org, permission: "" }, "permission"],
    ])("throws at %j", (options, words) => expect(() => guard(options)).toThrow(words));
  },
);

test("a token's own role takes the service token over HTTP", () => {
  expect(() => requireToken({ url: "https://example.com", role: "staff" })).toThrow("serviceToken");
});

test.each(["GET", "POST"])(
  "getUser gives a %s its membership, and null to whoever lacks what is asked",
  async (method) => {
    const env = await held.server.env();
    const ask = (options, to = env) =>
      getUser(new Request("https://app.example", { method, headers: held.headers }), to, options);
    expect((await ask({ org: "acme", permission: "notes:write" })).membership).toMatchObject({
      org: { slug: "acme" },
      role: "owner",
    });
    expect((await ask({ role: "staff" })).user.roles).toEqual(["staff"]);
    for (const options of [
      { org: "other" },
      { org: undefined },
      { org: "acme", permission: "billing" },
      { role: "owner" },
    ]) {
      expect(await ask(options)).toBeNull();
    }
    expect(await ask({ org: "acme" }, ignoring(env))).toBeNull();
  },
);

test("the binding refuses a permission without an organisation, and an organisation that is empty", async () => {
  const { SPLITKEY } = await held.server.env();
  const ask = async (need) => (await SPLITKEY.verifyNavigation({ cookie: held.headers.Cookie, ...need })).reason;
  expect([await ask({ permission: "notes:write" }), await ask({ org: null, role: "staff" })]).toEqual([
    "forbidden",
    "not_member",
  ]);
});
