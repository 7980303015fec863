import { describe, expect, test } from "vitest";
import {
  enrolTotp,
  eventsOf,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestLink,
  signUp,
  tryLogin,
} from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { query } from "../../support/storage.ts";
import { signInThrough } from "./login-steps.ts";
import { mockProvider } from "./mock-provider.ts";
import { emailSubjects, newClaims, openAcme, raceAfterRead, siteWith } from "./setup.ts";

const linkedProviders = async (browser) =>
  (await ok(browser.get("/account"))).identities.map(({ provider }) => provider);

describe("a new identity with an unused email address", () => {
  test("creates a verified user with no password and sends no email, if the provider verified the address", async () => {
    const { acme, site, browser } = await openAcme();
    const { user } = await ok(
      signInThrough(browser, acme, newClaims({ email: "New@Bücher.example", name: "A".repeat(500) })),
    );
    expect(user).toMatchObject({
      email: "new@xn--bcher-kva.example",
      emailVerified: true,
      name: expect.stringMatching(/^A{1,200}$/),
    });
    expect(await ok(browser.get("/account"))).toMatchObject({ hasPassword: false, identities: [{ provider: "acme" }] });
    expect((await tryLogin(site, user.email)).outcome).toBe("401 invalid_credentials");
    expect(await eventsOf({ site, ...user })).toEqual([
      "register acme",
      "login openid:acme",
      "login_failed bad_password",
    ]);
    expect(await site.mailsTo(user.email)).toEqual([]);
  });

  test("otherwise creates an unverified user, whose verification link needs their session", async () => {
    const { acme, site, browser } = await openAcme({ trustEmail: false });
    const person = newClaims();
    await ok(signInThrough(browser, acme, person));
    expect(await browser.check()).toBe("403 email_unverified");
    const link = await site.link(person.email, "verify");
    expect((await site.browser().post("/email/verify", link)).outcome).toBe("403 password_required");
    await ok(browser.post("/email/verify", link));
    expect(await browser.check()).toBe("200");
    expect(await linkedProviders(browser)).toEqual(["acme"]);
  });

  test("signs in even if the verification email cannot be queued", async () => {
    const { acme, site, browser } = await openAcme({ trustEmail: false });
    site.env.JOBS.send = () => Promise.reject(new Error("down"));
    expect((await signInThrough(browser, acme, newClaims())).outcome).toBe("200");
  });

  test.each([
    ["identity", QUERY.readIdentity],
    ["email address", QUERY.readUserByEmail],
  ])("creates only one user if a second browser signs in just after the first found the %s unused", async (_, read) => {
    const { acme, site } = await openAcme({ trustEmail: false });
    const person = newClaims();
    const signIn = () => signInThrough(site.browser(), acme, person);
    const { user } = await ok(raceAfterRead(signIn, read, signIn));
    expect(await query("SELECT uid FROM identities WHERE subject = ?", person.sub)).toEqual([{ uid: user.uid }]);
  });
});

describe("the email address from a provider", () => {
  test.each([
    ["a custom issuer without trustEmail", undefined, "kate-1", "kate-1"],
    ["a Kelvin sign that becomes k", true, "kate-2", "\u212Aate-2"],
    ["a wide letter", true, "kate-3", "\uFF4Bate-3"],
    ["an invisible character", true, "kate-4", "ka\u200Bte-4"],
  ])(
    "is not verified in the case of %s, so an address that is in use gets account_exists",
    async (_, trustEmail, owned, given) => {
      const { acme, site, browser } = await openAcme({ trustEmail });
      const kate = await signUp(site, { email: `${owned}@example.com` });
      const reply = await signInThrough(browser, acme, newClaims({ email: `${given}@example.com` }));
      expect(reply.outcome).toBe("409 account_exists");
      expect(browser.sid).toBeUndefined();
      expect(await linkedProviders(kate)).toEqual([]);
    },
  );

  test.each([undefined, "", "a@example.com,b@example.com", 7])("gets email_required if it is %j", async (email) => {
    const { acme, browser } = await openAcme();
    expect((await signInThrough(browser, acme, newClaims({ email }))).outcome).toBe("400 email_required");
  });
});

