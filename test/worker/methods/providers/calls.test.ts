import { describe, expect, test, vi } from "vitest";
import { HOUR, MINUTE, passTime } from "../../support/clock.ts";
import { newAddress, ok, tally, times } from "../../support/people.ts";
import { runUntilCallback, sendCallback, signInThrough, startLogin } from "./login-steps.ts";
import { newKey } from "./mock-provider.ts";
import { newClaims, openAcme, watchLog } from "./setup.ts";

const REFUSED = { error: "provider_refused" };
const UNAVAILABLE = { error: "provider_unavailable" };
const status =
  (code, body = {}) =>
  () =>
    Response.json(body, { status: code });

describe("when a provider fails", () => {
  test.each([
    ["access_denied", "provider_cancelled"],
    ["temporarily_unavailable", "provider_unavailable"],
    ["invalid_scope", "provider_refused"],
  ])("the callback error %s reaches the finish page as %s, and is logged on one line", async (error, code) => {
    const log = watchLog();
    const { acme, browser } = await openAcme();
    const state = (await startLogin(browser, acme)).searchParams.get("state");
    const response = new URLSearchParams({ state, error, error_description: "its\nown words" });
    expect(await sendCallback(browser, acme, response)).toEqual({ error: code });
    expect(log()).toMatch(new RegExp(`^.*acme: .*${error}: its own words$`));
  });

  test.each([
    ["token", "no connection", () => Promise.reject(new Error("reset")), UNAVAILABLE, "could not be reached.*reset"],
    ["token", "status 500", status(500), UNAVAILABLE, "answered 500"],
    ["token", "status 429", status(429), UNAVAILABLE, "answered 429"],
    ["token", "an OAuth error", status(401, { error: "invalid_client" }), REFUSED, "401 invalid_client"],
    ["token", "a web page", () => new Response("<html>"), REFUSED, "did not answer in JSON"],
    ["token", "no ID token", status(200, { access_token: "a" }), REFUSED, "no ID token"],
    ["jwks", "status 503", status(503), UNAVAILABLE, "answered 503"],
    ["jwks", "null", status(200, null), REFUSED, "no key set"],
    ["userinfo", "status 500", status(500), UNAVAILABLE, "answered 500"],
    ["userinfo", "another subject", status(200, newClaims()), REFUSED, "another subject"],
  ])(
    "at its %s endpoint with %s, the log names the provider and the cause",
    async (endpoint, _, route, expected, cause) => {
      const log = watchLog();
      const { acme, browser } = await openAcme();
      acme.routes[acme.urls[endpoint]] = route;
      expect(await runUntilCallback(browser, acme, { sub: "7" })).toEqual(expected);
      expect(log()).toMatch(new RegExp(`acme: .*${cause}`));
    },
  );

  test("secrets that it repeats in its error are removed from the log", async () => {
    const log = watchLog();
    const { acme, browser } = await openAcme({ clientAuth: "client_secret_post" }, { secret: "a secret~with/signs" });
    acme.routes[acme.urls.token] = async (request) => status(400, { error: await request.text() })();
    expect(await runUntilCallback(browser, acme, newClaims())).toEqual(REFUSED);
    expect(log()).toMatch(/&code=…&.*&code_verifier=…&.*&client_secret=…$/);
  });

  test("because no client secret is set, the log names the missing setting", async () => {
    const log = watchLog();
    const { acme, site } = await openAcme();
    expect(await runUntilCallback(site.with({ OPENID_ACME_SECRET: "" }).browser(), acme, newClaims())).toEqual(REFUSED);
    expect(log()).toContain("OPENID_ACME_SECRET is not set");
  });

  test("a redirect from its token endpoint is not followed", async () => {
    const { acme, browser } = await openAcme();
    const redeem = acme.routes[acme.urls.token];
    acme.routes[acme.urls.token] = (request) =>
      request.redirect === "follow" ? redeem(request) : Response.redirect(`${acme.issuer}/moved`, 307);
    expect(await runUntilCallback(browser, acme, newClaims())).toEqual(REFUSED);
  });

  test.each(["token", "jwks", "userinfo"])(
    "by hanging at its %s endpoint, one shared deadline ends the request",
    async (endpoint) => {
      const log = watchLog();
      const { acme, browser } = await openAcme();
      const response = acme.approve(await startLogin(browser, acme), { sub: "7" });
      const clock = new AbortController();
      const timeout = vi.spyOn(AbortSignal, "timeout").mockReturnValue(clock.signal);
      acme.routes[acme.urls[endpoint]] = ({ signal }) =>
        new Promise((_, reject) => {
          signal.addEventListener("abort", () => reject(signal.reason));
          clock.abort();
        });
      expect(await sendCallback(browser, acme, response)).toEqual(UNAVAILABLE);
      expect(timeout.mock.calls).toEqual([[8000]]);
      expect(log()).toContain(`${acme.urls[endpoint]} did not answer in time`);
    },
  );

  test("an endless response is cut off", async () => {
    const log = watchLog();
    const { acme, browser } = await openAcme();
    const cancel = vi.fn();
    const pull = (controller) => controller.enqueue(new Uint8Array(64 * 1024).fill(32));
    acme.routes[acme.urls.token] = () => new Response(new ReadableStream({ pull, cancel }));
    expect(await runUntilCallback(browser, acme, newClaims())).toEqual(REFUSED);
    expect(log()).toContain("more than 256 KiB");
    expect(cancel).toHaveBeenCalled();
  });
});

