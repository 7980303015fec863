import * as fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { routes } from "../../../src/worker/entry/routes.ts";
import { mockProvider } from "../methods/providers/mock-provider.ts";
import { interceptD1 } from "../support/calls.ts";
import { OAUTH_SETTINGS } from "../support/oauth.ts";
import { HASH, newAddress, signUp } from "../support/people.ts";
import { openSite } from "../support/site.ts";

const APP = "https://app.example.com";
const site = openSite({ APP_ORIGINS: APP });
const ALL_ON = {
  ...OAUTH_SETTINGS,
  ORGS_ENABLED: "true",
  USERNAMES_ENABLED: "true",
  BREACHED_PASSWORDS_URL: "https://ranges.example/range/",
};

describe("replies", () => {
  test.each(["/config", "/session", "/nowhere"])(
    "of %s are JSON that is not stored, sniffed or framed",
    async (path) => {
      expect(Object.fromEntries((await site.browser().get(path)).headers)).toMatchObject({
        "cache-control": "no-store",
        "content-type": "application/json; charset=utf-8",
        "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
        "referrer-policy": "no-referrer",
        "strict-transport-security": "max-age=31536000",
        "x-content-type-options": "nosniff",
      });
    },
  );

  test("are readable by APP_ORIGINS, errors too, and by no other origin", async () => {
    const from = async (Origin, method) =>
      Object.fromEntries((await site.browser().send(method, "/session", undefined, { headers: { Origin } })).headers);
    const allowed = { "access-control-allow-origin": APP, "access-control-allow-credentials": "true", vary: "Origin" };
    expect(await from(APP, "GET")).toMatchObject(allowed);
    expect(await from(APP, "OPTIONS")).toMatchObject({
      ...allowed,
      "access-control-allow-headers": "Content-Type, X-Signin-Key",
    });
    for (const method of ["GET", "OPTIONS"])
      expect(Object.keys(await from(`${APP}.other.example`, method)).join()).not.toContain("access-control");
  });

  test.each([{ Origin: APP }, { Origin: undefined }, { Origin: undefined, Referer: `${APP}/page` }])(
    "to a write with %j are successful",
    async (headers) => {
      expect((await site.browser().post("/password/forgot", { email: newAddress() }, { headers })).outcome).toBe("202");
    },
  );

  test("are 503 while D1 is down, and the same key works afterwards", async () => {
    const ann = await signUp(site);
    const restore = interceptD1(() => Promise.reject(new Error("D1 DB is overloaded")));
    const { outcome, headers, text } = await ann.get("/session");
    expect(outcome).toBe("503 unavailable");
    expect(headers.has("Retry-After")).toBe(true);
    expect(text).not.toContain("D1");
    restore();
    expect(await ann.check()).toBe("200");
  });

  test("to an internal error reveal no detail", async () => {
    vi.spyOn(crypto.subtle, "sign").mockRejectedValue(new Error("a telling detail"));
    const { outcome, text } = await site.browser().post("/login", { email: newAddress(), passwordHash: HASH });
    expect(outcome).toBe("500 internal");
    expect(text).not.toContain("telling");
  });

  test("under bad settings are all 500, and the log names the setting and the fix", async () => {
    const [broken, log] = [site.with({ SECRET: "too-short" }).browser(), vi.spyOn(console, "error")];
    for (const { method, path } of routes) expect((await broken.send(method, path)).outcome).toBe("500 misconfigured");
    expect(log.mock.lastCall[0]).toMatch(/SECRET needs at least 32 characters.*openssl/);
    expect(log.mock.lastCall[0]).not.toContain("too-short");
    expect((await site.with({ THROTTLES: undefined }).browser().get("/health")).json.problems).toEqual(["THROTTLES"]);
  });

  test("of /config give what a client needs to hash, and no secret", async () => {
    const { json, text } = await site
      .with({ TURNSTILE_SITE_KEY: "site-key", TURNSTILE_SECRET: "turnstile-secret" })
      .browser()
      .get("/config");
    const password = { salt: "example-salt", memoryKiB: 65536, iterations: 3, parallelism: 1, minLength: 8 };
    expect(json).toMatchObject({ appName: "Splitkey", password, providers: [], turnstileSiteKey: "site-key" });
    expect(text).not.toMatch(/secret|-token/i);
  });
});

