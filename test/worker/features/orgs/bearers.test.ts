import { describe, expect, test } from "vitest";
import { API, AS_BACKEND, addClient, makeKey, OAUTH_SETTINGS, verifyToken } from "../../support/oauth.ts";
import { giveRoles, inviteTo, join, makeOrg, ORG_SETTINGS, verifySession } from "../../support/orgs.ts";
import { ok, signUp, times } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const site = openSite({ ...OAUTH_SETTINGS, ...ORG_SETTINGS });

async function checkAsBackend(token, requirement) {
  const body = { token: token.access_token ?? token.token, resource: API, ...requirement };
  const { valid, reason } = await ok(site.browser().post("/verify/token", body, AS_BACKEND));
  return valid ? "valid" : reason;
}

async function setUpOrg(role = "editor") {
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const bob = await join(owner, org, role);
  return { owner, org, bob, memberPath: `/orgs/${org.id}/members/${bob.uid}` };
}

test("a demoted or removed member is rejected on the next check of a session, access token or key in constant use", async () => {
  const { owner, org, bob, memberPath } = await setUpOrg();
  const bearers = [await (await addClient(site)).tokens(bob), await makeKey(bob)];
  const requirement = { org: org.slug, permission: "notes:write" };
  const checkAll = () =>
    Promise.all([verifySession(bob, requirement), ...bearers.map((bearer) => checkAsBackend(bearer, requirement))]);
  const state = { isBusy: true };
  const busy = times(2, async () => {
    while (state.isBusy) await checkAll();
  });
  try {
    expect(await checkAll()).toEqual(["valid", "valid", "valid"]);
    await ok(owner.patch(memberPath, { role: "member" }));
    expect(await checkAll()).toEqual(["forbidden", "forbidden", "forbidden"]);
    await ok(owner.delete(memberPath));
    expect(await checkAll()).toEqual(["not_member", "not_member", "not_member"]);
  } finally {
    state.isBusy = false;
    await Promise.all(busy);
  }
  expect(await checkAsBackend(bearers[1], {})).toBe("valid");
});

describe("an API key for one organisation", () => {
  test("passes only checks that name that organisation", async () => {
    const { org, bob } = await setUpOrg();
    const [otherOrg, key] = [await makeOrg(bob), await makeKey(bob, { org: org.slug })];
    expect(await verifyToken(site, key, { org: org.id })).toBe("valid");
    expect(await verifyToken(site, key, { org: org.slug, role: "owner" })).toBe("forbidden");
    expect(await verifyToken(site, key, { org: otherOrg.id })).toBe("not_member");
    expect(await verifyToken(site, key, {})).toBe("forbidden");
    expect((await ok(bob.get("/keys"))).keys).toMatchObject([{ org: org.id }]);
  });

  test("can be created only by a member, and an empty `org` does not create an unrestricted key", async () => {
    const [{ org }, eve] = [await setUpOrg(), await signUp(site)];
    for (const idOrSlug of [org.id, ""])
      expect((await eve.post("/keys", { name: "CI", org: idOrSlug })).outcome).toBe("404 not_found");
  });

  test("is revoked when the membership ends, and joining again does not restore it", async () => {
    const { owner, org, bob, memberPath } = await setUpOrg();
    const key = await makeKey(bob, { org: org.id });
    await ok(owner.delete(memberPath));
    await ok(bob.post("/invitations/accept", await inviteTo(owner, org, bob.email)));
    expect(await verifyToken(site, key, { org: org.id })).toBe("notfound");
    expect((await ok(bob.get("/keys"))).keys).toEqual([]);
  });

  test("is revoked when the organisation is deleted, and rejected while its user is suspended", async () => {
    const { owner, org, bob } = await setUpOrg();
    const [bobKey, ownerKey] = [await makeKey(bob, { org: org.id }), await makeKey(owner, { org: org.id })];
    await ok(site.operator().post(`/admin/users/${bob.uid}/suspend`));
    expect(await verifyToken(site, bobKey, { org: org.id })).toBe("suspended");
    await ok(owner.delete(`/orgs/${org.id}`));
    expect(await verifyToken(site, ownerKey, { org: org.id })).toBe("revoked");
    expect((await ok(owner.get("/keys"))).keys).toEqual([]);
  });
});

describe("an OAuth client", () => {
  const userinfo = ({ access_token }) =>
    ok(site.browser().get("/oauth/userinfo", { headers: { Authorization: `Bearer ${access_token}` } }));

  test("cannot see memberships or roles without the `orgs` scope", async () => {
    const { org, bob } = await setUpOrg();
    await ok(giveRoles(bob, "staff"));
    const tokens = await (await addClient(site)).tokens(bob, { scope: "openid email profile notes:read" });
    expect(await verifyToken(site, tokens, { org: org.id })).toBe("insufficient_scope");
    expect(await verifyToken(site, tokens, { org: "no-such-org" })).toBe("insufficient_scope");
    expect(await verifyToken(site, tokens, { role: "staff" })).toBe("401 unauthenticated");
    expect(await verifyToken(site, tokens, { role: "other" })).toBe("401 unauthenticated");
    const verdict = await ok(site.browser().post("/verify/token", { token: tokens.access_token, resource: API }));
    const idTokenPayload = atob(tokens.id_token.split(".")[1].replace(/-/g, "+").replace(/_/g, "/"));
    const visibleToClient = JSON.stringify([verdict, await userinfo(tokens), idTokenPayload]);
    expect(visibleToClient).not.toMatch(/acme|staff|editor/i);
    expect(await checkAsBackend(tokens, { org: org.id })).toBe("valid");
    expect(await checkAsBackend(tokens, { role: "staff" })).toBe("valid");
  });

  test("sees current memberships with the `orgs` scope, which exists only while organisations are on", async () => {
    const { owner, org, bob, memberPath } = await setUpOrg();
    const client = await addClient(site);
    const tokens = await client.tokens(bob, { scope: "openid orgs" });
    expect((await userinfo(tokens)).orgs).toEqual([{ ...org, role: "editor" }]);
    expect(await verifyToken(site, tokens, { org: org.slug })).toBe("valid");
    await ok(owner.delete(memberPath));
    expect((await userinfo(tokens)).orgs).toEqual([]);
    const off = site.with({ ORGS_ENABLED: "false" });
    expect((await client.at(off).tokens(bob.copy(off), { scope: "openid orgs" })).scope).toBe("openid");
  });
});
