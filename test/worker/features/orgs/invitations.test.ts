import { describe, expect, test } from "vitest";
import { signInThrough } from "../../methods/providers/login-steps.ts";
import { mockProvider } from "../../methods/providers/mock-provider.ts";
import { holdNextAnswer } from "../../support/calls.ts";
import { DAY, passTime } from "../../support/clock.ts";
import { inviteTo, join, makeOrg, ORG_SETTINGS, rolesIn, verifySession } from "../../support/orgs.ts";
import {
  HASH,
  invite,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
  tally,
  times,
  tryLogin,
} from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite(ORG_SETTINGS);

async function setUpOrg(changes = {}, details = {}) {
  const orgSite = site.with(changes);
  const first = await signUp(site);
  const owner = Object.assign(first.copy(orgSite), { email: first.email, uid: first.uid });
  const org = await makeOrg(owner, details);
  const path = `/orgs/${org.id}/invitations`;
  return { orgSite, owner, org, path, listOpen: async () => (await ok(owner.get(path))).invitations };
}
const accept = async (person, link) => (await person.post("/invitations/accept", link)).outcome;

describe.each([{}, { SIGNUP: "invite" }, { SIGNUP_DOMAINS: "other.example" }])(
  "with the settings %j, a new user",
  (changes) => {
    const SIGN_UP_METHODS = {
      password: (browser, link) => browser.post("/invitations/register", { ...link, passwordHash: HASH }),
      "no password": (browser, link) => browser.post("/invitations/register", link),
      provider: (browser, _, acme, email) => signInThrough(browser, acme, { sub: email, email, email_verified: true }),
    };

    test.each(Object.entries(SIGN_UP_METHODS))(
      "needs only one email to sign up and join (sign-in method: %s)",
      async (_, signUpWith) => {
        const acme = await mockProvider({ options: { trustEmail: true } });
        const { orgSite, owner, org, path, listOpen } = await setUpOrg({ ...changes, ...acme.variables });
        const [email, browser] = [newAddress(), orgSite.browser()];
        expect((await owner.post(path, { email: ` ${email.toUpperCase()}`, role: "Editor" })).outcome).toBe("202");
        const link = await orgSite.link(email, "invitation");
        const info = { email, hasAccount: false, org, role: "editor", invitedBy: owner.email };
        expect(await ok(browser.post("/invitations/inspect", link))).toEqual(info);
        await ok(signUpWith(browser, link, acme, email));
        expect(await ok(browser.post("/invitations/accept", link))).toMatchObject({ org, role: "editor" });
        expect(await verifySession(browser, { org: org.slug, permission: "notes:write" })).toBe("valid");
        expect(await listOpen()).toEqual([]);
        expect((await orgSite.mailsTo(email)).length).toBe(1);
      },
    );
  },
);

