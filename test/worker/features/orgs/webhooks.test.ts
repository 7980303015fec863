import { expect, test, vi } from "vitest";
import { giveRoles, inviteTo, join, makeOrg, TEAMS } from "../../support/orgs.ts";
import { newAddress, ok, signUp } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const HOOK = {
  WEBHOOK_URL: "https://app.example/hook",
  WEBHOOK_SECRET: `whsec_${btoa("a webhook secret for the tests!!")}`,
};

async function story(WEBHOOK_EVENTS) {
  const received = [];
  vi.mocked(fetch).mockImplementation(async (_, { body }) => new Response(`${received.push(JSON.parse(body))}`));
  const site = openSite({ ...TEAMS, ...HOOK, WEBHOOK_EVENTS });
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

test("a receiver that has asked for nothing gets only the types about users", async () => {
  const { types, received } = await story(undefined);
  expect(types).toBe("user.created user.verified user.created user.verified user.changed user.deleted");
  expect(received[4].data.roles).toEqual(["staff"]);
});

test("a receiver gets each change of the types that it has asked for", async () => {
  const { types, received, org, bob } = await story("org.*, Member.* invitation.sent;invitation.withdrawn");
  expect(types).toBe(
    "org.created member.added invitation.sent member.added invitation.sent invitation.withdrawn " +
      "member.changed org.changed member.removed org.deleted",
  );
  expect([received[0].data, received[6].data]).toEqual([org, { org, uid: bob.uid, role: "editor" }]);
});

test.each([
  [{ WEBHOOK_EVENTS: "organisation.created" }, "WEBHOOK_EVENTS"],
  [{ ORG_ROLES: { "chief editor": [] } }, "ORG_ROLES"],
  [{ ORG_ROLES: { editor: { notes: true } } }, "ORG_ROLES"],
  [{ ORG_ROLES: { editor: ["notes write"] } }, "ORG_ROLES"],
  [{ OAUTH_SCOPES: { orgs: "Mine" } }, "OAUTH_SCOPES"],
])("%j is refused by name", async (changes, setting) => {
  vi.spyOn(console, "error").mockReturnValue();
  expect(
    (
      await openSite({ ...TEAMS, ...HOOK, ...changes })
        .browser()
        .get("/health")
    ).json.problems,
  ).toEqual([setting]);
});

test("a webhook that keeps failing is logged when it is late and when it is given up, without its URL", async () => {
  vi.spyOn(console, "error").mockReturnValue();
  vi.mocked(fetch).mockImplementation(async () => new Response(null, { status: 502 }));
  const site = openSite(HOOK);
  await signUp(site, { verified: false });
  const failures = async () => (await ok(site.operator().get("/admin/events?type=webhook_failed"))).events;
  expect(await failures()).toEqual([]);
  while (site.jobs[0].attempts <= 8) await site.deliver();
  expect(await failures()).toMatchObject([
    { reason: "given_up", detail: "user.created 502" },
    { reason: "delayed", detail: "user.created 502" },
  ]);
});
