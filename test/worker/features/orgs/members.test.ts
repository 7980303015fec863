import { describe, expect, test } from "vitest";
import { countD1, cutOffFrom, holdNextAnswer, interceptCalls } from "../../support/calls.ts";
import { addFillerMembers, join, makeOrg, ORG_SETTINGS, rolesIn, verifySession } from "../../support/orgs.ts";
import { ok, signUp, tally } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep } from "../../support/storage.ts";

const site = openSite(ORG_SETTINGS);

async function setUpOrg(...roles) {
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const people = [];
  for (const role of roles) people.push(await join(owner, org, role));
  const memberPath = ({ uid }) => `/orgs/${org.id}/members/${uid}`;
  return { owner, org, people, memberPath };
}

describe("a session check", () => {
  test("returns the membership, and each role has the permissions of the lower ranks", async () => {
    const { owner, org, people } = await setUpOrg("admin", "editor", "member");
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
    const peopleByRole = { owner, admin: people[0], editor: people[1], member: people[2] };
    const expectOnlyToPass = async (requirement, passingRoles) => {
      for (const [role, person] of Object.entries(peopleByRole)) {
        const answer = await verifySession(person, { org: org.id, ...requirement });
        const expected = passingRoles.includes(role) ? "valid" : "forbidden";
        expect(answer, `${role} with ${JSON.stringify(requirement)}`).toBe(expected);
      }
    };
    await expectOnlyToPass({ role: "owner" }, ["owner"]);
    await expectOnlyToPass({ role: " Admin" }, ["owner", "admin"]);
    await expectOnlyToPass({ role: "editor" }, ["editor"]);
    await expectOnlyToPass({ role: "member" }, ["owner", "admin", "editor", "member"]);
    await expectOnlyToPass({ role: "edtor" }, []);
    await expectOnlyToPass({ role: "" }, []);
    await expectOnlyToPass({ permission: "billing" }, ["owner"]);
    await expectOnlyToPass({ permission: "notes:write" }, ["owner", "admin", "editor"]);
    for (const permission of ["notes", "", "constructor"]) await expectOnlyToPass({ permission }, []);
  });

  test("fails if the organisation is empty or missing from the requirement", async () => {
    const { owner } = await setUpOrg();
    for (const org of [null, "", " ", "undefined"]) expect(await verifySession(owner, { org })).toBe("not_member");
    expect(await verifySession(owner, { role: "owner" })).toBe("forbidden");
    expect(await verifySession(owner, { permission: "notes:read" })).toBe("400 invalid_request");
  });

  test("for a permission makes one Durable Object call and no D1 query, even after the object was evicted", async () => {
    const { owner, org } = await setUpOrg();
    await owner.check();
    await putToSleep(owner.tokenId);
    const [calls, queries] = [[], countD1()];
    const counting = interceptCalls(site, (what, run) => calls.push(what) && run());
    expect(await verifySession(owner.copy(counting), { org: org.slug, permission: "notes:write" })).toBe("valid");
    expect(calls).toEqual(["check"]);
    expect(queries).toEqual([]);
  });

  test("applies a change to ORG_ROLES immediately, and gives a removed role no permissions", async () => {
    const { org, people } = await setUpOrg("editor");
    const after = people[0].copy(site.with({ ORG_ROLES: '{"Reader": "notes:read, notes:list"}' }));
    expect(await verifySession(after, { org: org.id })).toBe("valid");
    expect(await verifySession(after, { org: org.id, permission: "notes:read" })).toBe("forbidden");
    expect((await ok(after.get("/config"))).orgRoles).toEqual(["owner", "admin", "member", "reader"]);
  });

  test("returns the right role when it alternates between two organisations", async () => {
    const {
      org,
      people: [bob],
    } = await setUpOrg("member");
    const otherOrg = await makeOrg(bob);
    const answers = await Promise.all(
      [org, otherOrg, org, otherOrg].map(({ id }) => verifySession(bob, { org: id, role: "owner" })),
    );
    expect(answers).toEqual(["forbidden", "valid", "forbidden", "valid"]);
  });
});

