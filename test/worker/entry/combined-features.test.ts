import { describe, expect, test } from "vitest";
import { newPasskey } from "../../support/passkey.ts";
import { addPasskey, tryPasskey } from "../support/authenticator.ts";
import { countWaiting, IMPORT_SETTINGS, importUser, OLD_PASSWORD, tryPlaintextLogin } from "../support/imported.ts";
import { API, AS_BACKEND, addClient, makeKey, OAUTH_SETTINGS, queryOf, verifyToken } from "../support/oauth.ts";
import { inviteTo, makeOrg, newOperator, ORG_SETTINGS, verifySession } from "../support/orgs.ts";
import {
  enrolTotp,
  HASH,
  hashOf,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signUp,
  tryLogin,
} from "../support/people.ts";
import { openSite } from "../support/site.ts";

const site = openSite({ ...IMPORT_SETTINGS, ...OAUTH_SETTINGS, ...ORG_SETTINGS, LINK_MAILS_PER_HOUR: "20" });

test("an imported user signs in by username, sets up the required factor, joins an organisation and authorises an app", async () => {
  const strict = site.with({ REQUIRE_SECOND_FACTOR: "true", SIGNUP: "invite" });
  const inviter = await signUp(site);
  const [org, client] = [await makeOrg(inviter), await addClient(strict)];
  const ann = await importUser(strict, { username: "ann" });
  const link = await inviteTo(inviter, org, ann.email, "editor");
  const request = await client.request({ scope: "openid profile orgs notes:write" });

  const byName = { username: "ann", passwordHash: hashOf("under the username") };
  expect(await ok(tryPlaintextLogin(ann, OLD_PASSWORD, byName))).toMatchObject({
    secondFactorMissing: true,
    needsSync: true,
  });
  await ok(ann.post("/password/sync", { passwordHash: HASH, usernamePasswordHash: byName.passwordHash }));
  for (const reply of [
    await ann.post("/invitations/accept", link),
    await ann.post("/oauth/consent", { request, allow: true }),
  ]) {
    expect(reply.outcome).toBe("403 second_factor_missing");
  }
  const { nextCode } = await enrolTotp(ann);
  await ok(ann.post("/invitations/accept", link));
  const tokens = await ok(
    client.redeem(queryOf((await ok(ann.post("/oauth/consent", { request, allow: true }))).url).code),
  );

  const verification = { token: tokens.access_token, resource: API, org: org.slug, permission: "notes:write" };
  expect(await ok(strict.browser().post("/verify/token", verification, AS_BACKEND))).toMatchObject({
    user: { username: "ann", externalId: ann.row.externalId },
    membership: { org, role: "editor" },
  });
  const again = strict.browser();
  await ok(again.post("/second-factor", { ...(await again.post("/login", byName)).json.challenge, code: nextCode() }));
  expect(await verifySession(again, { org: org.id })).toBe("valid");
  expect(await countWaiting(site)).toBe(0);
  await ok(inviter.delete(`/orgs/${org.id}/members/${ann.uid}`));
  expect(await verifySession(again, { org: org.id })).toBe("not_member");
  expect(await verifyToken(strict, tokens, { org: org.id })).toBe("not_member");
});

/**
 * Creates an operator and organisation owner who has every kind of credential. Each function in `uses` returns
 * whether its credential still works.
 */
