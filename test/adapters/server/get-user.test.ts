import { Hono } from "hono";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { requireUser, requireUserForNavigation } from "../../../src/adapters/hono/index.ts";
import { forwardAuth, getUser, Outage } from "../../../src/adapters/server/index.ts";
import { createClient } from "../../../src/browser/client/index.ts";
import { signUp } from "../../support/command.ts";
import { startServer, type TestServer } from "../../support/server.ts";

const APP = "https://app.example";
let server: TestServer;
let env: object;
let ann: Awaited<ReturnType<typeof newUser>>;

async function newUser(email) {
  const stored = new Map();
  const storage = {
    getItem: (name) => stored.get(name) ?? null,
    setItem: (...pair) => stored.set(...pair),
    removeItem() {},
  };
  const client = await signUp((options) => createClient({ ...options, storage }), server.url, email);
  return { client, email, key: client.key(), Cookie: stored.get("splitkey.cookies") };
}

beforeAll(async () => {
  server = await startServer();
  [env, ann] = await Promise.all([server.env(), newUser("ann@example.com")]);
});
afterAll(() => server?.stop());

function form({ key = ann.key, method = "POST", multipart = false, url = `${APP}/save`, ...headers } = {}) {
  const body = multipart ? new FormData() : new URLSearchParams();
  body.set("text", "hello");
  if (key) body.set("splitkey-key", key);
  const given = Object.entries({ Cookie: ann.Cookie, Origin: APP, ...headers }).filter(([, value]) => value);
  return new Request(url, { method, body, headers: given });
}

/** Each returns the user's email address and the form's text, read after the check, or `null` if it rejects the form. */
const viaHono = (guard) => async (request, options) => {
  const app = new Hono().all("*", guard(options), async (c) =>
    c.json({ email: c.var.user.email, text: (await c.req.parseBody()).text }),
  );
  const response = await app.fetch(request, env);
  expect([200, 401, 405]).toContain(response.status);
  return response.ok ? response.json() : null;
};
async function viaGetUser(request, options) {
  const found = await getUser(request, env, options);
  return found && { email: found.user.email, text: (await request.formData()).get("text") };
}

describe.for([
  ["getUser", viaGetUser],
  ["requireUser", viaHono(requireUser)],
  ["requireUserForNavigation", viaHono(requireUserForNavigation)],
])("a form, through %s", ([, check]) => {
  test.for([
    {},
    { multipart: true },
    { Origin: "null", "Sec-Fetch-Site": "same-origin" },
    { url: "http://app.example/save", "Sec-Fetch-Site": "same-origin" },
  ])("passes with the key and the app's origin, and stays readable: %j", async (change) => {
    expect(await check(form(change))).toEqual({ email: ann.email, text: "hello" });
  });

  test.for([
    { key: "" },
    { key: "A".repeat(43) },
    { Cookie: "" },
    { Origin: "" },
    { Origin: "", "Sec-Fetch-Site": "same-origin" },
    { Origin: "null" },
    { Origin: "null", "Sec-Fetch-Site": "same-site" },
    { Origin: "https://blog.app.example", "Sec-Fetch-Site": "same-site" },
    { Origin: "http://app.example" },
    { "Content-Type": "text/plain" },
    { "Content-Type": "multipart/form-data; boundary=broken" },
  ])("is rejected with %j", async (change) => {
    expect(await check(form(change))).toBeNull();
  });

  test("from another origin passes only if the option origins lists it", async () => {
    const from = () => form({ Origin: "https://www.app.example" });
    expect(await check(from())).toBeNull();
    expect(await check(from(), { origins: ["https://www.app.example/"] })).toEqual({ email: ann.email, text: "hello" });
  });
});

test("only GET and HEAD work without the key, and a key in the URL is ignored", async () => {
  for (const method of ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"]) {
    const check = (headers) => getUser(new Request(`${APP}/?splitkey-key=${ann.key}`, { method, headers }), env);
    const withKey = { "X-Signin-Key": ann.key };
    expect(Boolean(await check({ Cookie: ann.Cookie, Origin: APP })), `${method}, cookie only`).toBe(
      /GET|HEAD/.test(method),
    );
    expect(await check(withKey), `${method}, key only`).toBeNull();
    expect(await check({ Cookie: ann.Cookie, ...withKey }), `${method}, cookie and key`).toBeTruthy();
  }
});

test("a sign-out takes effect on the very next request", async () => {
  const { client, Cookie, key } = await newUser("bob@example.com");
  const both = () =>
    Promise.all([new Request(APP, { headers: { Cookie } }), form({ Cookie, key })].map((each) => getUser(each, env)));
  expect((await both()).map((found) => found.user.email)).toEqual(["bob@example.com", "bob@example.com"]);
  await client.logout();
  expect(await both()).toEqual([null, null]);
});

test("getUser throws for an outage, a missing binding or a body that was already read, instead of returning null", async () => {
  const down = { SPLITKEY: { verifySession: () => Promise.reject(new Error("down")) } };
  await expect(getUser(form(), down)).rejects.toBeInstanceOf(Outage);
  await expect(getUser(new Request(APP), {})).rejects.toThrow("npx splitkey add");
  await expect(getUser(new Request(APP), {}, { url: server.url })).rejects.toThrow("SERVICE_TOKEN");
  const used = form();
  await used.text();
  await expect(getUser(used, env)).rejects.toThrow("Call getUser first");
});

test("in Hono, a form that earlier middleware has read still passes", async () => {
  const app = new Hono()
    .use((c, next) => c.req.parseBody().then(next))
    .post("*", requireUser(), (c) => c.text(c.var.user.email));
  expect(await (await app.fetch(form({ multipart: true }), env)).text()).toBe(ann.email);
});

test.for([requireUser, requireUserForNavigation])(
  "a signed-out user's form is redirected to loginUrl, with the form's page as next",
  async (guard) => {
    const app = new Hono().post("*", guard({ loginUrl: "/auth/login" }), (c) => c.text("in"));
    for (const [Referer, next] of [
      [`${APP}/edit?a=1`, "%2Fedit%3Fa%3D1"],
      ["https://other.example/x", "%2F"],
    ]) {
      const { status, headers } = await app.fetch(form({ key: "", Accept: "text/html", Referer }), env);
      expect(status).toBe(303);
      expect(headers.get("Location")).toBe(`/auth/login?next=${next}`);
    }
  },
);

test("forwardAuth follows no redirect, and returns a response whose headers can be changed", async () => {
  const response = await forwardAuth(new Request(`${server.url}/auth/`), { AUTH: { fetch } });
  response.headers.set("X-App", "1");
  expect(response.status).toBe(302);
  expect(response.headers.get("Location")).toBe(`${server.url}/auth/login`);
});