describe("a change of role", () => {
  test("applies on the next check, is emailed to the member, and is logged without the other person's IP address", async () => {
    const {
      owner,
      org,
      people: [bob],
      memberPath,
    } = await setUpOrg("editor");
    const requirement = { org: org.id, permission: "notes:write" };
    expect(await verifySession(bob, requirement)).toBe("valid");
    await ok(owner.patch(memberPath(bob), { role: " Member " }));
    expect(await verifySession(bob, requirement)).toBe("forbidden");
    await ok(owner.delete(memberPath(bob)));
    expect(await verifySession(bob, { org: org.id })).toBe("not_member");
    expect(await bob.check()).toBe("200");
    expect((await ok(site.operator().get(`/admin/events?uid=${bob.uid}&limit=2`))).events).toMatchObject([
      { type: "member_removed", reason: "Acme", org: org.id, by: owner.uid, byEmail: owner.email, ip: null },
      { type: "member_changed", detail: "member", by: owner.uid, ip: null },
    ]);
    expect((await site.mailsTo(bob.email)).slice(-2).map(({ text }) => text)).toEqual([
      expect.stringContaining("Your role in “Acme” is now Member."),
      expect.stringContaining("no longer a member of “Acme”"),
    ]);
  });

  test("requires an admin, who cannot assign or change a role above their own", async () => {
    const {
      owner,
      org,
      people: [admin, peer, editor, secondOwner],
      memberPath,
    } = await setUpOrg("admin", "admin", "editor", "owner");
    const before = await rolesIn(org);
    const attempts = [
      admin.patch(memberPath(admin), { role: "owner" }),
      admin.patch(memberPath(editor), { role: "owner" }),
      admin.patch(memberPath(secondOwner), { role: "member" }),
      admin.delete(memberPath(secondOwner)),
      admin.delete(`/orgs/${org.id}`),
      editor.patch(memberPath(editor), { role: "member" }),
      editor.delete(memberPath(peer)),
      editor.delete(memberPath({ uid: "nobody" })),
      editor.patch(`/orgs/${org.id}`, { name: "Mine" }),
      editor.get(`/orgs/${org.id}/invitations`),
    ];
    expect(await tally(attempts)).toEqual({ "403 forbidden": 10 });
    expect(await rolesIn(org)).toEqual(before);
    expect((await owner.patch(memberPath(editor), { role: "king" })).json.error.message).toContain(
      "owner, admin, member, editor",
    );
    await ok(admin.patch(memberPath(peer), { role: "member" }));
    await ok(editor.delete(memberPath(editor)));
    expect((await admin.delete(memberPath(editor))).outcome).toBe("404 not_found");
  });

  test("is rejected if the caller is demoted during the request", async () => {
    const {
      owner,
      org,
      people: [admin, bob],
      memberPath,
    } = await setUpOrg("admin", "member");
    const paused = holdNextAnswer(QUERY.writeChangeMarker);
    const promotion = admin.patch(memberPath(bob), { role: "admin" });
    await paused.reached();
    await ok(owner.patch(memberPath(admin), { role: "member" }));
    paused.release();
    expect((await promotion).outcome).toBe("403 forbidden");
    expect((await rolesIn(org))[bob.uid]).toBe("member");
  });

  test("is rejected if the member is promoted above the caller during the request", async () => {
    const {
      owner,
      org,
      people: [admin, bob],
      memberPath,
    } = await setUpOrg("admin", "member");
    const paused = holdNextAnswer(QUERY.writeChangeMarker);
    const removal = admin.delete(memberPath(bob));
    await paused.reached();
    await ok(owner.patch(memberPath(bob), { role: "owner" }));
    paused.release();
    expect((await removal).outcome).toBe("403 forbidden");
    expect((await rolesIn(org))[bob.uid]).toBe("owner");
  });

  test("answers 503 while one of the member's tokens is unreachable", async () => {
    const {
      owner,
      org,
      people: [bob],
      memberPath,
    } = await setUpOrg("member");
    await verifySession(bob, { org: org.id });
    const cutOff = owner.copy(cutOffFrom(site, bob.tokenId));
    expect((await cutOff.delete(memberPath(bob))).status).toBe(503);
    expect((await cutOff.delete(memberPath(bob))).status).toBe(503);
    await site.deliver();
    expect(await verifySession(bob, { org: org.id })).toBe("not_member");
  });
});

describe("an organisation keeps an owner", () => {
  test("when the last owner or the operator tries to remove or demote the last owner", async () => {
    const { owner, memberPath } = await setUpOrg("admin");
    const operator = site.operator();
    const attempts = [
      owner.delete(memberPath(owner)),
      owner.patch(memberPath(owner), { role: "admin" }),
      operator.delete(`/admin${memberPath(owner)}`),
      operator.put(`/admin${memberPath(owner)}`, { role: "member" }),
    ];
    expect(await tally(attempts)).toEqual({ "409 last_owner": 4 });
  });

  test.each([
    ["remove each other", (one, other, memberPath) => one.delete(memberPath(other))],
    ["demote each other", (one, other, memberPath) => one.patch(memberPath(other), { role: "member" })],
    ["both leave", (one, _, memberPath) => one.delete(memberPath(one))],
    ["both step down", (one, _, memberPath) => one.patch(memberPath(one), { role: "admin" })],
  ])("when two owners %s at the same time", async (_, act) => {
    const {
      owner,
      org,
      people: [secondOwner],
      memberPath,
    } = await setUpOrg("owner");
    const paused = holdNextAnswer(QUERY.writeChangeMarker);
    const slower = act(owner, secondOwner, memberPath);
    await paused.reached();
    await ok(act(secondOwner, owner, memberPath));
    paused.release();
    expect((await slower).outcome).toBeOneOf(["404 not_found", "403 forbidden", "409 last_owner"]);
    expect(Object.values(await rolesIn(org)).filter((role) => role === "owner")).toHaveLength(1);
  });
});

test("members are listed in pages, and found by email address regardless of case and spaces", async () => {
  const {
    owner,
    org,
    people: [bob],
  } = await setUpOrg("editor");
  await addFillerMembers(org, 7);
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
