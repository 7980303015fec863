import { describe, expect, test } from "vitest";
import { countD1, cutOffFrom, holdNextAnswer, through } from "../../support/calls.ts";
import { ask, fill, join, makeOrg, rolesIn, TEAMS } from "../../support/orgs.ts";
import { ok, signUp, tally } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep } from "../../support/storage.ts";

const site = openSite(TEAMS);

async function team(...roles) {
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const people = [];
  for (const role of roles) people.push(await join(owner, org, role));
  const at = ({ uid }) => `/orgs/${org.id}/members/${uid}`;
  return { owner, org, people, at };
}

describe("a check", () => {
  test("gives the membership, and each role the permissions of the ranks below", async () => {
    const { owner, org, people } = await team("admin", "editor", "member");
    const memberships = [];
    for (const { sid, key } of [owner, ...people]) {
      memberships.push((await ok(site.browser().post("/verify/session", { sid, key, org: org.slug }))).membership);
    }
    expect(memberships).toEqual([
      { org, role: "owner", permissions: ["billing", "notes:read", "notes:write"] },
      { org, role: "admin", permissions: ["notes:read", "notes:write"] },
      { org, role: "editor", permissions: ["notes:read", "notes:write"] },
      { org, role: "member", permissions: ["notes:read"] },
    ]);
    const passing = async (need) => {
      const answers = await Promise.all([owner, ...people].map((person) => ask(person, { org: org.id, ...need })));
      return answers.map((answer) => ({ valid: "+", forbidden: "-" })[answer]).join("");
    };
    const needs = [
      { role: "owner" },
      { role: " Admin" },
      { role: "editor" },
      { role: "member" },
      { role: "edtor" },
      { role: "" },
    ];
    expect(await Promise.all(needs.map(passing))).toEqual(["+---", "++--", "--+-", "++++", "----", "----"]);
    const permissions = ["billing", "notes:write", "notes", "", "constructor"].map((permission) => ({ permission }));
    expect(await Promise.all(permissions.map(passing))).toEqual(["+---", "+++-", "----", "----", "----"]);
  });

  test("fails closed on a question that has lost its organisation", async () => {
    const { owner } = await team();
    for (const org of [null, "", " ", "undefined"]) expect(await ask(owner, { org })).toBe("not_member");
    expect(await ask(owner, { role: "owner" })).toBe("forbidden");
    expect(await ask(owner, { permission: "notes:read" })).toBe("400 invalid_request");
  });

  test("with a permission is one call to an object and none to D1, also after a sleep", async () => {
    const { owner, org } = await team();
    await owner.check();
    await putToSleep(owner.tokenId);
    const [calls, queries] = [[], countD1()];
    const counting = through(site, (what, run) => calls.push(what) && run());
    expect(await ask(owner.copy(counting), { org: org.slug, permission: "notes:write" })).toBe("valid");
    expect([calls, queries]).toEqual([["check"], []]);
  });

  test("follows ORG_ROLES at once, and gives a role that has left it no permission", async () => {
    const { org, people } = await team("editor");
    const after = people[0].copy(site.with({ ORG_ROLES: '{"Reader": "notes:read, notes:list"}' }));
    expect([await ask(after, { org: org.id }), await ask(after, { org: org.id, permission: "notes:read" })]).toEqual([
      "valid",
      "forbidden",
    ]);
    expect((await ok(after.get("/config"))).orgRoles).toEqual(["owner", "admin", "member", "reader"]);
  });

  test("in two organisations by turns gives each its own role", async () => {
    const {
      org,
      people: [bob],
    } = await team("member");
    const own = await makeOrg(bob);
    const answers = await Promise.all([org, own, org, own].map(({ id }) => ask(bob, { org: id, role: "owner" })));
    expect(answers).toEqual(["forbidden", "valid", "forbidden", "valid"]);
  });
});