describe("a new identity with the email address of an existing user", () => {
  test("is linked to a verified user, who is notified and keeps their password and sessions", async () => {
    const { acme, site, browser } = await openAcme();
    const ann = await signUp(site, { name: "Her own" });
    const { user } = await ok(signInThrough(browser, acme, newClaims({ email: ann.email.toUpperCase() })));
    expect(user).toMatchObject({ uid: ann.uid, name: "Her own" });
    expect((await eventsOf(ann)).slice(-2)).toEqual(["identity_linked acme", "login openid:acme"]);
    expect((await emailSubjects(ann)).slice(1)).toEqual(["Acme was linked to your Splitkey account"]);
    expect(await ann.check()).toBe("200");
    expect((await tryLogin(site, ann.email)).outcome).toBe("200");
  });

  test("is linked to a user with TOTP only after a correct code, and the next login needs a code too", async () => {
    const { acme, site, browser } = await openAcme();
    const ann = await signUp(site);
    const [{ nextCode }, person] = [await enrolTotp(ann), newClaims({ email: ann.email })];
    const { outcome, json } = await signInThrough(browser, acme, person, { next: "/after" });
    expect(outcome).toBe("401 second_factor_required");
    expect(browser.sid).toBeUndefined();
    expect(await linkedProviders(ann)).toEqual([]);
    const { id, key } = json.challenge;
    expect((await ok(browser.post("/second-factor", { id, key, code: nextCode() }))).next).toMatch(/\/after$/);
    expect(await linkedProviders(ann)).toEqual(["acme"]);
    expect((await signInThrough(site.browser(), acme, person)).outcome).toBe("401 second_factor_required");
  });

  test("is not linked to a user who has another identity at that provider", async () => {
    const { acme, site, browser } = await openAcme();
    const { user } = await ok(signInThrough(browser, acme, newClaims()));
    expect((await signInThrough(site.browser(), acme, newClaims({ email: user.email }))).outcome).toBe(
      "409 account_exists",
    );
  });

  test("is not linked to a suspended user", async () => {
    const { acme, site, browser } = await openAcme();
    const ann = await signUp(site);
    await ok(site.operator().post(`/admin/users/${ann.uid}/suspend`));
    expect((await signInThrough(browser, acme, newClaims({ email: ann.email }))).outcome).toBe("403 account_suspended");
    expect(await query("SELECT 1 FROM identities WHERE uid = ?", ann.uid)).toEqual([]);
  });

  test("claims an unverified account only with a verified address, and revokes the old password, session and link", async () => {
    const { acme, site, browser } = await openAcme();
    const attacker = await signUp(site, { verified: false });
    const { email } = attacker;
    const link = await site.link(email, "verify");
    expect((await signInThrough(browser, acme, newClaims({ email, email_verified: false }))).outcome).toBe(
      "409 account_exists",
    );
    await ok(attacker.get("/account"));

    expect((await ok(signInThrough(browser, acme, newClaims({ email })))).user.emailVerified).toBe(true);
    expect((await eventsOf(attacker)).slice(-3)).toEqual([
      "account_claimed",
      "identity_linked acme",
      "login openid:acme",
    ]);
    expect(await emailSubjects(attacker)).toContain("Your Splitkey account is now yours alone");
    expect(await attacker.check()).toBe("401 unauthenticated");
    expect((await tryLogin(site, email)).outcome).toBe("401 invalid_credentials");
    expect((await attacker.post("/email/verify", { ...link, passwordHash: HASH })).outcome).toBe("400 invalid_link");
  });
});

describe("an attacker's identity on an unverified account is removed", () => {
  test.each([
    ["another provider", (owner, { other, email }) => signInThrough(owner, other, newClaims({ email }))],
    ["the same provider", (owner, { acme, email }) => signInThrough(owner, acme, newClaims({ email }))],
    [
      "a reset link",
      async (owner, setup) =>
        owner.post("/password/reset", { ...(await requestLink(setup, "reset")), passwordHash: NEW_HASH }),
    ],
    [
      "a sign-in link",
      async (owner, setup) => owner.post("/magic-link/confirm", await requestLink(setup, "magic-link")),
    ],
  ])("when the owner of the email address signs in through %s", async (_, claim) => {
    const options = { trustEmail: true };
    const [acme, other] = [await mockProvider({ options }), await mockProvider({ id: "other", options })];
    const site = siteWith(acme, other);
    const [attacker, person] = [site.browser(), newClaims({ email_verified: false })];
    await ok(signInThrough(attacker, acme, person));
    await ok(claim(site.browser(), { site, acme, other, email: person.email }));
    expect(await attacker.check()).toBe("401 unauthenticated");
    expect((await signInThrough(attacker, acme, person)).outcome).toBe("409 account_exists");
  });
});

describe("a known identity", () => {
  test("signs in the same user whatever email address it now has, and does not change their address or password", async () => {
    const { acme, site } = await openAcme();
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const person = newClaims({ email: ann.email });
    for (const email of [ann.email, newAddress(), bob.email, undefined]) {
      const { user } = await ok(signInThrough(site.browser(), acme, { ...person, email }));
      expect(user).toMatchObject({ uid: ann.uid, email: ann.email });
    }
    expect((await tryLogin(site, ann.email)).outcome).toBe("200");
    expect(await linkedProviders(bob)).toEqual([]);
  });

  test("verifies its user once the provider verifies that user's email address, but not another address", async () => {
    const { acme, browser } = await openAcme();
    const person = newClaims();
    const signIn = async (claims) => (await ok(signInThrough(browser, acme, { ...person, ...claims }))).user;
    const { uid } = await signIn({ email_verified: false });
    expect(await signIn({ email: newAddress() })).toMatchObject({ uid, emailVerified: false });
    expect(await signIn({})).toMatchObject({ uid, emailVerified: true });
    expect(await linkedProviders(browser)).toEqual(["acme"]);
  });

  test("does not match the same subject at another provider", async () => {
    const [acme, other] = [await mockProvider(), await mockProvider({ id: "other" })];
    const browser = siteWith(acme, other).browser();
    const { user } = await ok(signInThrough(browser, acme, newClaims({ sub: "42" })));
    expect((await ok(signInThrough(browser, other, newClaims({ sub: "42" })))).user.uid).not.toBe(user.uid);
  });
});
