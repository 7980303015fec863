import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { interceptD1 } from "../../support/calls.ts";
import { DAY, HOUR, MINUTE, passTime } from "../../support/clock.ts";
import {
  enrolTotp,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestLink,
  signUp,
  tally,
  times,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { GONE, listUsedObjects, query, runAlarm, storedIn } from "../../support/storage.ts";

const site = openSite();
const WRONG = "401 invalid_credentials";
const LIMITED = "429 rate_limited";
const guess = (browser, email) => browser.post("/login", { email, passwordHash: WRONG_HASH });

describe("wrong passwords", () => {
  test.each([
    ["a known", async () => (await signUp(site)).email],
    ["an unknown", newAddress],
  ])("of fifty concurrent guesses for %s email address, only ten are answered", async (_, makeEmail) => {
    const [email, attacker] = [await makeEmail(), site.browser()];
    expect(await tally(times(50, () => guess(attacker, email)))).toEqual({ [WRONG]: 10, [LIMITED]: 40 });
  });

  test("over the limit, the right password gets the same 429 and no session, until Retry-After has passed", async () => {
    const [{ email }, browser] = [await signUp(site), site.browser()];
    await Promise.all(times(10, () => guess(browser, email)));
    const [right, wrong] = [await browser.post("/login", { email, passwordHash: HASH }), await guess(browser, email)];
    expect(right.outcome).toBe(LIMITED);
    expect(right.text).toEqual(wrong.text);
    expect(browser.sid).toBeUndefined();
    const wait = Number(right.headers.get("Retry-After"));
    expect(wait).toBeGreaterThan(12 * MINUTE);
    expect(wait).toBeLessThanOrEqual(15 * MINUTE);
    passTime(wait);
    await ok(browser.post("/login", { email, passwordHash: HASH }));
  });

  test("an IPv6 /64 shares one limit, and X-Forwarded-For is ignored", async () => {
    const { email } = await signUp(site);
    const from = (n) => site.browser({ ip: `2001:db8::${n + 1}`, headers: { "X-Forwarded-For": `192.0.2.${n}` } });
    expect(await tally(times(12, (n) => guess(from(n), email)))).toEqual({ [WRONG]: 10, [LIMITED]: 2 });
  });

  test("an attacker who keeps guessing from one IP address never locks the owner out", async () => {
    const lowDailyLimit = site.with({ WRONG_PASSWORDS_PER_DAY: "20" });
    const [{ email }, attacker] = [await signUp(site), lowDailyLimit.browser()];
    for (const _ of [1, 2, 3]) {
      await Promise.all(times(11, () => guess(attacker, email)));
      await ok(tryLogin(lowDailyLimit, email));
      passTime(15 * MINUTE);
    }
  });

  test("a hundred in a day from any IP addresses block password sign-in; links still work, and a reset clears the count", async () => {
    const ann = await signUp(site);
    expect(await tally(times(105, () => guess(site.browser(), ann.email)))).toEqual({ [WRONG]: 100, [LIMITED]: 5 });
    expect((await tryLogin(site, ann.email)).outcome).toBe(LIMITED);
    await ok(site.browser().post("/magic-link/confirm", await requestLink(ann, "magic-link")));
    await ok(site.browser().post("/password/reset", { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH }));
    await ok(tryLogin(site, ann.email, NEW_HASH));
  });

  test("every route that takes a password counts towards the same limit", async () => {
    const strict = site.with({ WRONG_PASSWORDS_PER_NETWORK: "2" });
    const [ann, bob] = [await signUp(strict), await signUp(strict, { verified: false })];
    const change = { email: newAddress(), currentPasswordHash: WRONG_HASH, passwordHash: NEW_HASH };
    const outcomes = [
      await ann.post("/password/change", change),
      await ann.post("/email/change", change),
      await guess(ann, ann.email),
    ];
    const [link, browser] = [await strict.link(bob.email, "verify"), strict.browser()];
    for (const _ of [1, 2]) outcomes.push(await browser.post("/email/verify", { ...link, passwordHash: WRONG_HASH }));
    outcomes.push(await browser.post("/email/verify", { ...link, passwordHash: HASH }));
    expect(outcomes.map(({ outcome }) => outcome)).toEqual([WRONG, WRONG, LIMITED, WRONG, WRONG, LIMITED]);
  });

  test("a right password stores nothing in a throttle, and each throttle deletes itself", async () => {
    const { email } = await signUp(site);
    await guess(site.browser(), email);
    passTime(DAY + 1);
    for (const id of await listUsedObjects(env.THROTTLES)) await runAlarm(id, env.THROTTLES);
    await ok(tryLogin(site, email));
    const ids = await listUsedObjects(env.THROTTLES);
    expect(ids.length).toBeGreaterThan(0);
    for (const id of ids) expect(await storedIn(id, env.THROTTLES)).toEqual(GONE);
  });
});

test("over the limit, a right code runs the same queries as a wrong one, so timing reveals nothing", async () => {
  const strict = site.with({ WRONG_CODES_PER_CHALLENGE: "1" });
  const ann = await signUp(strict);
  const { nextCode, recoveryCodes } = await enrolTotp(ann);
  const { challenge } = (await tryLogin(strict, ann.email)).json;
  async function attempt(code) {
    const calls = [];
    const restore = interceptD1((statements, run) => calls.push(statements.map(({ text }) => text)) && run());
    const { outcome } = await strict.browser().post("/second-factor", { ...challenge, code });
    restore();
    return { outcome, calls };
  }
  for (const [right, guess] of [
    [nextCode(), "wrong"],
    [recoveryCodes[0], "A".repeat(24)],
  ]) {
    await attempt(guess);
    const wrong = await attempt(guess);
    expect(wrong.outcome).toBe(LIMITED);
    expect(await attempt(right)).toEqual(wrong);
  }
});

test("guesses at many unknown email addresses from one IP address are merged into one event", async () => {
  const attacker = site.browser();
  for (const email of times(6, newAddress)) await guess(attacker, email);
  const rows = await query("SELECT count FROM events WHERE ip = ?", attacker.ip);
  // Events are merged for each 15 minutes, and a new period may start during the test.
  expect(rows.length).toBeLessThanOrEqual(2);
  expect(rows.reduce((sum, { count }) => sum + count, 0)).toBe(6);
});

test("a reissued token counts towards the same write limit", async () => {
  const keys = [];
  const counting = site.with({ WRITE_LIMIT: { limit: async ({ key }) => ({ success: keys.push(key) > 0 }) } });
  const ann = (await signUp(site)).copy(counting);
  for (const _ of [1, 2]) await ok(ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: HASH }));
  expect(keys).toEqual([expect.any(String), keys[0]]);
});

