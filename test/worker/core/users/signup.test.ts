import { describe, expect, test } from "vitest";
import { signInThrough } from "../../methods/providers/login-steps.ts";
import { mockProvider } from "../../methods/providers/mock-provider.ts";
import { countD1 } from "../../support/calls.ts";
import { DAY, passTime } from "../../support/clock.ts";
import { IMPORT_SETTINGS, importUser, tryPlaintextLogin } from "../../support/imported.ts";
import {
  HASH,
  hashOf,
  invite,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signUp,
  tryLogin,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const unrestricted = openSite();
const CLOSED = "403 signup_closed";
const emailAt = (domain) => newAddress().replace("example.com", domain);
const hasAccount = async (email) => (await query("SELECT 1 FROM users WHERE email = ?", email)).length > 0;
const register = (site, email, more = {}) => site.browser().post("/register", { email, passwordHash: HASH, ...more });
const changeEmail = async (person, email) =>
  (await person.post("/email/change/confirm", await requestEmailChange(person, email))).outcome;

describe.each([{ SIGNUP: "invite" }, { SIGNUP_DOMAINS: "corp.example" }])("under %j", (policy) => {
  const site = unrestricted.with(policy);

  async function mockProviderLogin() {
    const acme = await mockProvider({ options: { trustEmail: true, idTokenLogin: true } });
    const browser = () => site.with(acme.variables).browser();
    return async (email, email_verified = true) => {
      const claims = { sub: email, email, email_verified };
      const byRedirect = await signInThrough(browser(), acme, claims);
      const byIdToken = await browser().post("/login/acme", { idtoken: await acme.idToken(claims) });
      return { byRedirect: byRedirect.outcome, byIdToken: byIdToken.outcome };
    };
  }

  test("an uninvited email address gets no account and no email, by password, link, code or provider", async () => {
    const email = newAddress();
    await ok(register(site, email, { attempt: hashOf(email) }));
    for (const path of ["/magic-link", "/password/forgot"]) await ok(site.browser().post(path, { email }));
    expect(await (await mockProviderLogin())(email)).toEqual({ byRedirect: CLOSED, byIdToken: CLOSED });
    expect(await hasAccount(email)).toBe(false);
    expect(await site.mailsTo(email)).toEqual([]);
  });

  test("an invited email address can register, however the invitation spelled it, or use a provider", async () => {
    const [ann, bob] = [newAddress(), newAddress()];
    await ok(site.operator().post("/admin/invitations", { email: ` ${ann.toUpperCase()}` }));
    expect(await (await signUp(site, { email: ann })).check()).toBe("200");
    await invite(site, bob);
    expect(await (await mockProviderLogin())(bob)).toEqual({ byRedirect: "200", byIdToken: "200" });
  });

  test("an attacker cannot distinguish an invited email address from an unknown or a registered one", async () => {
    const [invited, unknown, { email: taken }] = [newAddress(), newAddress(), await signUp(unrestricted)];
    await invite(site, invited);
    const [tryProvider, passwordHash, seen] = [await mockProviderLogin(), hashOf("an attacker's"), []];
    const calls = countD1();
    for (const email of [invited, unknown, taken]) {
      const unverified = await tryProvider(email, false);
      calls.length = 0;
      const { text } = await register(site, email, { passwordHash });
      const d1Calls = calls.length;
      const login = await tryLogin(site, email, passwordHash);
      seen.push({ provider: unverified, registration: text, d1Calls, login: login.text });
    }
    expect(seen).toEqual([seen[0], seen[0], seen[0]]);
    expect(seen[0]).toEqual({
      provider: { byRedirect: CLOSED, byIdToken: CLOSED },
      registration: '{"success":true}',
      d1Calls: 2,
      login: expect.stringContaining("invalid_credentials"),
    });
  });

  test("an invitation creates only one account, and none after it has expired", async () => {
    const [used, late] = [newAddress(), newAddress()];
    for (const email of [used, late]) await invite(site, email);
    await ok((await signUp(site, { email: used })).delete("/account"));
    await ok(register(site, used));
    passTime(7 * DAY + 1);
    await ok(register(site, late));
    expect(await hasAccount(used)).toBe(false);
    expect(await hasAccount(late)).toBe(false);
    await site.runSchedule();
    expect(await query("SELECT email FROM invitations")).toEqual([]);
  });

  test("an unverified account cannot change to an uninvited email address", async () => {
    const attacker = await signUp(unrestricted, { verified: false });
    await invite(site, attacker.email);
    expect(await changeEmail(attacker.copy(site), newAddress())).toBe(CLOSED);
  });

  test("existing users can still sign in, and an import needs no invitation", async () => {
    const ann = await signUp(unrestricted);
    await ok(tryLogin(site, ann.email));
    await ok(site.browser().post("/magic-link/confirm", await requestLink(ann, "magic-link")));
    expect(
      (await tryPlaintextLogin(await importUser(site.with(IMPORT_SETTINGS), { emailVerified: false }))).outcome,
    ).toBe("200");
  });
});

describe("SIGNUP_DOMAINS", () => {
  const site = unrestricted.with({ SIGNUP_DOMAINS: "@Corp.Example; bücher.example." });

  test.each([
    ["corp.example", true],
    ["xn--bcher-kva.example", true],
    ["mail.corp.example", false],
    ["notcorp.example", false],
    ["corp.example.other.example", false],
  ])("accepts an email address at %s: %s", async (domain, isAccepted) => {
    const email = emailAt(domain);
    await ok(register(site, email));
    expect(await hasAccount(email)).toBe(isAccepted);
  });

  test("applies to an email change too, unless a single-use invitation allows the new address", async () => {
    const [ann, outside] = [await signUp(site, { email: emailAt("corp.example") }), newAddress()];
    const link = await requestEmailChange(ann, outside);
    expect((await ann.post("/email/change/confirm", link)).outcome).toBe(CLOSED);
    await invite(site, outside);
    await ok(ann.post("/email/change/confirm", link));
    expect(await query("SELECT 1 FROM invitations WHERE email = ?", outside)).toEqual([]);
    expect(await changeEmail((await signUp(unrestricted)).copy(site), emailAt("corp.example"))).toBe("200");
  });

  test("allows no sign-up under SIGNUP=invite, which by itself does not restrict email changes", async () => {
    const email = emailAt("corp.example");
    await ok(register(site.with({ SIGNUP: "invite" }), email));
    expect(await hasAccount(email)).toBe(false);
    expect(
      await changeEmail((await signUp(unrestricted)).copy(unrestricted.with({ SIGNUP: "invite" })), newAddress()),
    ).toBe("200");
  });

  test("is not revealed by /config", async () => {
    const { text, json } = await site.browser().get("/config");
    expect(json.signup).toBe("domains");
    expect(text).not.toContain("corp.example");
  });
});