describe("a change of role", () => {
  test("shows on the next check, in the member's events without another's IP address, and in a mail", async () => {
    const {
      owner,
      org,
      people: [bob],
      at,
    } = await team("editor");
    const need = { org: org.id, permission: "notes:write" };
    expect(await ask(bob, need)).toBe("valid");
    await ok(owner.patch(at(bob), { role: " Member " }));
    expect(await ask(bob, need)).toBe("forbidden");
    await ok(owner.delete(at(bob)));
    expect([await ask(bob, { org: org.id }), await bob.check()]).toEqual(["not_member", "200"]);
    expect((await ok(site.operator().get(`/admin/events?uid=${bob.uid}&limit=2`))).events).toMatchObject([
      { type: "member_removed", reason: "Acme", org: org.id, by: owner.uid, byEmail: owner.email, ip: null },
      { type: "member_changed", detail: "member", by: owner.uid, ip: null },
    ]);
    expect((await site.mailsTo(bob.email)).slice(-2).map(({ text }) => text)).toEqual([
      expect.stringContaining("Your role in “Acme” is now Member."),
      expect.stringContaining("no longer a member of “Acme”"),
    ]);
  });

  test("is for admins, within their rank", async () => {
    const {
      owner,
      org,
      people: [admin, peer, editor, second],
      at,
    } = await team("admin", "admin", "editor", "owner");
    const before = await rolesIn(org);
    const refused = [
      admin.patch(at(admin), { role: "owner" }),
      admin.patch(at(editor), { role: "owner" }),
      admin.patch(at(second), { role: "member" }),
      admin.delete(at(second)),
      admin.delete(`/orgs/${org.id}`),
      editor.patch(at(editor), { role: "member" }),
      editor.delete(at(peer)),
      editor.delete(at({ uid: "nobody" })),
      editor.patch(`/orgs/${org.id}`, { name: "Mine" }),
      editor.get(`/orgs/${org.id}/invitations`),
    ];
    expect([await tally(refused), await rolesIn(org)]).toEqual([{ "403 forbidden": 10 }, before]);
    expect((await owner.patch(at(editor), { role: "king" })).json.error.message).toContain(
      "owner, admin, member, editor",
    );
    await ok(admin.patch(at(peer), { role: "member" }));
    await ok(editor.delete(at(editor)));
    expect((await admin.delete(at(editor))).outcome).toBe("404 not_found");
  });

  test("does not commit once its maker has been demoted", async () => {
    const {
      owner,
      org,
      people: [admin, bob],
      at,
    } = await team("admin", "member");
    const held = holdNextAnswer(QUERY.writeChangeMarker);
    const promotion = admin.patch(at(bob), { role: "admin" });
    await held.reached();
    await ok(owner.patch(at(admin), { role: "member" }));
    held.release();
    expect([(await promotion).outcome, (await rolesIn(org))[bob.uid]]).toEqual(["403 forbidden", "member"]);
  });

  test("does not reach a member who has meanwhile risen above its maker", async () => {
    const {
      owner,
      org,
      people: [admin, bob],
      at,
    } = await team("admin", "member");
    const held = holdNextAnswer(QUERY.writeChangeMarker);
    const removal = admin.delete(at(bob));
    await held.reached();
    await ok(owner.patch(at(bob), { role: "owner" }));
    held.release();
    expect([(await removal).outcome, (await rolesIn(org))[bob.uid]]).toEqual(["403 forbidden", "owner"]);
  });

  test("reports no success while one of the member's tokens is out of reach", async () => {
    const {
      owner,
      org,
      people: [bob],
      at,
    } = await team("member");
    await ask(bob, { org: org.id });
    const cutOff = owner.copy(cutOffFrom(site, bob.tokenId));
    expect([(await cutOff.delete(at(bob))).status, (await cutOff.delete(at(bob))).status]).toEqual([503, 503]);
    await site.deliver();
    expect(await ask(bob, { org: org.id })).toBe("not_member");
  });
});

describe("an owner remains", () => {
  test("when the last one leaves or steps down, also at the operator's hand", async () => {
    const { owner, at } = await team("admin");
    const operator = site.operator();
    const tries = [
      owner.delete(at(owner)),
      owner.patch(at(owner), { role: "admin" }),
      operator.delete(`/admin${at(owner)}`),
      operator.put(`/admin${at(owner)}`, { role: "member" }),
    ];
    expect(await tally(tries)).toEqual({ "409 last_owner": 4 });
  });

  test.each([
    ["remove each other", (one, other, at) => one.delete(at(other))],
    ["demote each other", (one, other, at) => one.patch(at(other), { role: "member" })],
    ["both leave", (one, _, at) => one.delete(at(one))],
    ["both step down", (one, _, at) => one.patch(at(one), { role: "admin" })],
  ])("when two %s at once", async (_, act) => {
    const {
      owner,
      org,
      people: [second],
      at,
    } = await team("owner");
    const held = holdNextAnswer(QUERY.writeChangeMarker);
    const slower = act(owner, second, at);
    await held.reached();
    await ok(act(second, owner, at));
    held.release();
    expect((await slower).outcome).toBeOneOf(["404 not_found", "403 forbidden", "409 last_owner"]);
    expect(Object.values(await rolesIn(org)).filter((role) => role === "owner")).toHaveLength(1);
  });
});

test("members are listed in pages, and found by address as it is typed", async () => {
  const {
    owner,
    org,
    people: [bob],
  } = await team("editor");
  await fill(org, 7);
  const seen = [];
  for (let cursor = ""; cursor !== null; ) {
    const page = await ok(bob.get(`/orgs/${org.slug}/members?limit=4&cursor=${cursor}`));
    seen.push(...page.members.map(({ uid }) => uid));
    ({ cursor } = page);
  }
  expect(seen).toEqual(Object.keys(await rolesIn(org)).sort());
  const find = async (email) => (await ok(owner.get(`/orgs/${org.id}/members?email=${email}`))).members;
  expect(await find(`%20${bob.email.toUpperCase()}`)).toEqual([
    { uid: bob.uid, email: bob.email, name: null, role: "editor", createdAt: expect.any(String) },
  ]);
  expect(await find((await signUp(site)).email)).toEqual([]);
});