async function userWithEveryCredential() {
  const ann = await newOperator(site);
  const [org, client] = [await makeOrg(ann), await addClient(site)];
  const works = async (request) => (await request).status === 200;
  const [tokens, { code }] = [await client.tokens(ann, { scope: "openid notes:read" }), await client.answer(ann)];
  const [key, orgKey] = [await makeKey(ann), await makeKey(ann, { org: org.id })];
  const device = await ok(client.post("/oauth/device", { resource: API }));
  await ok(ann.post("/oauth/device/consent", { userCode: device.user_code, allow: true }));
  const [passkey, spare] = [await addPasskey(ann), await newPasskey(site.url)];
  const { options, ...passkeyRegistration } = await ok(ann.post("/passkeys/register/options"));
  const { challenge } = (await tryLogin(site, ann.email)).json;
  const links = [
    await requestLink(ann, "reset"),
    await requestLink(ann, "magic-link"),
    await requestEmailChange(ann, newAddress()),
  ];
  const attempt = hashOf(ann.uid);
  await ok(site.browser().post("/magic-link", { email: ann.email, attempt }));
  const mailedCode = await site.code(ann.email);
  const invitation = await inviteTo(ann, org, newAddress());
  const withAccessToken = { headers: { Authorization: `Bearer ${tokens.access_token}` } };
  const inspect = (link) => () => works(site.browser().post("/link/inspect", link));

  const repeatable = {
    session: () => works(ann.get("/session")),
    "one-factor session": () => works(ann.first.get("/session")),
    "cookie alone": async () => (await ok(site.browser().post("/verify/session", { sid: ann.sid }, AS_BACKEND))).valid,
    membership: async () => (await verifySession(ann, { org: org.id })) === "valid",
    "operator's session": () => works(ann.get("/admin/stats")),
    "signed token": () => works(ann.post("/jwt", { audience: API })),
    "access token": async () => (await verifyToken(site, tokens)) === "valid",
    userinfo: () => works(site.browser().get("/oauth/userinfo", withAccessToken)),
    introspection: async () => (await client.post("/oauth/introspect", { token: tokens.refresh_token })).json.active,
    key: async () => (await verifyToken(site, key)) === "valid",
    "organisation's key": async () => (await verifyToken(site, orgKey, { org: org.id })) === "valid",
    "reset link": inspect(links[0]),
    "sign-in link": inspect(links[1]),
    "email change link": inspect(links[2]),
    "invitation that they sent": () => works(site.browser().post("/invitations/inspect", invitation)),
  };
  const singleUse = {
    "refresh token": () => works(client.refresh(tokens)),
    "authorization code": () => works(client.redeem(code)),
    "device code": () => works(client.poll(device)),
    "emailed code": () => works(site.browser().post("/code", { attempt, code: mailedCode })),
    "second factor's challenge": () =>
      works(site.browser().post("/second-factor", { ...challenge, code: ann.nextCode() })),
    "passkey's challenge": async () =>
      works(ann.post("/passkeys/register", { ...passkeyRegistration, credential: await spare.create(options) })),
    password: async () => (await tryLogin(site, ann.email)).outcome === "401 second_factor_required",
    passkey: () => works(tryPasskey(site.browser(), passkey)),
  };
  // These checks also make each token cache the user.
  expect(await workingCredentials(repeatable)).toEqual(Object.keys(repeatable));
  return { ann, uses: { ...repeatable, ...singleUse } };
}

async function workingCredentials(uses) {
  const names = [];
  for (const [name, use] of Object.entries(uses)) if (await use()) names.push(name);
  return names;
}

describe("with every kind of credential", () => {
  const runAdminAction = ({ uid }, action) => ok(site.operator().post(`/admin/users/${uid}/${action}`));

  async function reset(ann) {
    const browser = site.browser();
    const { challenge } = (
      await browser.post("/password/reset", { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH })
    ).json;
    await ok(browser.post("/second-factor", { ...challenge, code: ann.nextCode() }));
  }

  test("all of them work while nothing is revoked", async () => {
    const { uses } = await userWithEveryCredential();
    expect(await workingCredentials(uses)).toEqual(Object.keys(uses));
  });

  test.each([
    ["a suspension", (ann) => runAdminAction(ann, "suspend"), []],
    [
      "a suspension that is lifted",
      (ann) => runAdminAction(ann, "suspend").then(() => runAdminAction(ann, "unsuspend")),
      ["password", "passkey"],
    ],
    ["a reset", reset, ["invitation that they sent", "passkey"]],
    [
      "the removal of the password",
      ({ uid }) => ok(site.operator().delete(`/admin/users/${uid}/password`)),
      ["invitation that they sent", "passkey"],
    ],
    ["a deletion by the user", (ann) => ok(ann.copy().delete("/account")), []],
    ["a deletion by the operator", ({ uid }) => ok(site.operator().delete(`/admin/users/${uid}`)), []],
  ])("%s leaves only the expected credentials working", async (_, revoke, stillWorking) => {
    const { ann, uses } = await userWithEveryCredential();
    await revoke(ann);
    expect(await workingCredentials(uses)).toEqual(stillWorking);
  });
});
