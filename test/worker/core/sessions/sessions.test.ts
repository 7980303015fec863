import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { DAY, HOUR, MINUTE, passTime } from "../../support/clock.ts";
import {
  eventsOf,
  HASH,
  newAddress,
  ok,
  signInAgain,
  signUp,
  tally,
  times,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { GONE, query, runAlarm, storedIn } from "../../support/storage.ts";

const site = openSite();
const FIREFOX = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0";

describe("signing in", () => {
  test("gives the key in the body, and the id only in the cookie", async () => {
    const { email, uid } = await signUp(site);
    const browser = site.browser();
    const reply = await browser.post("/login", { email, passwordHash: HASH });
    expect(reply.json).toMatchObject({
      success: true,
      user: { uid },
      session: { method: "password", remember: false },
    });
    expect(reply.json.key).toMatch(/^[\w-]{43}$/);
    expect(reply.text).not.toContain(browser.tokenId);
    expect(await ok(browser.get("/session"))).toEqual({ user: reply.json.user, session: reply.json.session });
  });

  test.each([
    [{}, false, /^__Host-splitkey=[0-9a-f]{64}\.[\w-]{43}; Path=\/; HttpOnly; Secure; SameSite=Lax$/],
    [{}, true, /^__Host-splitkey=[^;]+; Max-Age=2592000; Path=\/; HttpOnly; Secure; SameSite=Lax$/],
    [
      { COOKIE_DOMAIN: "example.com" },
      false,
      /^__Secure-splitkey=[^;]+; Domain=example.com; Path=\/; HttpOnly; Secure;/,
    ],
    [{ PUBLIC_URL: "http://localhost:8787" }, false, /^splitkey=[^;]+; Path=\/; HttpOnly; SameSite=Lax$/],
  ])("the cookie fits the settings %j, with remember %s", async (settings, remember, pattern) => {
    const { email } = await signUp(site);
    const browser = site.with(settings).browser();
    const { headers } = await browser.post("/login", { email, passwordHash: HASH, remember });
    expect(headers.get("Set-Cookie")).toMatch(pattern);
    expect(await browser.check()).toBe("200");
  });

  test("a wrong password and an unknown email address get the same reply", async () => {
    const { email } = await signUp(site);
    const [wrong, unknown] = [await tryLogin(site, email, WRONG_HASH), await tryLogin(site, newAddress())];
    expect(wrong.outcome).toBe("401 invalid_credentials");
    expect(unknown.text).toEqual(wrong.text);
    expect([...unknown.headers]).toEqual([...wrong.headers]);
  });

  test("revokes the browser's previous session, even if it is another user's and its key is missing", async () => {
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const before = ann.copy();
    ann.key = undefined;
    await ok(ann.post("/login", { email: bob.email, passwordHash: HASH }));
    expect(await before.check()).toBe("401 unauthenticated");
    expect(await ann.check()).toBe("200");
    expect(await storedIn(before.tokenId)).toEqual(GONE);
  });

  test("records the time and IP address, and later use of the session", async () => {
    const ann = await signInAgain(await signUp(site), {}, { ip: "192.0.2.7" });
    const readUser = async () => (await ok(site.operator().get(`/admin/users/${ann.uid}`))).user;
    const before = await readUser();
    expect(before).toMatchObject({ lastLoginIp: "192.0.2.7", lastUsedAt: before.lastLoginAt });
    passTime(HOUR);
    await ann.check();
    const after = await readUser();
    expect(after.lastLoginAt).toBe(before.lastLoginAt);
    expect(Date.parse(after.lastUsedAt) - Date.parse(before.lastUsedAt)).toBeGreaterThanOrEqual(HOUR * 1000);
  });
});

describe("the session check", () => {
  test("rejects a cookie without its key, a key without its cookie, and another session's key", async () => {
    const ann = await signUp(site);
    const other = await signInAgain(ann);
    for (const headers of [{ Cookie: undefined }, { "X-Signin-Key": undefined }, { "X-Signin-Key": other.key }]) {
      expect((await ann.get("/session", { headers })).outcome).toBe("401 unauthenticated");
    }
    expect(await ann.check()).toBe("200");
  });

  test.each(["abc", "0".repeat(64), "", ".", "%", `${env.OPENID_TOKENS.newUniqueId()}`])(
    "rejects the cookie %j with 401",
    async (sid) => {
      expect(await site.browser({ cookies: [["__Host-splitkey", sid]], key: "k" }).check()).toBe("401 unauthenticated");
    },
  );

  test("stores nothing for an unknown token id", async () => {
    const id = `${env.AUTH_TOKENS.newUniqueId()}`;
    expect(await site.browser({ cookies: [["__Host-splitkey", id]], key: "k" }).check()).toBe("401 unauthenticated");
    expect(await storedIn(id)).toEqual(GONE);
  });

  test("records many wrong keys as one key_mismatch event", async () => {
    const ann = await signUp(site);
    const guesses = times(20, (n) => ann.get("/session", { headers: { "X-Signin-Key": `guess ${n}` } }));
    expect(await tally(guesses)).toEqual({ "401 unauthenticated": 20 });
    expect((await eventsOf(ann)).filter((type) => type === "key_mismatch")).toHaveLength(1);
  });
});

describe("expiry", () => {
  test("an expired token is rejected before its alarm has run, and the alarm deletes its storage", async () => {
    const ann = await signUp(site);
    passTime(DAY + 1);
    expect(await ann.check()).toBe("401 unauthenticated");
    expect((await storedIn(ann.tokenId)).records).toHaveLength(1);
    expect(await runAlarm(ann.tokenId)).toBe(true);
    expect(await storedIn(ann.tokenId)).toEqual(GONE);
  });

  test("the in-memory cache does not keep a token valid after it expires", async () => {
    const ann = await signUp(site.with({ SESSION_MAX_SECONDS: "200", USER_LEASE_SECONDS: "300" }));
    expect(await ann.check()).toBe("200");
    passTime(201);
    expect(await ann.check()).toBe("401 unauthenticated");
  });

  test("use extends a session and its alarm, until the absolute limit ends it", async () => {
    const ann = await signUp(site.with({ SESSION_MAX_SECONDS: `${2 * DAY}` }));
    for (const _ of [1, 2]) {
      passTime(20 * HOUR);
      expect(await ann.check()).toBe("200");
    }
    await runAlarm(ann.tokenId);
    const { session } = await ok(ann.get("/session"));
    expect((await storedIn(ann.tokenId)).alarm).toBe(Date.parse(session.expiresAt));
    expect(Date.parse(session.expiresAt) - Date.parse(session.createdAt)).toBe(2 * DAY * 1000);
    passTime(9 * HOUR);
    expect(await ann.check()).toBe("401 unauthenticated");
  });

  test("use is recorded only once five minutes have passed", async () => {
    const ann = await signUp(site);
    const expiry = async () => (await ok(ann.get("/session"))).session.expiresAt;
    const first = await expiry();
    passTime(3 * MINUTE);
    expect(await expiry()).toBe(first);
    passTime(3 * MINUTE);
    expect(await expiry()).not.toBe(first);
  });

  test("remember me lasts fourteen idle days", async () => {
    const ann = await signUp(site);
    const [used, unused] = [await signInAgain(ann, { remember: true }), await signInAgain(ann, { remember: true })];
    passTime(13 * DAY);
    expect(await used.check()).toBe("200");
    passTime(2 * DAY);
    expect(await used.check()).toBe("200");
    expect(await unused.check()).toBe("401 unauthenticated");
  });
});

describe("signing out", () => {
  test("deletes the token and clears the cookie, and a second sign-out is logged as redundant", async () => {
    const ann = await signUp(site);
    const [thief, other] = [ann.copy(), await signInAgain(ann)];
    await ok(ann.post("/logout"));
    expect(ann.sid).toBeUndefined();
    expect(await thief.check()).toBe("401 unauthenticated");
    expect(await other.check()).toBe("200");
    expect(await storedIn(thief.tokenId)).toEqual(GONE);
    expect(await eventsOf(ann)).toContain("logout");
    await ok(thief.post("/logout"));
    expect(await query("SELECT ip FROM events WHERE type = 'logout_redundant' AND ip = ?", thief.ip)).toHaveLength(1);
  });

  test("without the key, clears the cookie and leaves the token", async () => {
    const ann = await signUp(site);
    const keyless = Object.assign(ann.copy(), { key: "wrong" });
    await ok(keyless.post("/logout"));
    expect(keyless.sid).toBeUndefined();
    expect(await ann.check()).toBe("200");
  });

  test("everywhere revokes all of that user's sessions, and nobody else's", async () => {
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const browsers = [ann.copy(), await signInAgain(ann)];
    await ok(ann.post("/logout/everywhere"));
    for (const browser of browsers) expect(await storedIn(browser.tokenId)).toEqual(GONE);
    expect(await browsers[0].check()).toBe("401 unauthenticated");
    expect(await browsers[1].check()).toBe("401 unauthenticated");
    expect(await bob.check()).toBe("200");
    expect(await eventsOf(ann)).toContain("logout_everywhere");
  });
});

describe("the list of sessions", () => {
  test("shows device, IP address and last use, and a session can be revoked by its public id", async () => {
    const ann = await signUp(site);
    const laptop = await signInAgain(ann, {}, { ip: "192.0.2.9", headers: { "User-Agent": FIREFOX } });
    const { sessions } = await ok(ann.get("/sessions"));
    expect(sessions).toMatchObject([
      {
        handle: laptop.handle,
        current: false,
        device: "Firefox, Windows",
        ip: "192.0.2.9",
        lastUsedAt: expect.any(String),
      },
      { current: true },
    ]);
    expect(await laptop.check()).toBe("200");
    await ok(ann.delete(`/sessions/${laptop.handle}`));
    expect(await laptop.check()).toBe("401 unauthenticated");
    expect((await ok(ann.get("/sessions"))).sessions).toHaveLength(1);
  });

  test("another user's public session id is not found", async () => {
    const [ann, bob] = [await signUp(site), await signInAgain(await signUp(site))];
    expect((await ann.delete(`/sessions/${bob.handle}`)).outcome).toBe("404 not_found");
    expect(await bob.check()).toBe("200");
  });

  test("over MAX_SESSIONS, the least recently used session is revoked", async () => {
    const first = await signUp(site.with({ MAX_SESSIONS: "2" }));
    const second = await signInAgain(first);
    await second.check();
    passTime(HOUR);
    await first.check();
    const third = await signInAgain(first);
    expect(await first.check()).toBe("200");
    expect(await second.check()).toBe("401 unauthenticated");
    expect(await third.check()).toBe("200");
  });

  test("sessions revoked by MAX_SESSIONS lose their rows, so later sign-ins do not call their tokens again", async () => {
    const ann = await signUp(site.with({ MAX_SESSIONS: "1" }));
    for (const _ of [1, 2, 3]) await signInAgain(ann);
    await expect.poll(() => query("SELECT revoked FROM signins WHERE uid = ?", ann.uid)).toEqual([{ revoked: 0 }]);
  });

  test("with MAX_SESSIONS=1, concurrent sign-ins leave exactly one session", async () => {
    const ann = await signUp(site.with({ MAX_SESSIONS: "1" }));
    const browsers = [ann, ...(await Promise.all(times(5, () => signInAgain(ann))))];
    expect(await tally(browsers.map((browser) => browser.get("/session")))).toEqual({
      200: 1,
      "401 unauthenticated": 5,
    });
  });
});
