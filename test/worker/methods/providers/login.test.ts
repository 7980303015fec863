import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { MINUTE, passTime } from "../../support/clock.ts";
import { ok, tally, times } from "../../support/people.ts";
import { everythingStored, GONE, query, runAlarm, storedIn } from "../../support/storage.ts";
import { runUntilCallback, sendCallback, signInThrough, startLogin } from "./login-steps.ts";
import { mockProvider } from "./mock-provider.ts";
import { newClaims, openAcme, siteWith, watchLog } from "./setup.ts";

const INVALID_LOGIN = { error: "invalid_link" };
const loginId = (url) => url.searchParams.get("state").split(".")[0];
const finish = async (browser, tokenRef) => (await browser.post("/openid/finish", tokenRef)).outcome;

describe("starting a provider login", () => {
  test("each login has its own state, nonce and PKCE challenge, and a cookie that scripts cannot read", async () => {
    const { acme, browser } = await openAcme();
    const reply = await browser.post("/openid/acme/start", {}, { host: "https://other.example" });
    const [first, second] = [new URL(reply.json.url), await startLogin(browser, acme)].map((url) => url.searchParams);
    expect(Object.fromEntries(first)).toMatchObject({
      redirect_uri: "https://example.com/auth/api/openid/acme/callback",
      scope: "openid email profile",
      code_challenge_method: "S256",
    });
    for (const name of ["state", "nonce", "code_challenge"]) {
      expect(first.get(name).length).toBeGreaterThanOrEqual(43);
      expect(first.get(name)).not.toBe(second.get(name));
    }
    expect(reply.headers.get("Set-Cookie")).toMatch(/^__Host-.*Max-Age=600; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
  });

  test("GET /config lists a provider's id and name, and any other id gives not_found", async () => {
    const { browser } = await openAcme();
    expect((await ok(browser.get("/config"))).providers).toEqual([{ id: "acme", name: "Acme" }]);
    expect((await browser.post("/openid/constructor/start")).outcome).toBe("404 not_found");
    expect(await sendCallback(browser, { id: "other", issuer: "https://other.example" }, "")).toEqual({
      error: "not_found",
    });
  });
});

describe("a complete provider login", () => {
  test.each(["query", "form_post"])(
    "signs in with the response mode %s, and keeps next and remember",
    async (responseMode) => {
      const { acme, browser } = await openAcme({ responseMode });
      const reply = await ok(signInThrough(browser, acme, newClaims(), { next: "/ok?a=1&b=2", remember: true }));
      expect(reply.session).toMatchObject({ method: "openid:acme", remember: true });
      expect(reply.next).toMatch(/^(https:\/\/example\.com)?\/ok\?a=1&b=2$/);
      expect(await browser.check()).toBe("200");
      expect([...browser.cookies.keys()]).toEqual(["__Host-splitkey"]);
    },
  );

  test("ignores a next URL that leads to another site", async () => {
    const { acme, browser } = await openAcme();
    expect(await ok(signInThrough(browser, acme, newClaims(), { next: "//other.example" }))).not.toHaveProperty("next");
  });

  test("works in two tabs at once", async () => {
    const { acme, browser } = await openAcme();
    const urls = [await startLogin(browser, acme), await startLogin(browser, acme)];
    for (const url of urls) {
      expect(await finish(browser, await sendCallback(browser, acme, acme.approve(url, newClaims())))).toBe("200");
    }
  });

  test.each([
    ["in a Basic header, whatever its characters", {}, { secret: "a:b +c%/é" }],
    ["in the form, if the settings say so", { clientAuth: "client_secret_post" }, { clientAuth: "post" }],
    ["in the form, if discovery offers nothing else", {}, { clientAuth: "post" }, ["client_secret_post"]],
    ["not at all, for a public client", {}, { secret: "" }],
  ])("sends the client secret %s", async (_, options, server, offered) => {
    const { acme, browser } = await openAcme(options, server);
    acme.metadata.token_endpoint_auth_methods_supported = offered;
    expect((await signInThrough(browser, acme, newClaims())).outcome).toBe("200");
  });

  test("does not encode hyphens, underscores or dots in the Basic header", async () => {
    const { acme, browser } = await openAcme({}, { secret: "a-b_c.d" });
    const tokenEndpoint = vi.fn(acme.routes[acme.urls.token]);
    acme.routes[acme.urls.token] = tokenEndpoint;
    await ok(signInThrough(browser, acme, newClaims()));
    const [request] = tokenEndpoint.mock.lastCall;
    expect(request.headers.get("Authorization")).toBe(`Basic ${btoa("acme-client:a-b_c.d")}`);
  });

  test("works with an issuer that uses plain HTTP on localhost", async () => {
    const { acme, browser } = await openAcme({}, { issuer: "http://sso.localhost" });
    expect((await signInThrough(browser, acme, newClaims())).outcome).toBe("200");
  });

  test("leaves no code, token or secret in storage, log or replies", async () => {
    const log = watchLog();
    const { acme, site, browser } = await openAcme();
    const url = await startLogin(browser, acme);
    const secrets = [url.searchParams.get("state").split(".")[1], ...browser.cookies.values(), "acme-client-secret"];
    const storedAfterStart = await everythingStored();
    const person = newClaims({ name: undefined });
    const tokenRef = await sendCallback(browser, acme, acme.approve(url, person));
    const storedAfterCallback = await everythingStored();
    expect(storedAfterCallback).toContain(person.sub);
    await ok(browser.post("/openid/finish", tokenRef));

    const storedOrLogged = [
      storedAfterStart,
      storedAfterCallback,
      await everythingStored(),
      log(),
      JSON.stringify(site.jobs),
    ].join();
    expect(acme.issued).toHaveLength(4);
    for (const secret of [...secrets, tokenRef.key, ...acme.issued]) expect(storedOrLogged).not.toContain(secret);
    const replies = JSON.stringify(site.exchanges.map(({ reply }) => [reply.text, [...reply.headers]]));
    for (const token of acme.issued) expect(replies).not.toContain(token);
  });
});

describe("a callback", () => {
  test("in another browser signs in neither that browser nor the one that started the login", async () => {
    const { acme, site, browser } = await openAcme();
    const [other, person] = [site.browser(), newClaims()];
    const url = await startLogin(browser, acme);
    const tokenRef = await sendCallback(other, acme, acme.approve(url, person));
    expect(await finish(other, tokenRef)).toBe("400 invalid_link");
    other.cookies.set([...browser.cookies.keys()][0], "a-guess");
    expect(await finish(other, tokenRef)).toBe("400 invalid_link");
    const [id, key] = url.searchParams.get("state").split(".");
    expect(await finish(browser, { id, key })).toBe("400 invalid_link");
    expect(await query("SELECT uid FROM users WHERE email = ?", person.email)).toEqual([]);
  });

  test("for another provider sends the code to nobody", async () => {
    const [acme, other] = [await mockProvider(), await mockProvider({ id: "other" })];
    const browser = siteWith(acme, other).browser();
    const callback = acme.approve(await startLogin(browser, acme), newClaims());
    expect(await sendCallback(browser, other, callback)).toEqual(INVALID_LOGIN);
    expect(acme.count(acme.urls.token)).toBe(0);
    expect(other.calls).toEqual([]);
  });

  test("works only once, as does the finish request, even with concurrent requests", async () => {
    const { acme, browser } = await openAcme();
    const callback = acme.approve(await startLogin(browser, acme), newClaims());
    const results = await Promise.all(times(10, () => sendCallback(browser, acme, callback)));
    expect(results.filter(({ error }) => error)).toEqual(times(9, () => INVALID_LOGIN));
    expect(await sendCallback(browser, acme, callback)).toEqual(INVALID_LOGIN);
    expect(acme.count(acme.urls.token)).toBe(1);
    const tokenRef = results.find(({ key }) => key);
    const finishes = times(10, () => browser.copy().post("/openid/finish", tokenRef));
    expect(await tally(finishes)).toEqual({ 200: 1, "400 invalid_link": 9 });
  });

  test("with a wrong state does not consume the login, and neither does a finish request with a wrong key", async () => {
    const { acme, browser } = await openAcme();
    const url = await startLogin(browser, acme);
    const callback = acme.approve(url, newClaims());
    for (const state of ["", "abc", `${"0".repeat(64)}.key`, loginId(url), `${loginId(url)}.${"A".repeat(43)}`]) {
      expect(await sendCallback(browser, acme, new URLSearchParams({ code: callback.get("code"), state }))).toEqual(
        INVALID_LOGIN,
      );
    }
    const tokenRef = await sendCallback(browser, acme, callback);
    expect(await finish(browser, { ...tokenRef, key: "A".repeat(43) })).toBe("400 invalid_link");
    expect(await finish(browser, tokenRef)).toBe("200");
  });

  test("with the code of another login fails the PKCE check", async () => {
    const log = watchLog();
    const { acme, site, browser } = await openAcme();
    const callback = acme.approve(await startLogin(site.browser(), acme), newClaims());
    callback.set("state", (await startLogin(browser, acme)).searchParams.get("state"));
    expect(await sendCallback(browser, acme, callback)).toEqual({ error: "provider_refused" });
    expect(log()).toContain("invalid_grant");
  });

  test.each([
    ["another issuer's iss", (callback) => callback.set("iss", "https://other.example")],
    ["no iss, though discovery promised one", (callback) => callback.delete("iss")],
    ["no code", (callback) => callback.delete("code")],
    ["two codes", (callback) => callback.append("code", "second")],
  ])("with %s is rejected before any code is sent", async (_, tamper) => {
    const { acme, browser } = await openAcme();
    acme.metadata.authorization_response_iss_parameter_supported = true;
    const callback = acme.approve(await startLogin(browser, acme), newClaims());
    callback.set("iss", acme.issuer);
    tamper(callback);
    expect(await sendCallback(browser, acme, callback)).toEqual({ error: "provider_refused" });
    expect(acme.count(acme.urls.token)).toBe(0);
  });
});

describe("a login's Durable Object has no storage and no alarm", () => {
  const stored = (id) => storedIn(id, env.OPENID_TOKENS);

  test("once the login is finished", async () => {
    const { acme, browser } = await openAcme();
    const tokenRef = await runUntilCallback(browser, acme, newClaims());
    expect((await stored(tokenRef.id)).alarm).not.toBeNull();
    await ok(browser.post("/openid/finish", tokenRef));
    expect(await stored(tokenRef.id)).toEqual(GONE);
  });

  test("once the user has cancelled", async () => {
    const { acme, browser } = await openAcme();
    const url = await startLogin(browser, acme);
    await sendCallback(browser, acme, `error=access_denied&state=${url.searchParams.get("state")}`);
    expect(await stored(loginId(url))).toEqual(GONE);
  });

  test("after ten minutes, and the expired login is rejected even before the alarm has run", async () => {
    const { acme, browser } = await openAcme();
    const url = await startLogin(browser, acme);
    passTime(9 * MINUTE);
    const tokenRef = await sendCallback(browser, acme, acme.approve(url, newClaims()));
    const unanswered = await startLogin(browser, acme);
    passTime(MINUTE);
    expect(await finish(browser, { id: tokenRef.id, key: tokenRef.key })).toBe("400 invalid_link");
    passTime(9 * MINUTE);
    expect(await sendCallback(browser, acme, acme.approve(unanswered, newClaims()))).toEqual(INVALID_LOGIN);
    for (const id of [tokenRef.id, loginId(unanswered)]) {
      expect(await runAlarm(id, env.OPENID_TOKENS)).toBe(true);
      expect(await stored(id)).toEqual(GONE);
    }
  });
});