describe("anonymous writes", () => {
  test("are limited by the rate limit binding", async () => {
    const attacker = site.browser();
    // The binding's window follows the real clock, so these requests may span two windows.
    const counts = await tally(times(210, () => attacker.post("/link/inspect", { id: "x", key: "y" })));
    expect(counts["400 invalid_link"]).toBeGreaterThanOrEqual(100);
    expect(counts[LIMITED]).toBeGreaterThanOrEqual(10);
  });

  test("over the limit touch no storage, and signing out still works", async () => {
    const ann = await signUp(site);
    const overLimit = site.with({ WRITE_LIMIT: { limit: async () => ({ success: false }) } });
    await site.deliver();
    const calls = [];
    const restore = interceptD1((statements, run) => calls.push(statements) && run());
    for (const path of ["/register", "/login", "/password/forgot", "/magic-link"]) {
      const { outcome, headers } = await overLimit.browser().post(path, { email: ann.email, passwordHash: HASH });
      expect(outcome).toBe(LIMITED);
      expect(headers.get("Retry-After")).toBe("60");
    }
    const callback = await overLimit.browser().get("/openid/acme/callback");
    expect(callback.headers.get("Location")).toBe(`${site.url}/auth/finish#error=rate_limited`);
    expect(calls).toEqual([]);
    expect(site.jobs).toEqual([]);
    restore();
    await ok(ann.copy(overLimit).post("/logout"));
    expect(await ann.check()).toBe("401 unauthenticated");
  });
});

test("an email address gets at most five links an hour, with no error, and notification emails do not count", async () => {
  const ann = await signUp(site);
  const requests = times(8, (n) =>
    site.browser().post(n % 2 ? "/magic-link" : "/password/forgot", { email: ann.email }),
  );
  expect(await tally(requests)).toEqual({ 202: 8 });
  expect(await site.mailsTo(ann.email)).toHaveLength(5);
  await ok(ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }));
  expect(await site.mailsTo(ann.email)).toHaveLength(6);
  passTime(HOUR);
  await requestLink(ann, "reset");
  expect(await site.mailsTo(ann.email)).toHaveLength(7);
});

test("an attacker who uses up an address's email limit cannot block the hour's first reset link", async () => {
  const [ann, attacker] = [await signUp(site), await signUp(site, { verified: false })];
  const emailChange = { email: ann.email, currentPasswordHash: HASH, passwordHash: HASH };
  for (const _ of times(5, String)) await ok(attacker.post("/email/change", emailChange));
  expect(await site.mailsTo(ann.email)).toHaveLength(5);
  for (const _ of [1, 2]) await ok(site.browser().post("/password/forgot", { email: ann.email }));
  expect(await site.links(ann.email, "reset")).toHaveLength(1);
});