describe("an invitation link", () => {
  test("requires a password if sign-in links are off, and otherwise lets the user sign in by link later", async () => {
    const { owner, org } = await setUpOrg();
    const email = newAddress();
    const link = await inviteTo(owner, org, email);
    const strict = site.with({ MAGIC_LINK_ENABLED: "false" }).browser();
    expect((await strict.post("/invitations/register", link)).outcome).toBe("403 password_required");
    await ok(site.browser().post("/invitations/register", link));
    await ok(site.browser().post("/magic-link/confirm", await requestLink({ site, email }, "magic-link")));
  });

  test("does not give access to a verified account, and cannot be accepted by another account", async () => {
    const { owner, org } = await setUpOrg();
    const [bob, eve] = [await signUp(site), await signUp(site)];
    const link = await inviteTo(owner, org, bob.email);
    expect((await ok(eve.post("/invitations/inspect", link))).hasAccount).toBe(true);
    expect((await eve.post("/invitations/register", { ...link, passwordHash: NEW_HASH })).outcome).toBe(
      "409 account_exists",
    );
    expect((await eve.post("/invitations/accept", link)).json.error).toMatchObject({
      code: "invalid_link",
      reason: "otherAccount",
    });
    expect(await accept(site.browser(), link)).toBe("401 unauthenticated");
    expect(await accept(bob, link)).toBe("200");
  });

  test("creates one membership however often it is used, and none after the member is removed", async () => {
    const { owner, org } = await setUpOrg();
    const bob = await signUp(site);
    const link = await inviteTo(owner, org, bob.email, "admin");
    expect(await tally(times(4, () => bob.post("/invitations/accept", link)))).toEqual({ 200: 4 });
    await ok(owner.patch(`/orgs/${org.id}/members/${bob.uid}`, { role: "member" }));
    expect((await ok(bob.post("/invitations/accept", link))).role).toBe("member");
    await ok(owner.delete(`/orgs/${org.id}/members/${bob.uid}`));
    expect(await accept(bob, link)).toBe("400 invalid_link");
    expect(await rolesIn(org)).toEqual({ [owner.uid]: "owner" });
  });

  test("verifies an unverified account if used with its session, and otherwise claims the account", async () => {
    const { owner, org } = await setUpOrg();
    const [bob, attacker] = [
      await signUp(site, { verified: false }),
      await signUp(site, { verified: false, name: "Buy now" }),
    ];
    expect(await accept(bob, await inviteTo(owner, org, bob.email))).toBe("200");
    expect(await verifySession(bob, { org: org.id })).toBe("valid");
    expect((await tryLogin(site, bob.email)).status).toBe(200);

    const [link, realOwner] = [await inviteTo(owner, org, attacker.email), site.browser()];
    expect((await ok(realOwner.post("/invitations/register", link))).user).toMatchObject({
      uid: attacker.uid,
      name: null,
    });
    expect(await accept(realOwner, link)).toBe("200");
    expect(await verifySession(attacker, { org: org.id })).toBe("notfound");
    expect((await tryLogin(site, attacker.email)).status).toBe(401);
  });

  test("stops working when it expires, is resent or is withdrawn, and a new invitation does not restore it", async () => {
    const { owner, org, path, listOpen } = await setUpOrg();
    const bob = await signUp(site);
    const first = await inviteTo(owner, org, bob.email);
    const second = await inviteTo(owner, org, bob.email, "editor");
    const [{ id }] = await listOpen();
    expect((await owner.post(`${path}/${id}/resend`)).outcome).toBe("202");
    const third = await site.link(bob.email, "invitation");
    expect(await listOpen()).toMatchObject([{ id, email: bob.email, role: "editor" }]);
    await ok(owner.delete(`${path}/${id}`));
    expect((await owner.post(`${path}/${id}/resend`)).outcome).toBe("404 not_found");
    const fourth = await inviteTo(owner, org, bob.email);
    for (const link of [first, second, third]) expect(await accept(bob, link)).toBe("400 invalid_link");
    passTime(7 * DAY + 1);
    expect(await accept(await signInAgain(bob), fourth)).toBe("400 invalid_link");
    await site.runSchedule();
    expect(await query("SELECT 1 FROM org_invitations WHERE email = ?", bob.email)).toEqual([]);
  });

  test.each([
    ["removed", (owner, memberPath) => owner.delete(memberPath)],
    ["demoted below its role", (owner, memberPath) => owner.patch(memberPath, { role: "admin" })],
    ["suspended", (_, __, { uid }) => site.operator().post(`/admin/users/${uid}/suspend`)],
    ["deleted", (_, __, inviter) => inviter.delete("/account")],
  ])("stops working permanently once its inviter is %s", async (_, change) => {
    const { owner, org, listOpen } = await setUpOrg();
    const [inviter, bob] = [await join(owner, org, "owner"), await signUp(site)];
    const link = await inviteTo(inviter, org, bob.email, "owner");
    await ok(change(owner, `/orgs/${org.id}/members/${inviter.uid}`, inviter));
    await site.operator().post(`/admin/users/${inviter.uid}/unsuspend`);
    await site.operator().put(`/admin/orgs/${org.id}/members/${inviter.uid}`, { role: "owner" });
    expect(await accept(bob, link)).toBe("400 invalid_link");
    expect(await listOpen()).toEqual([]);
  });

  test("is not created if its inviter is suspended during the request", async () => {
    const { owner, org, path } = await setUpOrg();
    const paused = holdNextAnswer(QUERY.readOrgInvitation);
    const inviting = owner.post(path, { email: newAddress() });
    await paused.reached();
    await ok(site.operator().post(`/admin/users/${owner.uid}/suspend`));
    paused.release();
    expect((await inviting).outcome).toBe("403 account_suspended");
    expect(await query("SELECT 1 FROM org_invitations WHERE org_id = ?", org.id)).toEqual([]);
  });

  test("is rejected if its inviter is suspended while it is being accepted", async () => {
    const { owner, org } = await setUpOrg();
    const bob = await signUp(site);
    const link = await inviteTo(owner, org, bob.email);
    const paused = holdNextAnswer(QUERY.writeChangeMarker);
    const accepting = accept(bob, link);
    await paused.reached();
    await ok(site.operator().post(`/admin/users/${owner.uid}/suspend`));
    paused.release();
    expect(await accepting).toBe("400 invalid_link");
  });
});

