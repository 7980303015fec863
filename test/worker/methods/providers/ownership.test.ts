import { describe, expect, test } from "vitest";
import {
  askForLink,
  enrolTotp,
  eventsOf,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  signUp,
  tryLogin,
} from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { query } from "../../support/storage.ts";
import { newPerson, openAcme, overtaken, siteWith, subjectsOf } from "./scene.ts";
import { standIn } from "./stand-in.ts";
import { signInThrough } from "./trip.ts";

const identitiesOf = async (browser) => (await ok(browser.get("/account"))).identities.map(({ provider }) => provider);

describe("a new identity with a free address", () => {
  test("that is vouched for makes a verified user with no password, and no mail", async () => {
    const { acme, site, browser } = await openAcme();
    const { user } = await ok(
      signInThrough(browser, acme, newPerson({ email: "New@Bücher.example", name: "A".repeat(500) })),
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

  test("that is not vouched for makes an unverified user, whose link needs their sign-in", async () => {
    const { acme, site, browser } = await openAcme({ trustEmail: false });
    const person = newPerson();
    await ok(signInThrough(browser, acme, person));
    expect(await browser.check()).toBe("403 email_unverified");
    const link = await site.link(person.email, "verify");
    expect((await site.browser().post("/email/verify", link)).outcome).toBe("403 password_required");
    await ok(browser.post("/email/verify", link));
    expect([await browser.check(), await identitiesOf(browser)]).toEqual(["200", ["acme"]]);
  });

  test("signs in even if the queue cannot take the link", async () => {
    const { acme, site, browser } = await openAcme({ trustEmail: false });
    site.env.JOBS.send = () => Promise.reject(new Error("down"));
    expect((await signInThrough(browser, acme, newPerson())).outcome).toBe("200");
  });

  test.each([
    ["identity", QUERY.readIdentity],
    ["address", QUERY.readUserByEmail],
  ])("is one user in two browsers, though one has just found the %s free", async (_, read) => {
    const { acme, site } = await openAcme({ trustEmail: false });
    const person = newPerson();
    const arrive = () => signInThrough(site.browser(), acme, person);
    const { user } = await ok(overtaken(arrive, read, arrive));
    expect(await query("SELECT uid FROM identities WHERE subject = ?", person.sub)).toEqual([{ uid: user.uid }]);
  });
});

describe("vouching", () => {
  test.each([
    ["a custom issuer without trustEmail", undefined, "kate-1", "kate-1"],
    ["a Kelvin sign that becomes k", true, "kate-2", "\u212Aate-2"],
    ["a wide letter", true, "kate-3", "\uFF4Bate-3"],
    ["an invisible character", true, "kate-4", "ka\u200Bte-4"],
  ])("fails for %s, so a taken address gets account_exists", async (_, trustEmail, owned, given) => {
    const { acme, site, browser } = await openAcme({ trustEmail });
    const kate = await signUp(site, { email: `${owned}@example.com` });
    const reply = await signInThrough(browser, acme, newPerson({ email: `${given}@example.com` }));
    expect([reply.outcome, browser.sid, await identitiesOf(kate)]).toEqual(["409 account_exists", undefined, []]);
  });

  test.each([undefined, "", "a@example.com,b@example.com", 7])("the address %j gets email_required", async (email) => {
    const { acme, browser } = await openAcme();
    expect((await signInThrough(browser, acme, newPerson({ email }))).outcome).toBe("400 email_required");
  });
});

describe("a new identity with a taken address", () => {
  test("joins a verified user, who keeps password and sign-ins and is told", async () => {
    const { acme, site, browser } = await openAcme();
    const ann = await signUp(site, { name: "Her own" });
    const { user } = await ok(signInThrough(browser, acme, newPerson({ email: ann.email.toUpperCase() })));
    expect(user).toMatchObject({ uid: ann.uid, name: "Her own" });
    expect((await eventsOf(ann)).slice(-2)).toEqual(["identity_linked acme", "login openid:acme"]);
    expect((await subjectsOf(ann)).slice(1)).toEqual(["Acme was linked to your Splitkey account"]);
    expect([await ann.check(), (await tryLogin(site, ann.email)).outcome]).toEqual(["200", "200"]);
  });

  test("joins a user with TOTP only once the code has passed, and is asked for it again next time", async () => {
    const { acme, site, browser } = await openAcme();
    const ann = await signUp(site);
    const [{ nextCode }, person] = [await enrolTotp(ann), newPerson({ email: ann.email })];
    const { outcome, json } = await signInThrough(browser, acme, person, { next: "/after" });
    expect([outcome, browser.sid, await identitiesOf(ann)]).toEqual(["401 second_factor_required", undefined, []]);
    const { id, key } = json.challenge;
    expect((await ok(browser.post("/second-factor", { id, key, code: nextCode() }))).next).toMatch(/\/after$/);
    expect(await identitiesOf(ann)).toEqual(["acme"]);
    expect((await signInThrough(site.browser(), acme, person)).outcome).toBe("401 second_factor_required");
  });

  test("does not join a user who has another identity at that provider", async () => {
    const { acme, site, browser } = await openAcme();
    const { user } = await ok(signInThrough(browser, acme, newPerson()));
    expect((await signInThrough(site.browser(), acme, newPerson({ email: user.email }))).outcome).toBe(
      "409 account_exists",
    );
  });

  test("does not join a suspended user", async () => {
    const { acme, site, browser } = await openAcme();
    const ann = await signUp(site);
    await ok(site.operator().post(`/admin/users/${ann.uid}/suspend`));
    expect((await signInThrough(browser, acme, newPerson({ email: ann.email }))).outcome).toBe("403 account_suspended");
    expect(await query("SELECT 1 FROM identities WHERE uid = ?", ann.uid)).toEqual([]);
  });

  test("claims an unverified account only by vouching: the stranger's password, sign-in and link die", async () => {
    const { acme, site, browser } = await openAcme();
    const stranger = await signUp(site, { verified: false });
    const { email } = stranger;
    const link = await site.link(email, "verify");
    expect((await signInThrough(browser, acme, newPerson({ email, email_verified: false }))).outcome).toBe(
      "409 account_exists",
    );
    await ok(stranger.get("/account"));

    expect((await ok(signInThrough(browser, acme, newPerson({ email })))).user.emailVerified).toBe(true);
    expect((await eventsOf(stranger)).slice(-3)).toEqual([
      "account_claimed",
      "identity_linked acme",
      "login openid:acme",
    ]);
    expect(await subjectsOf(stranger)).toContain("Your Splitkey account is now yours alone");
    expect(await stranger.check()).toBe("401 unauthenticated");
    expect((await tryLogin(site, email)).outcome).toBe("401 invalid_credentials");
    expect((await stranger.post("/email/verify", { ...link, passwordHash: HASH })).outcome).toBe("400 invalid_link");
  });
});

describe("a stranger's identity on an unverified account is wiped", () => {
  test.each([
    ["another provider", (owner, { other, email }) => signInThrough(owner, other, newPerson({ email }))],
    ["the same provider", (owner, { acme, email }) => signInThrough(owner, acme, newPerson({ email }))],
    [
      "a reset link",
      async (owner, scene) =>
        owner.post("/password/reset", { ...(await askForLink(scene, "reset")), passwordHash: NEW_HASH }),
    ],
    [
      "a sign-in link",
      async (owner, scene) => owner.post("/magic-link/confirm", await askForLink(scene, "magic-link")),
    ],
  ])("when the owner comes through %s", async (_, claim) => {
    const options = { trustEmail: true };
    const [acme, other] = [await standIn({ options }), await standIn({ id: "other", options })];
    const site = siteWith(acme, other);
    const [stranger, person] = [site.browser(), newPerson({ email_verified: false })];
    await ok(signInThrough(stranger, acme, person));
    await ok(claim(site.browser(), { site, acme, other, email: person.email }));
    expect(await stranger.check()).toBe("401 unauthenticated");
    expect((await signInThrough(stranger, acme, person)).outcome).toBe("409 account_exists");
  });
});

describe("a known identity", () => {
  test("is the same user with a new address, another user's or none, and address and password stay", async () => {
    const { acme, site } = await openAcme();
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const person = newPerson({ email: ann.email });
    for (const email of [ann.email, newAddress(), bob.email, undefined]) {
      const { user } = await ok(signInThrough(site.browser(), acme, { ...person, email }));
      expect(user).toMatchObject({ uid: ann.uid, email: ann.email });
    }
    expect([(await tryLogin(site, ann.email)).outcome, await identitiesOf(bob)]).toEqual(["200", []]);
  });

  test("verifies its user when the provider comes to vouch for that address, and for no other", async () => {
    const { acme, browser } = await openAcme();
    const person = newPerson();
    const arrive = async (claims) => (await ok(signInThrough(browser, acme, { ...person, ...claims }))).user;
    const { uid } = await arrive({ email_verified: false });
    expect(await arrive({ email: newAddress() })).toMatchObject({ uid, emailVerified: false });
    expect(await arrive({})).toMatchObject({ uid, emailVerified: true });
    expect(await identitiesOf(browser)).toEqual(["acme"]);
  });

  test("is a stranger at another provider that has the same subject", async () => {
    const [acme, other] = [await standIn(), await standIn({ id: "other" })];
    const browser = siteWith(acme, other).browser();
    const { user } = await ok(signInThrough(browser, acme, newPerson({ sub: "42" })));
    expect((await ok(signInThrough(browser, other, newPerson({ sub: "42" })))).user.uid).not.toBe(user.uid);
  });
});
