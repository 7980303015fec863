import { describe, expect, test } from "vitest";
import { MINUTE, passTime } from "../../support/clock.ts";
import { enrolTotp, eventsOf, HASH, ok, signInAgain, signUp, tally, tryLogin } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { query } from "../../support/storage.ts";
import { runUntilCallback, sendCallback, signInThrough, startLogin } from "./login-steps.ts";
import { mockProvider } from "./mock-provider.ts";
import { emailSubjects, newClaims, openAcme, raceAfterRead, siteWith } from "./setup.ts";

const LINK = { link: true };
const linkedProviders = async ({ uid }) =>
  (await query("SELECT provider FROM identities WHERE uid = ?", uid)).map(({ provider }) => provider);

/** Like `signUp`, but through a provider: returns a browser that is signed in as a new user without a password. */
async function signUpThrough(site, provider, person = newClaims()) {
  const browser = site.browser();
  const { uid, email } = (await ok(signInThrough(browser, provider, person))).user;
  return Object.assign(browser, { uid, email });
}

async function withTwoProviders() {
  const [acme, other] = [await mockProvider({ options: { trustEmail: true } }), await mockProvider({ id: "other" })];
  const site = siteWith(acme, other);
  const ann = await signUpThrough(site, acme);
  await ok(signInThrough(ann, other, newClaims(), LINK));
  return { acme, ann };
}

describe("linking", () => {
  test("adds an identity with any email address, notifies the user, and lets them sign in with it", async () => {
    const { acme, site, browser } = await openAcme();
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const person = newClaims({ email: bob.email });
    const { user, next } = await ok(signInThrough(ann, acme, person, { ...LINK, next: "/auth/account" }));
    expect(user).toMatchObject({ uid: ann.uid, email: ann.email });
    expect(await ann.check()).toBe("200");
    expect(next).toMatch(/\/auth\/account$/);
    expect((await eventsOf(ann)).at(-1)).toBe("identity_linked acme");
    expect((await emailSubjects(ann)).slice(1)).toEqual(["Acme was linked to your Splitkey account"]);
    expect((await ok(signInThrough(browser, acme, person))).user.uid).toBe(ann.uid);
  });

  test("needs a fresh session with its key, and a verified email address", async () => {
    const { site, browser } = await openAcme();
    const start = async (who, options) => (await who.post("/openid/acme/start", LINK, options)).outcome;
    const ann = await signUp(site);
    expect(await start(browser)).toBe("401 unauthenticated");
    expect(await start(ann, { headers: { "X-Signin-Key": undefined } })).toBe("401 unauthenticated");
    expect(await start(await signUp(site, { verified: false }))).toBe("403 email_unverified");
    passTime(11 * MINUTE);
    expect(await start(ann)).toBe("403 fresh_login_required");
  });

  test("does not ask for a second factor, and does not make the session fresh again", async () => {
    const { acme, site } = await openAcme();
    const ann = await signUp(site);
    await enrolTotp(ann);
    passTime(9 * MINUTE);
    const tokenRef = await runUntilCallback(ann, acme, newClaims({ email: undefined }), LINK);
    passTime(2 * MINUTE);
    await ok(ann.post("/openid/finish", tokenRef));
    expect((await ann.delete("/identities/acme")).outcome).toBe("403 fresh_login_required");
  });

  test.each([
    ["signed out", (ann) => ann.post("/logout")],
    ["signed out everywhere", async (ann) => (await signInAgain(ann)).post("/logout/everywhere")],
    ["suspended", (ann) => ann.site.operator().post(`/admin/users/${ann.uid}/suspend`)],
    [
      "replaced by another user's",
      async (ann) => ann.post("/login", { email: (await signUp(ann.site)).email, passwordHash: HASH }),
    ],
  ])("links nothing if the session was %s in the meantime", async (_, end) => {
    const { acme, site } = await openAcme();
    const [ann, person] = [await signUp(site), newClaims()];
    const tokenRef = await runUntilCallback(ann, acme, person, LINK);
    await ok(end(ann));
    expect((await ann.post("/openid/finish", tokenRef)).outcome).toBe("401 unauthenticated");
    expect(await query("SELECT uid FROM identities WHERE subject = ?", person.sub)).toEqual([]);
  });

  test("links nothing if the user signs out everywhere during the finish request", async () => {
    const { acme, site } = await openAcme();
    const ann = await signUp(site);
    const tokenRef = await runUntilCallback(ann, acme, newClaims(), LINK);
    const finish = () => ann.post("/openid/finish", tokenRef);
    const { outcome } = await raceAfterRead(finish, QUERY.readIdentity, () => ann.copy().post("/logout/everywhere"));
    expect(outcome).toBe("401 unauthenticated");
    expect(await linkedProviders(ann)).toEqual([]);
  });

  test("cannot be finished by someone else who was sent the provider's URL", async () => {
    const { acme, site } = await openAcme();
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const tokenRef = await sendCallback(bob, acme, acme.approve(await startLogin(ann, acme, LINK), newClaims()));
    expect((await bob.post("/openid/finish", tokenRef)).outcome).toBe("400 invalid_link");
    expect(await linkedProviders(ann)).toEqual([]);
    expect(await linkedProviders(bob)).toEqual([]);
  });

  test("never moves an identity from another user", async () => {
    const { acme, site } = await openAcme();
    const person = newClaims();
    const [ann, bob] = [await signUpThrough(site, acme, person), await signUp(site)];
    const { json } = await signInThrough(bob, acme, person, LINK);
    expect(json.error).toMatchObject({ code: "account_exists", reason: "identityTaken" });
    expect(await linkedProviders(ann)).toEqual(["acme"]);
    expect(await linkedProviders(bob)).toEqual([]);
    expect(await bob.check()).toBe("200");
  });

  test("gives an identity to only one of two users who link it at the same time", async () => {
    const { acme, site } = await openAcme();
    const [person, users] = [newClaims(), [await signUp(site), await signUp(site)]];
    const tokenRefs = await Promise.all(users.map((user) => runUntilCallback(user, acme, person, LINK)));
    const [slow, quick] = users.map((user, n) => () => user.post("/openid/finish", tokenRefs[n]));
    expect((await raceAfterRead(slow, QUERY.readIdentity, quick)).outcome).toBe("409 account_exists");
    expect(await Promise.all(users.map(linkedProviders))).toEqual([[], ["acme"]]);
  });

  test("changes nothing for an identity that is already linked, and rejects a second one at the same provider", async () => {
    const { acme, site } = await openAcme();
    const person = newClaims();
    const ann = await signUpThrough(site, acme, person);
    await ok(signInThrough(ann, acme, person, LINK));
    expect((await signInThrough(ann, acme, newClaims(), LINK)).json.error.reason).toBe("providerLinked");
    expect(await eventsOf(ann)).toEqual(["register acme", "login openid:acme"]);
    expect(await emailSubjects(ann)).toEqual([]);
  });

  test("does not happen in a provider login that did not ask for it", async () => {
    const { acme, site } = await openAcme();
    const ann = await signUp(site);
    expect((await ok(signInThrough(ann, acme, newClaims()))).user.uid).not.toBe(ann.uid);
    expect(await linkedProviders(ann)).toEqual([]);
  });
});