describe("a bad body", () => {
  test.each([
    ["{", "application/json", "400 invalid_request", /not valid JSON/],
    ["[]", "application/json", "400 invalid_request", /must be a JSON object/],
    ["{}", "application/json", "400 invalid_request", /"email" is missing/],
    ['{"email":7}', "application/json", "400 invalid_request", /"email".*expected string/],
    [Uint8Array.of(0x22, 0xff, 0x22), "application/json", "400 invalid_request", /UTF-8/],
    ["email=a", "application/x-www-form-urlencoded", "415 unsupported_media_type", /application\/json/],
    ["{}", "text/plain; application/json", "415 unsupported_media_type", /application\/json/],
  ])("%j as %s gets %s and its cause", async (raw, type, outcome, cause) => {
    const reply = await site.browser().post("/login", undefined, { raw, headers: { "Content-Type": type } });
    expect(reply.outcome).toBe(outcome);
    expect(reply.json.error.message).toMatch(cause);
  });

  test("does not include one with a byte-order mark, a charset, or exactly 64 KiB", async () => {
    const json = JSON.stringify({ email: newAddress() });
    const send = async (raw, type = "application/json") =>
      (await site.browser().post("/password/forgot", undefined, { raw, headers: { "Content-Type": type } })).status;
    expect(await send(`\ufeff${json}`)).toBe(202);
    expect(await send(json, "Application/JSON; charset=UTF-8")).toBe(202);
    expect(await send(json.padEnd(65536))).toBe(202);
    expect(await send(json.padEnd(65537))).toBe(413);
  });
});

describe.each(routes.map((route) => [`${route.method} ${route.path}`, route]))("%s", (_, route) => {
  const SEEDED = { seed: 20261221, numRuns: 30 };
  const anyText = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("", "\0", "\ud800", "__proto__", "%", "x".repeat(5000), HASH, "a@example.com"),
  );
  const headerText = fc.oneof(
    fc.string({ unit: "grapheme-ascii" }),
    fc.constantFrom("%", '"', "::", "a=b; ".repeat(2000), "1.2.3.4.5"),
  );
  const nested = fc.constantFrom(
    "[".repeat(30000),
    `${"[".repeat(30000)}${"]".repeat(30000)}`,
    `${'{"a":'.repeat(10000)}1${"}".repeat(10000)}`,
  );
  const arbitraryFields = (schema, value) =>
    fc.record(Object.fromEntries(Object.keys(schema?.shape ?? {}).map((name) => [name, value])), { requiredKeys: [] });
  const field = fc.constantFrom("x", ...Object.keys(route.body?.shape ?? {}));

  /** A caller who gets past the guard, so that the bad input reaches the handler. */
  async function authorisedCaller() {
    const acme = await mockProvider({ options: { idTokenLogin: true } });
    const fullSite = site.with({
      ...acme.variables,
      ...ALL_ON,
      WRITE_LIMIT: { limit: async () => ({ success: true }) },
    });
    return route.level === "admin" ? fullSite.operator() : signUp(fullSite);
  }

  test("answers malformed bodies, paths, queries, cookies and headers without a 5xx", async () => {
    const browser = await authorisedCaller();
    const raw = fc.oneof(
      {
        weight: 6,
        arbitrary: arbitraryFields(route.body, fc.oneof(anyText, anyText, fc.jsonValue())).map((body) =>
          JSON.stringify(body),
        ),
      },
      fc.tuple(field, nested).map(([name, value]) => `{"${name}":${value}}`),
      nested,
      fc.json(),
      fc.uint8Array(),
    );
    const names = [
      "Cookie",
      "X-Signin-Key",
      "Authorization",
      "Origin",
      "Referer",
      "Content-Type",
      "User-Agent",
      "Accept-Language",
      "CF-Connecting-IP",
    ];
    const headers = fc.oneof(
      fc.dictionary(fc.constantFrom(...names), headerText, { maxKeys: 2 }),
      headerText.map((sid) => ({ Cookie: `__Host-splitkey=${sid}` })),
      fc.constant({}),
    );
    const segment = fc.oneof(
      fc.constantFrom("acme", "acme", "%", "%ff", "%00", "constructor"),
      anyText.map((text) => `x${encodeURIComponent(text.toWellFormed())}`),
    );
    const requests = fc.record({ raw, headers, segment, search: arbitraryFields(route.query, anyText) });
    const neverFails = fc.asyncProperty(requests, async ({ raw, headers, segment, search }) => {
      const path = `${route.path.replace(/:\w+/, segment)}?${new URLSearchParams(search)}`;
      const { status, text } = await browser.send(route.method, path, undefined, {
        raw: route.method === "GET" ? undefined : raw,
        headers,
      });
      expect(status, text).toBeLessThan(500);
    });
    await fc.assert(neverFails, SEEDED);
  });

  if (route.body) {
    test("stops reading an endless body just past the limit", async () => {
      let sent = 0;
      const raw = new ReadableStream({
        pull(controller) {
          sent += 4096;
          controller.enqueue(new Uint8Array(4096).fill(32));
        },
      });
      const { outcome } = await (await authorisedCaller()).send(
        route.method,
        route.path.replace(/:\w+/, "acme"),
        undefined,
        {
          raw,
        },
      );
      expect(outcome).toBe("413 too_large");
      expect(sent).toBeLessThan(128 * 1024);
    });
  }
});
