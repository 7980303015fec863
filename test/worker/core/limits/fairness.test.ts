/** Rate limits must not block the wrong person, and their error messages must be useful. */
import { expect, test } from "vitest";
import { networkOf } from "../../../../src/worker/core/limits/network.ts";
import {
  enrolTotp,
  eventsOf,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  signInAgain,
  signUp,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const site = openSite();

test("an IPv4 address counts as the same IP address however it is written", () => {
  expect(["::ffff:192.0.2.1", "::FFFF:c000:201", "0:0:0:0:0:ffff:192.0.2.1"].map(networkOf)).toEqual(
    Array(3).fill("192.0.2.1"),
  );
});

test("opening pages does not use up the rate limit for signing in", async () => {
  const counts = new Map();
  const limit = async ({ key }) => ({ success: counts.set(key, (counts.get(key) ?? 0) + 1).get(key) <= 2 });
  const [{ email }, office] = [await signUp(site), site.with({ WRITE_LIMIT: { limit } }).browser()];
  const outcomes = [];
  for (const _ of [1, 2, 3]) {
    const options = await office.post("/passkeys/login/options");
    const inspect = await office.post("/link/inspect", { id: "", key: "" });
    const login = await office.post("/login", { email, passwordHash: HASH });
    outcomes.push({ options: options.status, inspect: inspect.status, login: login.status });
  }
  expect(outcomes).toEqual([
    { options: 200, inspect: 400, login: 200 },
    { options: 200, inspect: 400, login: 200 },
    { options: 429, inspect: 429, login: 429 },
  ]);
});

test("an attacker who has the password cannot use up the owner's attempts at recovery codes", async () => {
  const strict = site.with({ WRONG_CODES_PER_DAY: "2" });
  const ann = await signUp(strict);
  const { nextCode, recoveryCodes } = await enrolTotp(ann);
  const submitCode = async (code) =>
    strict.browser().post("/second-factor", { ...(await tryLogin(strict, ann.email)).json.challenge, code });
  for (const code of ["000000", "000000", "A".repeat(24), "A".repeat(24), "A".repeat(24)]) await submitCode(code);
  expect((await submitCode(nextCode())).json.error.message).toMatch(/in \d+ min\. A recovery code works now/);
  await ok(submitCode(recoveryCodes[0]));
});

test("a lock-out says how long it lasts, and that a reset works", async () => {
  const [strict, { email }] = [site.with({ WRONG_PASSWORDS_PER_NETWORK: "1" }).browser(), await signUp(site)];
  await strict.post("/login", { email, passwordHash: WRONG_HASH });
  const { json } = await strict.post("/login", { email, passwordHash: HASH });
  expect(json.error.message).toBe("Too many attempts. Try again in 15 min. Resetting your password works now.");
});

test("a signed-in user gets 429 rather than a promise of an email that will not be sent", async () => {
  const [ann, bob] = [await signUp(site, { verified: false }), await signUp(site)];
  const statuses = [];
  for (let attempt = 0; attempt < 6; attempt++) {
    const emailChange = { email: newAddress(), currentPasswordHash: HASH, passwordHash: NEW_HASH };
    const resend = await ann.post("/email/resend");
    const change = await bob.post("/email/change", emailChange);
    statuses.push({ resend: resend.status, change: change.status });
  }
  expect(statuses).toEqual([
    ...Array(4).fill({ resend: 202, change: 202 }),
    { resend: 429, change: 202 },
    { resend: 429, change: 429 },
  ]);
  expect(await site.links(ann.email, "verify")).toHaveLength(5);
});

test("if two cookies have the same name, the one that matches the key is used, in either order", async () => {
  const [ann, bob] = [await signUp(site), await signUp(site)];
  for (const sids of [
    [ann.sid, bob.sid],
    [bob.sid, ann.sid],
    ["nonsense", ann.sid],
  ]) {
    const cookie = sids.map((sid) => `__Host-splitkey=${sid}`).join("; ");
    const browser = site.browser({ headers: { Cookie: cookie, "X-Signin-Key": ann.key } });
    const found = [
      await ok(browser.get("/session")),
      await ok(site.browser().post("/verify/session", { cookie, key: ann.key })),
    ];
    expect(found.map(({ user }) => user.uid)).toEqual([ann.uid, ann.uid]);
  }
  expect(await eventsOf(bob)).not.toContain("key_mismatch");
});

test("a session gets the same TOTP secret again, and another session gets a different one", async () => {
  const ann = await signUp(site);
  const secrets = [];
  for (const browser of [ann, ann, await signInAgain(ann)])
    secrets.push((await ok(browser.post("/totp/setup"))).secret);
  expect(secrets[1]).toBe(secrets[0]);
  expect(secrets[2]).not.toBe(secrets[0]);
});
