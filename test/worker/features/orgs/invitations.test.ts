import { describe, expect, test } from "vitest";
import { signInThrough } from "../../methods/providers/login-steps.ts";
import { mockProvider } from "../../methods/providers/mock-provider.ts";
import { holdNextAnswer } from "../../support/calls.ts";
import { DAY, passTime } from "../../support/clock.ts";
import { ask, inviteTo, join, makeOrg, rolesIn, TEAMS } from "../../support/orgs.ts";
import {
  askForLink,
  askToMove,
  HASH,
  invite,
  NEW_HASH,
  newAddress,
  ok,
  signInAgain,
  signUp,
  tally,
  times,
  tryLogin,
} from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite(TEAMS);

async function host(changes = {}, details = {}) {
  const here = site.with(changes);
  const first = await signUp(site);
  const owner = Object.assign(first.copy(here), { email: first.email, uid: first.uid });
  const org = await makeOrg(owner, details);
  const path = `/orgs/${org.id}/invitations`;
  return { here, owner, org, path, open: async () => (await ok(owner.get(path))).invitations };
}
const accept = async (person, link) => (await person.post("/invitations/accept", link)).outcome;

describe.each([{}, { SIGNUP: "invite" }, { SIGNUP_DOMAINS: "other.example" }])("under %j, a newcomer", (changes) => {
  const WAYS = {
    password: (browser, link) => browser.post("/invitations/register", { ...link, passwordHash: HASH }),
    "no password": (browser, link) => browser.post("/invitations/register", link),
    provider: (browser, _, acme, email) => signInThrough(browser, acme, { sub: email, email, email_verified: true }),
  };

  test.each(Object.entries(WAYS))("goes from one mail to being a member by %s", async (_, enter) => {
    const acme = await mockProvider({ options: { trustEmail: true } });
    const { here, owner, org, path, open } = await host({ ...changes, ...acme.variables });
    const [email, browser] = [newAddress(), here.browser()];
    expect((await owner.post(path, { email: ` ${email.toUpperCase()}`, role: "Editor" })).outcome).toBe("202");
    const link = await here.link(email, "invitation");
    const info = { email, hasAccount: false, org, role: "editor", invitedBy: owner.email };
    expect(await ok(browser.post("/invitations/inspect", link))).toEqual(info);
    await ok(enter(browser, link, acme, email));
    expect(await ok(browser.post("/invitations/accept", link))).toMatchObject({ org, role: "editor" });
    expect(await ask(browser, { org: org.slug, permission: "notes:write" })).toBe("valid");
    expect([await open(), (await here.mailsTo(email)).length]).toEqual([[], 1]);
  });
});

