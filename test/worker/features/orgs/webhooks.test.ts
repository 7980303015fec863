import { expect, test, vi } from "vitest";
import { giveRoles, inviteTo, join, makeOrg, ORG_SETTINGS } from "../../support/orgs.ts";
import { newAddress, ok, signUp } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const WEBHOOK = {
  WEBHOOK_URL: "https://app.example/hook",
  WEBHOOK_SECRET: `whsec_${btoa("a webhook secret for the tests!!")}`,
};

/** Makes one change of each kind to an organisation, and returns the webhooks that were sent. */
async function makeEveryChange(WEBHOOK_EVENTS) {
  const received = [];
  vi.mocked(fetch).mockImplementation(async (_, { body }) => new Response(`${received.push(JSON.parse(body))}`));
  const site = openSite({ ...ORG_SETTINGS, ...WEBHOOK, WEBHOOK_EVENTS });
  const ann = await signUp(site);
  const org = await makeOrg(ann);
  const [path, bob] = [`/orgs/${org.id}`, await join(ann, org)];
  await inviteTo(ann, org, newAddress());
  await ok(ann.delete(`${path}/invitations/${(await ok(ann.get(`${path}/invitations`))).invitations[0].id}`));
  await ok(ann.patch(`${path}/members/${bob.uid}`, { role: "editor" }));
  await ok(ann.patch(path, { name: "Acme 2" }));
  await ok(giveRoles(bob, "staff"));
  await ok(bob.delete("/account"));
  await ok(ann.delete(path));
  await site.deliver();
  return { received, org, bob, types: received.map(({ type }) => type).join(" ") };
}

test("without WEBHOOK_EVENTS, only the webhooks about users are sent", async () => {
  const { types, received } = await makeEveryChange(undefined);
  expect(types).toBe("user.created user.verified user.created user.verified user.changed user.deleted");
  expect(received[4].data.roles).toEqual(["staff"]);
});

test("a webhook is sent for each change whose type WEBHOOK_EVENTS lists", async () => {
  const { types, received, org, bob } = await makeEveryChange("org.*, Member.* invitation.sent;invitation.withdrawn");
  expect(types).toBe(
    "org.created member.added invitation.sent member.added invitation.sent invitation.withdrawn " +
      "member.changed org.changed member.removed org.deleted",
  );
  expect(received[0].data).toEqual(org);
  expect(received[6].data).toEqual({ org, uid: bob.uid, role: "editor" });
});

test.each([
  [{ WEBHOOK_EVENTS: "organisation.created" }, "WEBHOOK_EVENTS"],
  [{ ORG_ROLES: { "chief editor": [] } }, "ORG_ROLES"],
  [{ ORG_ROLES: { editor: { notes: true } } }, "ORG_ROLES"],
  [{ ORG_ROLES: { editor: ["notes write"] } }, "ORG_ROLES"],
  [{ OAUTH_SCOPES: { orgs: "Mine" } }, "OAUTH_SCOPES"],
])("the health check names the invalid setting in %j", async (changes, setting) => {
  vi.spyOn(console, "error").mockReturnValue();
  const health = await openSite({ ...ORG_SETTINGS, ...WEBHOOK, ...changes })
    .browser()
    .get("/health");
  expect(health.json.problems).toEqual([setting]);
});

test("a failing webhook is logged, without its URL, when it is delayed and when it is abandoned", async () => {
  vi.spyOn(console, "error").mockReturnValue();
  vi.mocked(fetch).mockImplementation(async () => new Response(null, { status: 502 }));
  const site = openSite(WEBHOOK);
  await signUp(site, { verified: false });
  const failures = async () => (await ok(site.operator().get("/admin/events?type=webhook_failed"))).events;
  expect(await failures()).toEqual([]);
  while (site.jobs[0].attempts <= 8) await site.deliver();
  expect(await failures()).toMatchObject([
    { reason: "given_up", detail: "user.created 502" },
    { reason: "delayed", detail: "user.created 502" },
  ]);
});
