import { createMessageBatch } from "cloudflare:test";
import { beforeEach, describe, expect, test, vi } from "vitest";
import worker from "../../../../src/index.ts";
import { MAX_BATCH_MEMBERS } from "../../../../src/worker/features/orgs/org-change.ts";
import { cutOffFrom, holdNextAnswer, interceptCalls, interceptD1 } from "../../support/calls.ts";
import { addFillerMembers, inviteTo, join, makeOrg, ORG_SETTINGS, rolesIn, verifySession } from "../../support/orgs.ts";
import { eventsOf, newAddress, ok, signUp } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

beforeEach(() => void vi.spyOn(console, "error").mockReturnValue());

/** Bob's session has cached the membership. The extra members sort before him, so he is in the last batch. */
async function setUpOrg(extraMembers = 0) {
  const site = openSite(ORG_SETTINGS);
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const bob = await join(owner, org);
  if (extraMembers) await addFillerMembers(org, extraMembers);
  expect(await verifySession(bob, { org: org.id })).toBe("valid");
  await site.deliver();
  const runAllJobs = async () => {
    for (let round = 0; round < 20 && site.jobs.length > 0; round++) await site.deliver();
    expect(site.jobs).toEqual([]);
  };
  return { site, owner, org, bob, runAllJobs, path: `/orgs/${org.id}` };
}
const isStored = async ({ id }) => (await query("SELECT 1 FROM orgs WHERE id = ?", id)).length > 0;
const statusAndReason = ({ status, json }) => `${status} ${json.error?.reason ?? ""}`.trim();