describe("unlinking", () => {
  test("removes the identity and notifies the user once", async () => {
    const { acme, site, browser } = await openAcme({ trustEmail: false });
    const ann = await signUp(site);
    const person = newClaims({ email: ann.email });
    await ok(signInThrough(ann, acme, person, LINK));
    await ok(ann.delete("/identities/acme"));
    expect((await ann.delete("/identities/acme")).outcome).toBe("404 not_found");
    expect((await eventsOf(ann)).slice(-2)).toEqual(["identity_linked acme", "identity_unlinked acme"]);
    expect((await emailSubjects(ann)).slice(2)).toEqual(["Acme was unlinked from your Splitkey account"]);
    expect((await signInThrough(browser, acme, person)).outcome).toBe("409 account_exists");
  });

  test("is rejected for the last sign-in method, with no event or email", async () => {
    const { acme, site } = await openAcme();
    const ann = await signUpThrough(site, acme);
    expect((await ann.delete("/identities/acme")).outcome).toBe("409 last_login_method");
    expect(await linkedProviders(ann)).toEqual(["acme"]);
    expect(await eventsOf(ann)).toHaveLength(2);
    expect(await emailSubjects(ann)).toEqual([]);
  });

  test("allows only one of two concurrent removals that would leave no sign-in method", async () => {
    const { ann } = await withTwoProviders();
    const removals = ["acme", "other"].map((id) => ann.delete(`/identities/${id}`));
    expect(await tally(removals)).toEqual({ 200: 1, "409 last_login_method": 1 });
    expect(await linkedProviders(ann)).toHaveLength(1);
  });

  test("works for a provider that is no longer configured, which does not count as a sign-in method", async () => {
    const { acme, ann } = await withTwoProviders();
    const later = ann.copy(siteWith(acme));
    expect((await later.delete("/identities/acme")).outcome).toBe("409 last_login_method");
    expect((await later.delete("/identities/other")).outcome).toBe("200");
  });
});

describe("setting a first password", () => {
  test("enables password sign-in, notifies the user, ends other sessions, and allows unlinking the provider", async () => {
    const { acme, site } = await openAcme();
    const person = newClaims();
    const [ann, elsewhere] = [await signUpThrough(site, acme, person), await signUpThrough(site, acme, person)];
    await ok(ann.post("/password/change", { passwordHash: HASH }));
    expect((await eventsOf(ann)).at(-1)).toBe("password_set");
    expect(await emailSubjects(ann)).toEqual(["A password was set for your Splitkey account"]);
    expect((await tryLogin(site, ann.email)).outcome).toBe("200");
    expect(await elsewhere.check()).toBe("401 unauthenticated");
    expect((await ann.delete("/identities/acme")).outcome).toBe("200");
  });

  test("needs a fresh session, which another provider login gives", async () => {
    const { acme, site } = await openAcme();
    const person = newClaims();
    const ann = await signUpThrough(site, acme, person);
    passTime(11 * MINUTE);
    expect((await ann.post("/password/change", { passwordHash: HASH })).outcome).toBe("403 fresh_login_required");
    await ok(signInThrough(ann, acme, person));
    expect((await ann.post("/password/change", { passwordHash: HASH })).outcome).toBe("200");
  });
});
