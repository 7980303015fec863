import { createMessageBatch } from "cloudflare:test";
import { beforeEach, describe, expect, test, vi } from "vitest";
import worker from "../../../../src/index.ts";
import { MAX_BATCH_MEMBERS } from "../../../../src/worker/features/orgs/org-change.ts";
import { cutOffFrom, holdNextAnswer, interceptD1, through } from "../../support/calls.ts";
import { ask, fill, inviteTo, join, makeOrg, rolesIn, TEAMS } from "../../support/orgs.ts";
import { eventsOf, newAddress, ok, signUp } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

beforeEach(() => void vi.spyOn(console, "error").mockReturnValue());

/** `bob` holds a copy, and is among the last to be told. */
async function team(crowd = 0) {
  const site = openSite(TEAMS);
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const bob = await join(owner, org);
  if (crowd) await fill(org, crowd);
  expect(await ask(bob, { org: org.id })).toBe("valid");
  await site.deliver();
  const drain = async () => {
    for (let round = 0; round < 20 && site.jobs.length > 0; round++) await site.deliver();
    expect(site.jobs).toEqual([]);
  };
  return { site, owner, org, bob, drain, path: `/orgs/${org.id}` };
}
const isStored = async ({ id }) => (await query("SELECT 1 FROM orgs WHERE id = ?", id)).length > 0;
const reasonOf = ({ status, json }) => `${status} ${json.error?.reason ?? ""}`.trim();