describe("deleting an organisation", () => {
  test("ends every membership and invitation before it answers, and notifies the members, if it is small", async () => {
    const { site, owner, org, bob, path } = await setUpOrg();
    const link = await inviteTo(owner, org, newAddress());
    await ok(owner.delete(path));
    expect(await verifySession(bob, { org: org.id })).toBe("not_member");
    expect(await verifySession(owner, { org: org.id })).toBe("not_member");
    expect(await isStored(org)).toBe(false);
    expect((await bob.post("/invitations/inspect", link)).outcome).toBe("400 invalid_link");
    for (const person of [owner, bob])
      expect((await eventsOf(person)).filter((event) => event === "org_deleted Acme")).toHaveLength(1);
    expect((await site.mailsTo(bob.email)).at(-1).text).toContain("“Acme” was deleted");
  });

  test("answers 503, hides the organisation and finishes in the background, if it is large", async () => {
    const { site, owner, org, bob, path, runAllJobs } = await setUpOrg(2 * MAX_BATCH_MEMBERS + 10);
    expect(statusAndReason(await owner.delete(path))).toBe("503 goesOn");
    expect((await bob.get(path)).status).toBe(404);
    expect((await bob.delete(path)).status).toBe(404);
    expect((await ok(bob.get("/orgs"))).orgs).toEqual([]);
    expect((await ok(site.operator().get(`/admin/orgs?q=${org.id}`))).orgs).toMatchObject([{ deleting: true }]);
    await runAllJobs();
    expect(await verifySession(bob, { org: org.id })).toBe("not_member");
    expect(await isStored(org)).toBe(false);
    const recipients = site.mails.filter(({ subject }) => subject.includes("was deleted")).map(({ to }) => to);
    const everyoneButTheOwner = 2 * MAX_BATCH_MEMBERS + 11;
    expect(recipients).toHaveLength(everyoneButTheOwner);
    expect(new Set(recipients).size).toBe(everyoneButTheOwner);
  });

  test("succeeds on a repeated request only once every member has been invalidated", async () => {
    const { owner, org, bob, path } = await setUpOrg(2 * MAX_BATCH_MEMBERS + 10);
    const answers = [];
    while (answers.at(-1) !== "200" && answers.length < 9) answers.push(statusAndReason(await owner.delete(path)));
    expect(answers).toEqual(["503 goesOn", "503 goesOn", "200"]);
    expect(await verifySession(bob, { org: org.id })).toBe("not_member");
  });

  test("is continued by the cron trigger if its job is lost", async () => {
    const { site, owner, org, path, runAllJobs } = await setUpOrg(MAX_BATCH_MEMBERS);
    await owner.delete(path);
    site.jobs.length = 0;
    await site.runSchedule();
    await runAllJobs();
    expect(await isStored(org)).toBe(false);
  });

  test("handles one batch of members per queue delivery, and keeps the jobs of other organisations", async () => {
    const [one, other] = [await setUpOrg(2 * MAX_BATCH_MEMBERS), await setUpOrg(2 * MAX_BATCH_MEMBERS)];
    for (const { owner, path } of [one, other]) await owner.delete(path);
    const jobs = [one, one, other].map(({ org }) => ({ what: "org", orgId: org.id }));
    const messages = jobs.map((body, id) => ({ id: `${id}`, attempts: 1, timestamp: new Date(), body }));
    one.site.jobs.length = 0;
    await worker.queue(createMessageBatch("splitkey-jobs", messages), one.site.env);
    const countMembers = async ({ org }) => Object.keys(await rolesIn(org)).length;
    expect(await countMembers(one)).toBe(2);
    expect(await countMembers(other)).toEqual(MAX_BATCH_MEMBERS + 2);
    const queued = one.site.jobs.flatMap(({ body }) => body.orgId ?? []);
    expect(queued.sort()).toEqual([one.org.id, other.org.id]);
    await one.runAllJobs();
  });

  test("skips the batch with an unreachable token, and does not succeed until that token is invalidated", async () => {
    const { site, owner, org, bob, path } = await setUpOrg();
    await addFillerMembers(org, 2 * MAX_BATCH_MEMBERS);
    // Move a real token to the member with the lowest uid, so that the token is in the first batch.
    const tokenOwner = await signUp(site);
    const [{ uid }] = await query("SELECT min(uid) AS uid FROM memberships WHERE org_id = ?", org.id);
    await query("UPDATE signins SET uid = ? WHERE uid = ?", uid, tokenOwner.uid);
    const cutOff = owner.copy(cutOffFrom(site, tokenOwner.tokenId));
    for (let round = 0; round < 6; round++) expect((await cutOff.delete(path)).status).toBe(503);
    expect(await verifySession(bob, { org: org.id })).toBe("not_member");
    expect(Object.keys(await rolesIn(org)).length).toEqual(MAX_BATCH_MEMBERS);
    await ok(owner.delete(path));
  });

  test("stays within a request's limits on calls and statements, however many tokens the members have", async () => {
    const { site, owner, org, path } = await setUpOrg(MAX_BATCH_MEMBERS);
    const ids = Array.from({ length: 12 * MAX_BATCH_MEMBERS }, () => `${site.env.AUTH_TOKENS.newUniqueId()}`);
    await query(
      `INSERT INTO signins (uid, token_id, handle, method, remember, device, created_at, last_used_at, expires_at)
      SELECT uid, value, value, 'password', 0, '', 0, 0, ? FROM json_each(?) JOIN
      (SELECT uid, row_number() OVER () AS n FROM memberships WHERE org_id = ? AND uid GLOB '00-*') ON n = key % 100 + 1`,
      Date.now() + 3_600_000,
      JSON.stringify(ids),
      org.id,
    );
    const used = { calls: 0, statements: 0 };
    interceptD1((statements, run) => {
      used.statements += statements.length;
      return run();
    });
    const counting = interceptCalls(site, (what, run) =>
      what === "dropLease" ? Promise.resolve(Boolean(++used.calls)) : run(),
    );
    expect(statusAndReason(await owner.copy(counting).delete(path))).toBe("503 goesOn");
    expect(used.calls).toBe(300);
    expect(used.statements).toBeLessThanOrEqual(50);
  });
});

describe("renaming an organisation", () => {
  test("succeeds only once every member's check sees the new slug", async () => {
    const { owner, bob, path } = await setUpOrg(MAX_BATCH_MEMBERS + 10);
    const rename = async () => statusAndReason(await owner.patch(path, { slug: "renamed-large" }));
    expect(await rename()).toBe("503 goesOn");
    expect(await rename()).toBe("200");
    expect(await verifySession(bob, { org: "renamed-large" })).toBe("valid");
  });

  test("finishes in the background if the organisation is large", async () => {
    const { owner, bob, path, runAllJobs } = await setUpOrg(2 * MAX_BATCH_MEMBERS + 10);
    await owner.patch(path, { slug: "renamed-later" });
    await runAllJobs();
    expect(await verifySession(bob, { org: "renamed-later" })).toBe("valid");
  });

  test("also reaches a member who joins during the request", async () => {
    const { site, owner, org, path } = await setUpOrg();
    const newMember = await signUp(site);
    const link = await inviteTo(owner, org, newMember.email);
    const paused = holdNextAnswer(QUERY.writeChangeMarker);
    const renaming = owner.patch(path, { slug: "renamed-meanwhile" });
    await paused.reached();
    await ok(newMember.post("/invitations/accept", link));
    expect(await verifySession(newMember, { org: org.id })).toBe("valid");
    paused.release();
    await ok(renaming);
    expect(await verifySession(newMember, { org: "renamed-meanwhile" })).toBe("valid");
  });
});