describe("discovery", () => {
  test.each([
    [{ issuer: "https://other.example" }, "names the issuer https://other.example"],
    [{ token_endpoint: "http://sso.example/token" }, "no https:// URL as token_endpoint"],
    [{ authorization_endpoint: "javascript:void(0)" }, "no https:// URL as authorization_endpoint"],
    [{ jwks_uri: undefined }, "no https:// URL as jwks_uri"],
    [{ userinfo_endpoint: "http://localhost/me" }, "on localhost as userinfo_endpoint"],
  ])("a document with %o is rejected, and no login starts", async (changes, cause) => {
    const log = watchLog();
    const { acme, browser } = await openAcme();
    Object.assign(acme.metadata, changes);
    expect((await browser.post("/openid/acme/start")).outcome).toBe("400 provider_refused");
    expect(log()).toContain(cause);
    expect(browser.cookie).toBe("");
  });

  test("an issuer with a trailing slash is accepted", async () => {
    const { acme, browser } = await openAcme({}, { issuer: "https://slash.example/tenant/" });
    expect((await signInThrough(browser, acme, newClaims())).outcome).toBe("200");
  });

  test("a failure is not cached, so the next request tries again", async () => {
    const { acme, browser } = await openAcme();
    acme.routes[acme.urls.discovery] = vi.fn(acme.routes[acme.urls.discovery]).mockImplementationOnce(status(503));
    expect((await browser.post("/openid/acme/start")).outcome).toBe("503 provider_unavailable");
    expect((await browser.post("/openid/acme/start")).outcome).toBe("200");
  });
});

describe("userinfo", () => {
  test("supplies the email address and name that the ID token leaves out", async () => {
    const { acme, browser } = await openAcme();
    const account = newClaims({ name: undefined, given_name: "Ann", family_name: "Lee" });
    const { user } = await ok(signInThrough(browser, acme, { sub: account.sub }, {}, { account }));
    expect(user).toMatchObject({ email: account.email, emailVerified: true, name: "Ann Lee" });
  });

  test("cannot mark the ID token's email address as verified", async () => {
    const { acme, browser } = await openAcme();
    const [account, email] = [newClaims({ email: undefined }), newAddress()];
    const { user } = await ok(signInThrough(browser, acme, { sub: account.sub, email }, {}, { account }));
    expect(user).toMatchObject({ email, emailVerified: false });
  });

  test("may be down without blocking a user whose ID token lacks only the name", async () => {
    const { acme, browser } = await openAcme();
    acme.routes[acme.urls.userinfo] = status(500);
    expect((await ok(signInThrough(browser, acme, newClaims({ name: undefined })))).user.name).toBeNull();
  });
});

describe("the cache", () => {
  const fetches = (acme) => ({ discovery: acme.count(acme.urls.discovery), keys: acme.count(acme.urls.jwks) });
  const login = async (site, token) => site.browser().post("/login/acme", { idtoken: await token });

  test("fetches once for concurrent logins, and reloads keys after ten minutes and discovery after an hour", async () => {
    const { acme, site, browser } = await openAcme();
    expect(await tally(times(5, () => signInThrough(site.browser(), acme, newClaims())))).toEqual({ 200: 5 });
    expect(fetches(acme)).toEqual({ discovery: 1, keys: 1 });
    passTime(10 * MINUTE);
    await ok(signInThrough(browser, acme, newClaims()));
    expect(fetches(acme)).toEqual({ discovery: 1, keys: 2 });
    passTime(HOUR);
    await ok(signInThrough(browser, acme, newClaims()));
    expect(fetches(acme)).toEqual({ discovery: 2, keys: 3 });
  });

  test.each([
    ["with", {}],
    ["without", { kid: undefined }],
  ])("picks up a key rotation %s key ids with one fetch, and drops the old key", async (_, header) => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    await ok(login(site, acme.idToken(newClaims(), header)));
    const old = await acme.idToken(newClaims(), header);
    acme.keys = [await newKey()];
    expect(await tally(times(5, () => login(site, acme.idToken(newClaims(), header))))).toEqual({ 200: 5 });
    expect(fetches(acme)).toEqual({ discovery: 1, keys: 2 });
    expect((await login(site, old)).outcome).toBe("401 invalid_credentials");
  });

  test("reloads at most twice in 30 seconds for unknown key ids, and picks up a rotation afterwards", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    await ok(login(site, acme.idToken(newClaims())));
    for (const round of times(4, String)) {
      const logins = times(5, (n) => login(site, acme.idToken(newClaims(), { kid: `${round}-${n}` })));
      expect(await tally(logins)).toEqual({ "401 invalid_credentials": 5 });
    }
    expect(fetches(acme)).toEqual({ discovery: 1, keys: 3 });
    passTime(30);
    acme.keys = [await newKey()];
    await ok(login(site, acme.idToken(newClaims())));
  });

  test("keeps its keys when a reload fails", async () => {
    const { acme, site } = await openAcme({ idTokenLogin: true });
    await ok(login(site, acme.idToken(newClaims())));
    acme.routes[acme.urls.jwks] = status(500);
    expect((await login(site, acme.idToken(newClaims(), { kid: "new" }))).outcome).toBe("503 provider_unavailable");
    await ok(login(site, acme.idToken(newClaims())));
  });
});