describe("an invitation's link", () => {
  test("needs a password where sign-in links are off, and one without signs in by them later", async () => {
    const { owner, org } = await host();
    const email = newAddress();
    const link = await inviteTo(owner, org, email);
    const strict = site.with({ MAGIC_LINK_ENABLED: "false" }).browser();
    expect((await strict.post("/invitations/register", link)).outcome).toBe("403 password_required");
    await ok(site.browser().post("/invitations/register", link));
    await ok(site.browser().post("/magic-link/confirm", await askForLink({ site, email }, "magic-link")));
  });

  test("opens no account that is verified, and is refused to any other", async () => {
    const { owner, org } = await host();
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

  test("gives one membership however often it is used, and none after a removal", async () => {
    const { owner, org } = await host();
    const bob = await signUp(site);
    const link = await inviteTo(owner, org, bob.email, "admin");
    expect(await tally(times(4, () => bob.post("/invitations/accept", link)))).toEqual({ 200: 4 });
    await ok(owner.patch(`/orgs/${org.id}/members/${bob.uid}`, { role: "member" }));
    expect((await ok(bob.post("/invitations/accept", link))).role).toBe("member");
    await ok(owner.delete(`/orgs/${org.id}/members/${bob.uid}`));
    expect([await accept(bob, link), await rolesIn(org)]).toEqual(["400 invalid_link", { [owner.uid]: "owner" }]);
  });

  test("verifies an account with its sign-in, and claims it without", async () => {
    const { owner, org } = await host();
    const [bob, squatter] = [
      await signUp(site, { verified: false }),
      await signUp(site, { verified: false, name: "Buy now" }),
    ];
    expect(await accept(bob, await inviteTo(owner, org, bob.email))).toBe("200");
    expect([await ask(bob, { org: org.id }), (await tryLogin(site, bob.email)).status]).toEqual(["valid", 200]);

    const [link, rightful] = [await inviteTo(owner, org, squatter.email), site.browser()];
    expect((await ok(rightful.post("/invitations/register", link))).user).toMatchObject({
      uid: squatter.uid,
      name: null,
    });
    expect(await accept(rightful, link)).toBe("200");
    expect([await ask(squatter, { org: org.id }), (await tryLogin(site, squatter.email)).status]).toEqual([
      "notfound",
      401,
    ]);
  });

  test("dies when it expires, is resent or is withdrawn, and a new invitation does not bring it back", async () => {
    const { owner, org, path, open } = await host();
    const bob = await signUp(site);
    const first = await inviteTo(owner, org, bob.email);
    const second = await inviteTo(owner, org, bob.email, "editor");
    const [{ id }] = await open();
    expect((await owner.post(`${path}/${id}/resend`)).outcome).toBe("202");
    const third = await site.link(bob.email, "invitation");
    expect(await open()).toMatchObject([{ id, email: bob.email, role: "editor" }]);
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
    ["removed", (owner, at) => owner.delete(at)],
    ["demoted below its role", (owner, at) => owner.patch(at, { role: "admin" })],
    ["suspended", (_, __, { uid }) => site.operator().post(`/admin/users/${uid}/suspend`)],
    ["deleted", (_, __, inviter) => inviter.delete("/account")],
  ])("is dead once its inviter is %s", async (_, change) => {
    const { owner, org, open } = await host();
    const [inviter, bob] = [await join(owner, org, "owner"), await signUp(site)];
    const link = await inviteTo(inviter, org, bob.email, "owner");
    await ok(change(owner, `/orgs/${org.id}/members/${inviter.uid}`, inviter));
    await site.operator().post(`/admin/users/${inviter.uid}/unsuspend`);
    await site.operator().put(`/admin/orgs/${org.id}/members/${inviter.uid}`, { role: "owner" });
    expect([await accept(bob, link), await open()]).toEqual(["400 invalid_link", []]);
  });

  test("is not made if its inviter is suspended at that moment", async () => {
    const { owner, org, path } = await host();
    const held = holdNextAnswer(QUERY.readOrgInvitation);
    const inviting = owner.post(path, { email: newAddress() });
    await held.reached();
    await ok(site.operator().post(`/admin/users/${owner.uid}/suspend`));
    held.release();
    expect([(await inviting).outcome, await query("SELECT 1 FROM org_invitations WHERE org_id = ?", org.id)]).toEqual([
      "403 account_suspended",
      [],
    ]);
  });

  test("does not commit if its inviter is suspended while it is being accepted", async () => {
    const { owner, org } = await host();
    const bob = await signUp(site);
    const link = await inviteTo(owner, org, bob.email);
    const held = holdNextAnswer(QUERY.writeChangeMarker);
    const accepting = accept(bob, link);
    await held.reached();
    await ok(site.operator().post(`/admin/users/${owner.uid}/suspend`));
    held.release();
    expect(await accepting).toBe("400 invalid_link");
  });
});

describe("an inviter", () => {
  test("who is an admin neither invites an owner nor touches an owner's invitation", async () => {
    const { owner, org, path, open } = await host();
    const [admin, email] = [await join(owner, org, "admin"), newAddress()];
    await inviteTo(owner, org, email, "owner");
    const before = await open();
    const tries = [
      admin.post(path, { email: newAddress(), role: "owner" }),
      admin.post(path, { email, role: "member" }),
      admin.post(`${path}/${before[0].id}/resend`),
      admin.delete(`${path}/${before[0].id}`),
    ];
    expect([await tally(tries), await open()]).toEqual([{ "403 forbidden": 4 }, before]);
    expect((await admin.post(path, { email: owner.email })).json.error.reason).toBe("isMember");
  });

  test("cannot reach another organisation's invitation through their own", async () => {
    const [one, other] = [await host(), await host()];
    await inviteTo(one.owner, one.org, newAddress());
    const [{ id }] = await one.open();
    const tries = [other.owner.delete(`${other.path}/${id}`), other.owner.post(`${other.path}/${id}/resend`)];
    expect(await tally(tries)).toEqual({ "404 not_found": 2 });
  });

  test("is limited for an address and for the day, and another inviter is not", async () => {
    const [{ owner, path }, other, email] = [await host({ ORG_INVITATIONS_PER_DAY: "7" }), await host(), newAddress()];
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
  ])("sends the name %s as text that is no link, and none of their own", async (name, shown) => {
    const { owner, org } = await host({}, { name });
    await ok(owner.patch("/account", { name: "Typed name" }));
    const email = newAddress();
    await inviteTo(owner, org, email);
    const [{ subject, text, html }] = await site.mailsTo(email);
    expect(text).toContain(shown);
    expect(subject + text + html).not.toMatch(/evil\.example|Typed name/);
    expect(html.match(/<a /g)).toHaveLength(1);
  });

  test("whose address looks like a URL has that shown as no link either", async () => {
    const [owner, email] = [await signUp(site, { email: "www.evil.example/claim@example.com" }), newAddress()];
    await inviteTo(owner, await makeOrg(owner), email);
    expect((await site.mailsTo(email))[0].text).toContain("www[.]evil[.]example/claim[@]example[.]com invites");
  });

  test("has the mail written in their language, unless its reader has chosen one", async () => {
    const { owner, org } = await host();
    await ok(owner.patch("/account", { locale: "de" }));
    const subjects = [];
    for (const email of [newAddress(), (await signUp(site, { locale: "en" })).email]) {
      await inviteTo(owner, org, email);
      subjects.push((await site.mailsTo(email)).at(-1).subject);
    }
    expect(subjects).toEqual([expect.stringMatching(/^Sie sind/), expect.stringMatching(/^You are/)]);
  });
});

describe("under SIGNUP=invite", () => {
  test("an invitation that is never accepted still lets in only one account", async () => {
    const { here, owner, org } = await host({ SIGNUP: "invite" });
    const [email, browser] = [newAddress(), here.browser()];
    const link = await inviteTo(owner, org, email);
    await ok(browser.post("/invitations/register", { ...link, passwordHash: HASH }));
    await ok(browser.post("/email/change/confirm", await askToMove(browser, newAddress())));
    expect((await here.browser().post("/invitations/register", link)).outcome).toBe("400 invalid_link");
    expect((await here.browser().post("/invitations/inspect", link)).outcome).toBe("400 invalid_link");
    const mails = (await here.mailsTo(email)).length;
    await ok(here.browser().post("/register", { email, passwordHash: HASH }));
    expect(await here.mailsTo(email)).toHaveLength(mails);
  });

  test.each([
    ["is withdrawn", async ({ owner, path, open }) => owner.delete(`${path}/${(await open())[0].id}`)],
    ["loses its inviter", ({ owner }) => site.operator().post(`/admin/users/${owner.uid}/suspend`)],
    ["loses its organisation", ({ owner, org }) => owner.delete(`/orgs/${org.id}`)],
  ])("an account cannot be verified once its invitation %s, until another is open", async (_, end) => {
    const [team, email] = [await host({ SIGNUP: "invite" }), newAddress()];
    const { here, owner, org } = team;
    await inviteTo(owner, org, email);
    await ok(here.browser().post("/register", { email, passwordHash: HASH }));
    await ok(end(team));
    const verifying = await here
      .browser()
      .post("/email/verify", { ...(await here.link(email, "verify")), passwordHash: HASH });
    const claim = async () =>
      (await here.browser().post("/magic-link/confirm", await askForLink({ site: here, email }, "magic-link"))).outcome;
    expect([verifying.outcome, await claim()]).toEqual(["403 signup_closed", "403 signup_closed"]);
    await invite(here, email);
    expect(await claim()).toBe("200");
  });
});
