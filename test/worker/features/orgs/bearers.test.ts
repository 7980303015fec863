import { describe, expect, test } from "vitest";
import { API, AS_BACKEND, addClient, judge, makeKey, PROVIDING } from "../../support/oauth.ts";
import { ask, giveRoles, inviteTo, join, makeOrg, TEAMS } from "../../support/orgs.ts";
import { ok, signUp, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const site = openSite({ ...PROVIDING, ...TEAMS });

async function asBackend(token, need) {
  const body = { token: token.access_token ?? token.token, resource: API, ...need };
  const { valid, reason } = await ok(site.browser().post("/verify/token", body, AS_BACKEND));
  return valid ? "valid" : reason;
}

async function team(role = "editor") {
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const bob = await join(owner, org, role);
  return { owner, org, bob, at: `/orgs/${org.id}/members/${bob.uid}` };
}

test("a member who is busy by sign-in, access token and key is refused on the very next request", async () => {
  const { owner, org, bob, at } = await team();
  const bearers = [await (await addClient(site)).tokens(bob), await makeKey(bob)];
  const need = { org: org.slug, permission: "notes:write" };
  const checks = () => Promise.all([ask(bob, need), ...bearers.map((bearer) => asBackend(bearer, need))]);
  const state = { isBusy: true };
  const busy = times(2, async () => {
    while (state.isBusy) await checks();
  });
  try {
    expect(await checks()).toEqual(["valid", "valid", "valid"]);
    await ok(owner.patch(at, { role: "member" }));
    expect(await checks()).toEqual(["forbidden", "forbidden", "forbidden"]);
    await ok(owner.delete(at));
    expect(await checks()).toEqual(["not_member", "not_member", "not_member"]);
  } finally {
    state.isBusy = false;
    await Promise.all(busy);
  }
  expect(await asBackend(bearers[1], {})).toBe("valid");
});

describe("a key for one organisation", () => {
  test("passes only where that one is named", async () => {
    const { org, bob } = await team();
    const [own, key] = [await makeOrg(bob), await makeKey(bob, { org: org.slug })];
    const answers = [{ org: org.id }, { org: org.slug, role: "owner" }, { org: own.id }, {}].map((need) =>
      judge(site, key, need),
    );
    expect(await Promise.all(answers)).toEqual(["valid", "forbidden", "not_member", "forbidden"]);
    expect((await ok(bob.get("/keys"))).keys).toMatchObject([{ org: org.id }]);
  });

  test("is made by members alone, and never by accident for all", async () => {
    const [{ org }, eve] = [await team(), await signUp(site)];
    for (const named of [org.id, ""])
      expect((await eve.post("/keys", { name: "CI", org: named })).outcome).toBe("404 not_found");
  });

  test("ends with the membership, and a new one does not bring it back", async () => {
    const { owner, org, bob, at } = await team();
    const key = await makeKey(bob, { org: org.id });
    await ok(owner.delete(at));
    await ok(bob.post("/invitations/accept", await inviteTo(owner, org, bob.email)));
    expect([await judge(site, key, { org: org.id }), (await ok(bob.get("/keys"))).keys]).toEqual(["notfound", []]);
  });

  test("ends with the organisation, and is refused while its user is suspended", async () => {
    const { owner, org, bob } = await team();
    const [bobs, owners] = [await makeKey(bob, { org: org.id }), await makeKey(owner, { org: org.id })];
    await ok(site.operator().post(`/admin/users/${bob.uid}/suspend`));
    expect(await judge(site, bobs, { org: org.id })).toBe("suspended");
    await ok(owner.delete(`/orgs/${org.id}`));
    expect([await judge(site, owners, { org: org.id }), (await ok(owner.get("/keys"))).keys]).toEqual(["revoked", []]);
  });
});

describe("an OAuth client", () => {
  const userinfo = ({ access_token }) =>
    ok(site.browser().get("/oauth/userinfo", { headers: { Authorization: `Bearer ${access_token}` } }));

  test("learns nothing of memberships or roles without the scope", async () => {
    const { org, bob } = await team();
    await ok(giveRoles(bob, "staff"));
    const tokens = await (await addClient(site)).tokens(bob, { scope: "openid email profile notes:read" });
    const answers = [{ org: org.id }, { org: "no-such-org" }, { role: "staff" }, { role: "other" }].map((need) =>
      judge(site, tokens, need),
    );
    expect(await Promise.all(answers)).toEqual([
      "insufficient_scope",
      "insufficient_scope",
      "401 unauthenticated",
      "401 unauthenticated",
    ]);
    const verdict = await ok(site.browser().post("/verify/token", { token: tokens.access_token, resource: API }));
    expect(
      JSON.stringify([
        verdict,
        await userinfo(tokens),
        atob(tokens.id_token.split(".")[1].replace(/-/g, "+").replace(/_/g, "/")),
      ]),
    ).not.toMatch(/acme|staff|editor/i);
    expect([await asBackend(tokens, { org: org.id }), await asBackend(tokens, { role: "staff" })]).toEqual([
      "valid",
      "valid",
    ]);
  });

  test("with the scope orgs learns today's, and the scope exists only while organisations are on", async () => {
    const { owner, org, bob, at } = await team();
    const client = await addClient(site);
    const tokens = await client.tokens(bob, { scope: "openid orgs" });
    expect([(await userinfo(tokens)).orgs, await judge(site, tokens, { org: org.slug })]).toEqual([
      [{ ...org, role: "editor" }],
      "valid",
    ]);
    await ok(owner.delete(at));
    expect((await userinfo(tokens)).orgs).toEqual([]);
    const off = site.with({ ORGS_ENABLED: "false" });
    expect((await client.at(off).tokens(bob.copy(off), { scope: "openid orgs" })).scope).toBe("openid");
  });
});
