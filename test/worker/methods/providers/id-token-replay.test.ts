import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { sha256 } from "../../../../src/worker/base/crypto/primitives.ts";
import { interceptObjects } from "../../support/calls.ts";
import { MINUTE, passTime } from "../../support/clock.ts";
import { GONE, runAlarm, storedIn } from "../../support/storage.ts";
import { newClaims, openAcme, watchLog } from "./setup.ts";

const REJECTED = "401 invalid_credentials";
const login = async (site, idtoken) => (await site.browser().post("/login/acme", { idtoken })).outcome;

/** Returns a site, an unused ID token for it, and the name of the objects that record the token's use. */
async function setUp() {
  const { acme, site } = await openAcme({ idTokenLogin: true });
  const idtoken = await acme.idToken(newClaims());
  const [header, payload] = idtoken.split(".");
  return { site, idtoken, name: `id token ${await sha256(`${header}.${payload}`)}` };
}

describe("a used ID token", () => {
  test("is recorded in an OpenIdToken", async () => {
    const { site, idtoken, name } = await setUp();
    expect(await login(site, idtoken)).toBe("200");
    expect((await storedIn(env.OPENID_TOKENS.idFromName(name), env.OPENID_TOKENS)).records).toHaveLength(1);
  });

  test("is remembered for 15 minutes, and then its record deletes itself", async () => {
    const { site, idtoken, name } = await setUp();
    const id = env.OPENID_TOKENS.idFromName(name);
    expect(await login(site, idtoken)).toBe("200");
    passTime(14 * MINUTE);
    await runAlarm(id, env.OPENID_TOKENS);
    expect((await storedIn(id, env.OPENID_TOKENS)).records).toHaveLength(1);
    passTime(MINUTE);
    expect(await runAlarm(id, env.OPENID_TOKENS)).toBe(true);
    expect(await storedIn(id, env.OPENID_TOKENS)).toEqual(GONE);
  });

  test("stays used if the id of its record is sent as the state of a callback", async () => {
    const { site, idtoken, name } = await setUp();
    expect(await login(site, idtoken)).toBe("200");
    const state = `${env.OPENID_TOKENS.idFromName(name)}.key`;
    const reply = await site.browser().get(`/openid/acme/callback?code=code&state=${state}`);
    expect(reply.headers.get("Location")).toMatch(/#error=invalid_link$/);
    expect(await login(site, idtoken)).toBe(REJECTED);
  });
});

describe("just after an upgrade from a release that recorded used ID tokens in a Throttle", () => {
  test("an ID token that the old release recorded in a Throttle is rejected", async () => {
    const { site, idtoken, name } = await setUp();
    // This is the call that the old release made.
    const limits = [{ from: "anywhere", limit: 1, seconds: 900 }];
    await env.THROTTLES.getByName(name).report({ source: "", strike: true }, limits);
    passTime(4 * MINUTE);
    expect(await login(site, idtoken)).toBe(REJECTED);
  });

  test("an ID token that this release accepted is rejected by the old release's check", async () => {
    const { site, idtoken, name } = await setUp();
    expect(await login(site, idtoken)).toBe("200");
    const limits = [{ from: "anywhere", limit: 1, seconds: 900 }];
    expect(await env.THROTTLES.getByName(name).report({ source: "", strike: true }, limits)).toBeGreaterThan(0);
  });

  test("an unreachable Throttle gives 503, and the ID token stays unused", async () => {
    watchLog();
    const { site, idtoken } = await setUp();
    const THROTTLES = interceptObjects(env.THROTTLES, () => Promise.reject(new Error("unreachable")));
    expect(await login(site.with({ THROTTLES }), idtoken)).toBe("503 unavailable");
    expect(await login(site, idtoken)).toBe("200");
  });

  test("an OpenIdToken that still runs the old code gives 503, and the ID token works once afterwards", async () => {
    watchLog();
    const { site, idtoken } = await setUp();
    const oldMethods = ["create", "takeCallback", "keepProfile", "spend", "destroy"];
    const OPENID_TOKENS = interceptObjects(env.OPENID_TOKENS, async (method, run) => {
      if (!oldMethods.includes(method)) throw new TypeError(`The RPC receiver does not implement "${method}".`);
      return run();
    });
    expect(await login(site.with({ OPENID_TOKENS }), idtoken)).toBe("503 unavailable");
    expect(await login(site, idtoken)).toBe("200");
    expect(await login(site, idtoken)).toBe(REJECTED);
  });
});