describe("an inviter", () => {
  test("who is an admin cannot invite an owner, or change an invitation to the owner role", async () => {
    const { owner, org, path, listOpen } = await setUpOrg();
    const [admin, email] = [await join(owner, org, "admin"), newAddress()];
    await inviteTo(owner, org, email, "owner");
    const before = await listOpen();
    const attempts = [
      admin.post(path, { email: newAddress(), role: "owner" }),
      admin.post(path, { email, role: "member" }),
      admin.post(`${path}/${before[0].id}/resend`),
      admin.delete(`${path}/${before[0].id}`),
    ];
    expect(await tally(attempts)).toEqual({ "403 forbidden": 4 });
    expect(await listOpen()).toEqual(before);
    expect((await admin.post(path, { email: owner.email })).json.error.reason).toBe("isMember");
  });

  test("cannot change another organisation's invitation through their own organisation's routes", async () => {
    const [one, other] = [await setUpOrg(), await setUpOrg()];
    await inviteTo(one.owner, one.org, newAddress());
    const [{ id }] = await one.listOpen();
    const attempts = [other.owner.delete(`${other.path}/${id}`), other.owner.post(`${other.path}/${id}/resend`)];
    expect(await tally(attempts)).toEqual({ "404 not_found": 2 });
  });

  test("has a limit per email address and a limit per day, which do not affect other inviters", async () => {
    const [{ owner, path }, other, email] = [
      await setUpOrg({ ORG_INVITATIONS_PER_DAY: "7" }),
      await setUpOrg(),
      newAddress(),
    ];
    const outcomes = [];
    for (const to of [...times(6, () => email), ...times(3, newAddress)])
      outcomes.push((await owner.post(path, { email: to })).status);
    expect(outcomes).toEqual([202, 202, 202, 202, 202, 429, 202, 202, 429]);
    expect((await other.owner.post(other.path, { email })).outcome).toBe("202");
  });

  test.each([
    ['<a href="https://evil.example">Win</a>', "evil[.]example"],
    ["Visit www.evil．example or eve@evil。example", "www[.]evil[.]example or eve[@]evil[。]example"],
    ["evil\u200b.\u00adexample", "evil[.]example"],
    ["A”. Call us. “B", "“A'. Call us. 'B”"],
    ["Acme Inc. (Berlin)", "“Acme Inc. (Berlin)”"],
  ])(
    "cannot put a link in the email through the organisation name %s or their own name",
    async (name, expectedText) => {
      const { owner, org } = await setUpOrg({}, { name });
      await ok(owner.patch("/account", { name: "Typed name" }));
      const email = newAddress();
      await inviteTo(owner, org, email);
      const [{ subject, text, html }] = await site.mailsTo(email);
      expect(text).toContain(expectedText);
      expect(subject + text + html).not.toMatch(/evil\.example|Typed name/);
      expect(html.match(/<a /g)).toHaveLength(1);
    },
  );

  test("cannot put a link in the email through an email address that looks like a URL", async () => {
    const [owner, email] = [await signUp(site, { email: "www.evil.example/claim@example.com" }), newAddress()];
    await inviteTo(owner, await makeOrg(owner), email);
    expect((await site.mailsTo(email))[0].text).toContain("www[.]evil[.]example/claim[@]example[.]com invites");
  });

  test("has the email sent in their language, unless the recipient has chosen a language", async () => {
    const { owner, org } = await setUpOrg();
    await ok(owner.patch("/account", { locale: "de" }));
    const subjects = [];
    for (const email of [newAddress(), (await signUp(site, { locale: "en" })).email]) {
      await inviteTo(owner, org, email);
      subjects.push((await site.mailsTo(email)).at(-1).subject);
    }
    expect(subjects).toEqual([expect.stringMatching(/^Sie sind/), expect.stringMatching(/^You are/)]);
  });
});

describe("with SIGNUP=invite", () => {
  test("an invitation creates only one account, even if it is never accepted", async () => {
    const { orgSite, owner, org } = await setUpOrg({ SIGNUP: "invite" });
    const [email, browser] = [newAddress(), orgSite.browser()];
    const link = await inviteTo(owner, org, email);
    await ok(browser.post("/invitations/register", { ...link, passwordHash: HASH }));
    await ok(browser.post("/email/change/confirm", await requestEmailChange(browser, newAddress())));
    expect((await orgSite.browser().post("/invitations/register", link)).outcome).toBe("400 invalid_link");
    expect((await orgSite.browser().post("/invitations/inspect", link)).outcome).toBe("400 invalid_link");
    const mails = (await orgSite.mailsTo(email)).length;
    await ok(orgSite.browser().post("/register", { email, passwordHash: HASH }));
    expect(await orgSite.mailsTo(email)).toHaveLength(mails);
  });

  test.each([
    ["is withdrawn", async ({ owner, path, listOpen }) => owner.delete(`${path}/${(await listOpen())[0].id}`)],
    ["loses its inviter", ({ owner }) => site.operator().post(`/admin/users/${owner.uid}/suspend`)],
    ["loses its organisation", ({ owner, org }) => owner.delete(`/orgs/${org.id}`)],
  ])("an account cannot be verified after its invitation %s, until it is invited again", async (_, closeInvitation) => {
    const [team, email] = [await setUpOrg({ SIGNUP: "invite" }), newAddress()];
    const { orgSite, owner, org } = team;
    await inviteTo(owner, org, email);
    await ok(orgSite.browser().post("/register", { email, passwordHash: HASH }));
    await ok(closeInvitation(team));
    const verifying = await orgSite
      .browser()
      .post("/email/verify", { ...(await orgSite.link(email, "verify")), passwordHash: HASH });
    const claim = async () =>
      (await orgSite.browser().post("/magic-link/confirm", await requestLink({ site: orgSite, email }, "magic-link")))
        .outcome;
    expect(verifying.outcome).toBe("403 signup_closed");
    expect(await claim()).toBe("403 signup_closed");
    await invite(orgSite, email);
    expect(await claim()).toBe("200");
  });
});