describe("deleting", () => {
  test("a small organisation ends every membership and invitation before it answers, and tells the members", async () => {
    const { site, owner, org, bob, path } = await team();
    const link = await inviteTo(owner, org, newAddress());
    await ok(owner.delete(path));
    expect([await ask(bob, { org: org.id }), await ask(owner, { org: org.id }), await isStored(org)]).toEqual([
      "not_member",
      "not_member",
      false,
    ]);
    expect((await bob.post("/invitations/inspect", link)).outcome).toBe("400 invalid_link");
    for (const person of [owner, bob])
      expect((await eventsOf(person)).filter((event) => event === "org_deleted Acme")).toHaveLength(1);
    expect((await site.mailsTo(bob.email)).at(-1).text).toContain("“Acme” was deleted");
  });

  test("a large one says that it goes on, is closed meanwhile, and ends in the background", async () => {
    const { site, owner, org, bob, path, drain } = await team(2 * MAX_BATCH_MEMBERS + 10);
    expect(reasonOf(await owner.delete(path))).toBe("503 goesOn");
    expect([(await bob.get(path)).status, (await bob.delete(path)).status, (await ok(bob.get("/orgs"))).orgs]).toEqual([
      404,
      404,
      [],
    ]);
    expect((await ok(site.operator().get(`/admin/orgs?q=${org.id}`))).orgs).toMatchObject([{ deleting: true }]);
    await drain();
    expect([await ask(bob, { org: org.id }), await isStored(org)]).toEqual(["not_member", false]);
    const told = site.mails.filter(({ subject }) => subject.includes("was deleted")).map(({ to }) => to);
    expect([told.length, new Set(told).size]).toEqual([2 * MAX_BATCH_MEMBERS + 11, 2 * MAX_BATCH_MEMBERS + 11]);
  });

  test("a large one reports success to a repeat only once every member is told", async () => {
    const { owner, org, bob, path } = await team(2 * MAX_BATCH_MEMBERS + 10);
    const answers = [];
    while (answers.at(-1) !== "200" && answers.length < 9) answers.push(reasonOf(await owner.delete(path)));
    expect([answers, await ask(bob, { org: org.id })]).toEqual([["503 goesOn", "503 goesOn", "200"], "not_member"]);
  });

  test("is taken up by the schedule if its job is lost", async () => {
    const { site, owner, org, path, drain } = await team(MAX_BATCH_MEMBERS);
    await owner.delete(path);
    site.jobs.length = 0;
    await site.runSchedule();
    await drain();
    expect(await isStored(org)).toBe(false);
  });

  test("takes one step in a batch of jobs, and loses no other organisation's", async () => {
    const [one, other] = [await team(2 * MAX_BATCH_MEMBERS), await team(2 * MAX_BATCH_MEMBERS)];
    for (const { owner, path } of [one, other]) await owner.delete(path);
    const jobs = [one, one, other].map(({ org }) => ({ what: "org", orgId: org.id }));
    const messages = jobs.map((body, id) => ({ id: `${id}`, attempts: 1, timestamp: new Date(), body }));
    one.site.jobs.length = 0;
    await worker.queue(createMessageBatch("splitkey-jobs", messages), one.site.env);
    const left = async ({ org }) => Object.keys(await rolesIn(org)).length;
    expect([await left(one), await left(other)]).toEqual([2, MAX_BATCH_MEMBERS + 2]);
    const queued = one.site.jobs.flatMap(({ body }) => body.orgId ?? []);
    expect(queued.sort()).toEqual([one.org.id, other.org.id]);
    await one.drain();
  });

  test("goes past a token that is out of reach, and reports no success until that one is told", async () => {
    const { site, owner, org, bob, path } = await team();
    await fill(org, 2 * MAX_BATCH_MEMBERS);
    // Now `early` has a token, and is in the first share.
    const early = await signUp(site);
    const [{ uid }] = await query("SELECT min(uid) AS uid FROM memberships WHERE org_id = ?", org.id);
    await query("UPDATE signins SET uid = ? WHERE uid = ?", uid, early.uid);
    const cutOff = owner.copy(cutOffFrom(site, early.tokenId));
    for (let round = 0; round < 6; round++) expect((await cutOff.delete(path)).status).toBe(503);
    expect([await ask(bob, { org: org.id }), Object.keys(await rolesIn(org)).length]).toEqual([
      "not_member",
      MAX_BATCH_MEMBERS,
    ]);
    await ok(owner.delete(path));
  });

  test("stays within a request's calls and statements, however many tokens the members have", async () => {
    const { site, owner, org, path } = await team(MAX_BATCH_MEMBERS);
    const ids = Array.from({ length: 12 * MAX_BATCH_MEMBERS }, () => `${site.env.AUTH_TOKENS.newUniqueId()}`);
    await query(
      `INSERT INTO signins (uid, token_id, handle, method, remember, device, created_at, last_used_at, expires_at)
      SELECT uid, value, value, 'password', 0, '', 0, 0, ? FROM json_each(?) JOIN
      (SELECT uid, row_number() OVER () AS n FROM memberships WHERE org_id = ? AND uid GLOB '00-*') ON n = key % 100 + 1`,
      ...[Date.now() + 3_600_000, JSON.stringify(ids), org.id],
    );
    const used = { calls: 0, statements: 0 };
    interceptD1((statements, run) => {
      used.statements += statements.length;
      return run();
    });
    const counting = through(site, (what, run) =>
      what === "dropLease" ? Promise.resolve(Boolean(++used.calls)) : run(),
    );
    expect(reasonOf(await owner.copy(counting).delete(path))).toBe("503 goesOn");
    expect([used.calls, used.statements <= 50]).toEqual([300, true]);
  });
});

describe("renaming", () => {
  test("a large organisation reports success only once every member's check shows it", async () => {
    const { owner, bob, path } = await team(MAX_BATCH_MEMBERS + 10);
    const rename = async () => reasonOf(await owner.patch(path, { slug: "renamed-large" }));
    expect([await rename(), await rename(), await ask(bob, { org: "renamed-large" })]).toEqual([
      "503 goesOn",
      "200",
      "valid",
    ]);
  });

  test("a large one goes on in the background", async () => {
    const { owner, bob, path, drain } = await team(2 * MAX_BATCH_MEMBERS + 10);
    await owner.patch(path, { slug: "renamed-later" });
    await drain();
    expect(await ask(bob, { org: "renamed-later" })).toBe("valid");
  });

  test("reaches someone who joins while it is under way", async () => {
    const { site, owner, org, path } = await team();
    const late = await signUp(site);
    const link = await inviteTo(owner, org, late.email);
    const held = holdNextAnswer(QUERY.writeChangeMarker);
    const renaming = owner.patch(path, { slug: "renamed-meanwhile" });
    await held.reached();
    await ok(late.post("/invitations/accept", link));
    expect(await ask(late, { org: org.id })).toBe("valid");
    held.release();
    await ok(renaming);
    expect(await ask(late, { org: "renamed-meanwhile" })).toBe("valid");
  });
});
