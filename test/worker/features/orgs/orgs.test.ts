import { describe, expect, test } from "vitest";
import { routes } from "../../../../src/worker/entry/routes.ts";
import { inviteTo, join, makeOrg, ORG_SETTINGS, rolesIn, verifySession } from "../../support/orgs.ts";
import { eventsOf, newAddress, ok, signInAgain, signUp, tally, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { everythingStored, query } from "../../support/storage.ts";

const UNLIMITED = { WRITE_LIMIT: { limit: async () => ({ success: true }) } };
const site = openSite(ORG_SETTINGS);
const orgRoutes = routes.filter(({ path }) => /\/orgs|\/invitations\/accept/.test(path));

describe("an organisation", () => {
  test("is owned by its creator, whose sessions all pass the next check by id or by slug", async () => {
    const ann = await signUp(site);
    const other = await signInAgain(ann);
    expect(await verifySession(other, { org: "muller-sohne" })).toBe("not_member");
    const org = await makeOrg(ann, { name: " Müller & Söhne\n" });
    expect(org).toEqual({ id: expect.any(String), slug: "muller-sohne", name: "Müller & Söhne" });
    for (const idOrSlug of [org.id, org.slug, ` ${org.id.toUpperCase()} `, "Muller-Sohne"]) {
      expect(await verifySession(other, { org: idOrSlug, role: "owner" })).toBe("valid");
      expect((await ok(ann.get(`/orgs/${encodeURIComponent(idOrSlug)}`))).org).toEqual(org);
    }
    expect((await ok(ann.get("/orgs"))).orgs).toMatchObject([
      { ...org, role: "owner", hasOthers: false, needsSuccessor: false },
    ]);
    expect((await eventsOf(ann)).slice(-2)).toEqual(["org_created Müller & Söhne", "member_added Müller & Söhne"]);
  });

  test.each(["Twins", "株式会社", "019b4f5e-7c3a-7def-8abc-0123456789ab", "x".repeat(100)])(
    "named %s gets a unique slug, even if several are created at the same time",
    async (name) => {
      const ann = await signUp(site);
      const slugs = (await Promise.all(times(3, () => makeOrg(ann, { name, slug: "" })))).map(({ slug }) => slug);
      expect(new Set(slugs).size).toBe(3);
      for (const slug of slugs) expect(await verifySession(ann, { org: slug })).toBe("valid");
    },
  );

  test.each([
    "019b4f5e-7c3a-7def-8abc-0123456789ab",
    "019B4F5E7C3A7DEF8ABC0123456789AB",
    "a b",
    "-a",
    "a/b",
    "x".repeat(49),
  ])("cannot have the slug %s", async (slug) => {
    expect((await (await signUp(site)).post("/orgs", { name: "Acme", slug })).outcome).toBe("400 invalid_slug");
  });

  test("needs a name", async () => {
    const ann = await signUp(site);
    const org = await makeOrg(ann);
    for (const reply of [await ann.post("/orgs", { name: " " }), await ann.patch(`/orgs/${org.id}`, { name: null })]) {
      expect(reply.outcome).toBe("400 invalid_request");
      expect(reply.json.error.field).toBe("name");
    }
  });

  test("gets a slug that no other can take, even concurrently or after a rename or deletion", async () => {
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const create = (person, slug) => person.post("/orgs", { name: "A secret name", slug });
    expect(await tally(times(4, () => create(ann, " First ")))).toEqual({ 200: 1, "409 slug_taken": 3 });
    await ok(ann.patch("/orgs/first", { slug: "second" }));
    expect(await verifySession(ann, { org: "first" })).toBe("not_member");
    expect(await verifySession(ann, { org: "second" })).toBe("valid");
    expect((await ann.patch("/orgs/second", { slug: "first" })).outcome).toBe("409 slug_taken");
    await ok(ann.delete("/orgs/second"));
    expect(await tally([create(bob, "first"), create(bob, "second")])).toEqual({ "409 slug_taken": 2 });
  });

  test("can be created only by the operator, for a verified owner, if USERS_CREATE_ORGS is false", async () => {
    const closed = site.with({ USERS_CREATE_ORGS: "false" });
    const [ann, unverified] = [await signUp(closed), await signUp(closed, { verified: false })];
    expect((await ann.post("/orgs", { name: "Mine" })).outcome).toBe("403 forbidden");
    const create = ({ uid }) => closed.operator().post("/admin/orgs", { name: "Given Ltd", owner: uid });
    expect((await create(unverified)).json.error.reason).toBe("notVerified");
    const { org } = await ok(create(ann));
    expect(await verifySession(ann, { org: org.id, role: "owner" })).toBe("valid");
    for (const q of [org.id, "given-l", "Given Ltd"]) {
      expect((await ok(closed.operator().get(`/admin/orgs?q=${q}`))).orgs).toMatchObject([org]);
    }
  });
});

test("a user can be in at most 100 organisations, and a check returns only the one that it names", async () => {
  const [ann, bob] = [await signUp(site.with(UNLIMITED)), await signUp(site)];
  for (let count = 0; count < 98; count++) await makeOrg(ann, { slug: `many-${count}` });
  expect(await tally(times(4, () => ann.post("/orgs", { name: "Last" })))).toEqual({ 200: 2, "409 conflict": 2 });
  const link = await inviteTo(bob, await makeOrg(bob), ann.email);
  expect((await ann.post("/invitations/accept", link)).json.error.reason).toBe("tooManyOrgs");
  const { text } = await site.browser().post("/verify/session", { sid: ann.sid, key: ann.key, org: "many-97" });
  expect(text.match(/many-\d+/g)).toEqual(["many-97"]);
  await ok(ann.delete("/orgs/many-0"));
  await ok(ann.post("/invitations/accept", link));
});

test("every route of an organisation answers a non-member as if the organisation did not exist", async () => {
  const [ann, nonMember] = [await signUp(site), await signUp(site)];
  const org = await makeOrg(ann);
  await makeOrg(nonMember);
  const formerMember = await join(ann, org, "admin");
  await ok(ann.delete(`/orgs/${org.id}/members/${formerMember.uid}`));
  await inviteTo(ann, org, nonMember.email, "owner");
  const [{ id }] = (await ok(ann.get(`/orgs/${org.id}/invitations`))).invitations;
  const memberRoutes = routes.filter(({ path }) => path.startsWith("/orgs/:org"));
  expect(memberRoutes.length).toBeGreaterThan(9);
  const readState = async () => ({
    roles: await rolesIn(org),
    invitations: await query("SELECT * FROM org_invitations"),
    orgs: await query("SELECT * FROM orgs"),
  });
  const before = await readState();
  for (const { method, path, body } of memberRoutes) {
    const call = (person, idOrSlug, uid) =>
      person.send(
        method,
        path.replace(":org", idOrSlug).replace(":uid", uid).replace(":id", id),
        body && { name: "Mine", role: "member", email: newAddress() },
      );
    const { text } = await call(nonMember, "no-such-org", ann.uid);
    for (const person of [nonMember, formerMember]) {
      for (const [idOrSlug, uid] of [
        [org.id, ann.uid],
        [org.slug, person.uid],
      ]) {
        expect(await call(person, idOrSlug, uid), `${method} ${path}`).toMatchObject({
          outcome: "404 not_found",
          text,
        });
      }
    }
  }
  expect(await readState()).toEqual(before);
});

test("while organisations are off, their routes answer 404, their links are invalid and nobody is a member", async () => {
  const ann = await signUp(site);
  const org = await makeOrg(ann);
  const link = await inviteTo(ann, org, newAddress());
  const off = openSite();
  for (const { method, path, level } of orgRoutes) {
    const caller = level === "admin" ? off.operator() : ann.copy(off);
    expect((await caller.send(method, path.replace(":org", org.id))).outcome, path).toBe("404 not_found");
  }
  expect(await verifySession(ann.copy(off), { org: org.id })).toBe("not_member");
  expect((await off.browser().post("/invitations/inspect", link)).outcome).toBe("400 invalid_link");
  expect((await ok(off.browser().get("/config"))).orgRoles).toBeUndefined();
});

describe("an account", () => {
  test("includes its memberships in its data export", async () => {
    const ann = await signUp(site);
    const org = await makeOrg(ann);
    const bob = await join(ann, org, "editor");
    expect((await ok(bob.get("/account/export"))).orgs).toMatchObject([{ ...org, role: "editor" }]);
  });

  test("cannot be deleted by its user or the operator while it is the last owner of an organisation with members", async () => {
    const ann = await signUp(site);
    const org = await makeOrg(ann);
    const bob = await join(ann, org);
    const operator = site.operator();
    const attempts = [
      ann.delete("/account"),
      ann.copy(openSite()).delete("/account"),
      operator.delete(`/admin/users/${ann.uid}`),
    ];
    expect(await tally(attempts)).toEqual({ "409 last_owner": 3 });
    expect((await ok(operator.get(`/admin/users/${ann.uid}`))).orgs).toMatchObject([{ needsSuccessor: true }]);
    await ok(operator.post(`/admin/users/${bob.uid}/suspend`));
    expect((await operator.put(`/admin/orgs/${org.id}/members/${bob.uid}`, { role: "owner" })).json.error.reason).toBe(
      "isSuspended",
    );
    await ok(operator.post(`/admin/users/${bob.uid}/unsuspend`));
    await ok(operator.put(`/admin/orgs/${org.slug}/members/${bob.uid}`, { role: "owner" }));
    await ok(operator.delete(`/admin/users/${ann.uid}`));
    expect(await rolesIn(org)).toEqual({ [bob.uid]: "owner" });
  });

  test("is deleted together with an organisation that has no other member, and that organisation's invitations", async () => {
    const [ann, invited] = [await signUp(site), newAddress()];
    const org = await makeOrg(ann, { slug: "goes-along" });
    const link = await inviteTo(ann, org, invited);
    await ok(ann.delete("/account"));
    expect((await site.browser().post("/invitations/inspect", link)).outcome).toBe("400 invalid_link");
    expect(await everythingStored()).not.toMatch(new RegExp(`goes-along|${ann.uid}`));
  });

  test("of one owner remains if two owners delete their accounts at the same time", async () => {
    const ann = await signUp(site);
    const org = await makeOrg(ann);
    const bob = await join(ann, org, "owner");
    await join(ann, org);
    expect((await tally([ann.delete("/account"), bob.delete("/account")]))[200]).toBe(1);
    expect(Object.values(await rolesIn(org)).sort()).toEqual(["member", "owner"]);
  });

  test("that is a member cannot be deleted by SQL that ignores memberships", async () => {
    const ann = await signUp(site);
    await makeOrg(ann);
    await expect(query("DELETE FROM users WHERE uid = ?", ann.uid)).rejects.toThrow("FOREIGN KEY");
  });
});
