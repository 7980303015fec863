import { sendCallback, signInThrough, startLogin } from "../methods/providers/login-steps.ts";
import { mockProvider } from "../methods/providers/mock-provider.ts";
import { addPasskey, tryPasskey } from "./authenticator.ts";
import { IMPORT_SETTINGS, importUser, tryPlaintextLogin } from "./imported.ts";
import { API, addClient, makeKey, OAUTH_SETTINGS, REDIRECT_URI, registerClient, verifyToken } from "./oauth.ts";
import { giveRoles, inviteTo, join, makeOrg, newOperator, ORG_SETTINGS } from "./orgs.ts";
import {
  enrolTotp,
  HASH,
  hashOf,
  invite,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
  tryLogin,
  WRONG_HASH,
} from "./people.ts";
import { openSite } from "./site.ts";

/** Whether `path`, which may have a query, is served by this route. */
export function serves(route, { method, path }) {
  return route.method === method && new RegExp(`^${route.path.replace(/:\w+/g, "[^/]+")}(\\?|$)`).test(path);
}

/** Calls every route successfully, and a few with bad input. Returns all requests with their replies. */
export async function tour() {
  const acme = await mockProvider({ options: { trustEmail: true, idTokenLogin: true } });
  const site = openSite({
    ...acme.variables,
    ...IMPORT_SETTINGS,
    ...OAUTH_SETTINGS,
    ...ORG_SETTINGS,
    BREACHED_PASSWORDS_URL: acme.issuer,
  });
  const [guest, operator] = [site.browser(), site.operator()];
  for (const path of ["/health", "/config", "/openapi.json"]) await ok(guest.get(path));
  await ok(site.with({ PUBLIC_URL: "http://localhost", MAIL_TRANSPORT: "inbox" }).browser().get("/dev/inbox"));

  const squatter = await signUp(site, { verified: false });
  await ok(squatter.post("/email/resend"));
  const ann = await signUp(site);
  await tryLogin(site, ann.email, WRONG_HASH);
  await tryLogin(site, newAddress());
  await ok(ann.delete(`/sessions/${(await signInAgain(ann)).handle}`));
  await ok((await signInAgain(ann)).post("/logout"));
  await ok(guest.post("/verify/session", { sid: ann.sid, key: ann.key }));
  await ok(ann.patch("/account", { name: "Ann", locale: "de", timezone: "Europe/Berlin" }));

  const link = await requestLink(ann, "reset");
  await ok(guest.post("/link/inspect", link));
  await ok(ann.post("/password/reset", { ...link, passwordHash: NEW_HASH }));
  await ok(ann.post("/password/change", { currentPasswordHash: NEW_HASH, passwordHash: HASH }));
  await ok(guest.post("/magic-link/confirm", await requestLink(ann, "magic-link")));

  await ok(ann.put("/username", { username: "ann", currentPasswordHash: HASH, usernamePasswordHash: NEW_HASH }));
  await ok(guest.post("/login", { username: "ann", passwordHash: NEW_HASH }));
  await ok(ann.post("/password/sync", { passwordHash: HASH, usernamePasswordHash: NEW_HASH }));
  await ok(ann.delete("/username"));
  await ok(tryPlaintextLogin(await importUser(site)));
  await ok(operator.get("/admin/import"));

  acme.routes[`${acme.issuer}/range/5BAA6`] = () => new Response(`${"A".repeat(35)}:1`);
  await ok(guest.post("/password/range", { prefix: "5BAA6" }));
  const [inviteOnly, withdrawnEmail] = [site.with({ SIGNUP: "invite", REQUIRE_SECOND_FACTOR: "true" }), newAddress()];
  const [invitation, invited] = [await invite(inviteOnly, newAddress()), inviteOnly.browser()];
  await ok(invited.post("/invitations/inspect", invitation));
  await ok(invited.post("/invitations/register", { ...invitation, passwordHash: HASH }));
  await invited.check();
  await enrolTotp(invited);
  await invite(inviteOnly, withdrawnEmail);
  await ok(operator.get("/admin/invitations"));
  await ok(operator.post("/admin/invitations/withdraw", { email: withdrawnEmail }));

  const attempt = hashOf(ann.uid);
  await ok(guest.post("/magic-link", { email: ann.email, attempt }));
  await ok(guest.post("/code", { attempt, code: await site.code(ann.email) }));

  const claims = { sub: ann.uid, email: ann.email, email_verified: true };
  await ok(signInThrough(guest, acme, claims));
  await ok(signInThrough(site.browser(), acme, { sub: "new", email: newAddress(), email_verified: true }));
  await sendCallback(guest, acme, acme.approve(await startLogin(guest, acme), claims), { posted: true });
  await ok(guest.post("/login/acme", { idtoken: await acme.idToken(claims) }));

  const passkey = await addPasskey(ann);
  await ok(ann.patch(`/passkeys/${passkey.id}`, { name: "Phone" }));
  await ok(tryPasskey(guest, passkey));
  const { nextCode, recoveryCodes } = await enrolTotp(ann);
  for (const code of [nextCode(), recoveryCodes[0]]) {
    await ok(guest.post("/second-factor", { ...(await tryLogin(site, ann.email)).json.challenge, code }));
  }
  await ok(ann.post("/totp/recovery-codes"));

  for (const path of ["/session", "/account", "/sessions", "/events", "/account/export"]) await ok(ann.get(path));
  const searches = [
    "users",
    "users?q=person",
    `users?q=${ann.uid}`,
    `users/${ann.uid}`,
    "events",
    "events?type=login",
    `events?uid=${ann.uid}&type=login`,
  ];
  for (const search of searches) await ok(operator.get(`/admin/${search}`));
  for (const path of ["/totp", `/passkeys/${passkey.id}`, "/identities/acme"]) await ok(ann.delete(path));
  await ok(ann.post("/email/change/confirm", await requestEmailChange(ann, squatter.email)));
  await ok(ann.post("/logout/everywhere"));

  for (const action of ["suspend", "unsuspend", "logout", "clear-factors"])
    await ok(operator.post(`/admin/users/${ann.uid}/${action}`));
  await ok(operator.delete(`/admin/users/${ann.uid}`));
  await ok((await signUp(site)).delete("/account"));
  await useOAuthRoutes(await signUp(site));
  await useOrgRoutes(await signUp(site));
  await useOperatorRoutes(await newOperator(site), acme);
  await site.deliver();
  return site.exchanges;
}

async function useOAuthRoutes(ann) {
  const { site } = ann;
  const [client, operator] = [await addClient(site, { confidential: true }), site.operator()];
  await ok(ann.post("/oauth/request", { request: await client.request() }));
  const tokens = await ok(client.refresh(await client.tokens(ann, { scope: "openid" })));
  await verifyToken(site, tokens);
  const headers = { Authorization: `Bearer ${tokens.access_token}` };
  for (const path of ["metadata", "jwks", "userinfo", "logout", "logout/return"])
    await ann.get(`/oauth/${path}`, { headers });
  for (const path of ["authorize", "userinfo", "logout", "introspect", "revoke"]) {
    const parameters = { token: tokens.access_token, post_logout_redirect_uri: REDIRECT_URI };
    await client.post(`/oauth/${path}`, parameters, path === "userinfo" ? headers : {});
  }
  const device = await ok(client.post("/oauth/device"));
  await client.poll(device);
  await ok(ann.post("/oauth/device/request", { userCode: device.user_code }));
  await ok(ann.post("/oauth/device/consent", { userCode: device.user_code, allow: true }));
  await (await registerClient(site)).tokens(ann);
  const key = await makeKey(ann);
  await ok(ann.post("/jwt", { audience: API }));
  for (const path of ["/apps", "/keys", "/account/export"]) await ok(ann.get(path));
  for (const path of [`/keys/${key.id}`, `/apps/${client.id}`]) await ok(ann.delete(path));
  await client.tokens(ann);
  await ok(operator.get("/admin/clients"));
  for (const path of [`clients/${client.id}`, "signing-keys"]) await ok(operator.post(`/admin/${path}/rotate`));
  await ok(operator.delete(`/admin/clients/${client.id}`));
}

async function useOrgRoutes(ann) {
  const { site } = ann;
  const operator = site.operator();
  const { org: operatorOrg } = await ok(operator.post("/admin/orgs", { name: "Given", owner: ann.uid }));
  for (const [actor, org, root] of [
    [ann, await makeOrg(ann), ""],
    [operator, operatorOrg, "/admin"],
  ]) {
    const [orgPath, bob, email] = [`${root}/orgs/${org.id}`, await join(ann, org), newAddress()];
    await makeKey(bob, { org: org.slug });
    await ok(site.browser().post("/verify/session", { sid: bob.sid, key: bob.key, org: org.slug }));
    await ok(actor.post(`${orgPath}/invitations`, { email, role: "editor" }));
    await ok(bob.post("/invitations/inspect", await inviteTo(ann, org, email)));
    const [{ id }] = (await ok(actor.get(`${orgPath}/invitations`))).invitations;
    await ok(actor.post(`${orgPath}/invitations/${id}/resend`));
    await ok(actor.delete(`${orgPath}/invitations/${id}`));
    for (const path of [`${root}/orgs`, orgPath, `${orgPath}/members`, `${orgPath}/members?email=${bob.email}`])
      await ok(actor.get(path));
    await ok(actor.patch(orgPath, { name: "Renamed", slug: `${org.slug}-2` }));
    await ok(actor.patch(`${orgPath}/members/${bob.uid}`, { role: "admin" }));
    await ok(actor.delete(`${orgPath}/members/${bob.uid}`));
    await ok(operator.put(`/admin/orgs/${org.id}/members/${bob.uid}`, { role: "owner" }));
    await makeOrg(bob);
    await ok(bob.delete("/account"));
    await ok(operator.get(`/admin/events?org=${org.id}`));
    await ok(actor.delete(orgPath));
  }
}

async function useOperatorRoutes(operator, acme) {
  const { site } = operator;
  const [ann, bob] = [await signUp(site), await signUp(site, { verified: false })];
  await ok(signInThrough(site.browser(), acme, { sub: ann.uid, email: ann.email, email_verified: true }));
  await ok(giveRoles(ann, "editor"));
  for (const action of ["resend", "verify", "unlock"]) await ok(operator.post(`/admin/users/${bob.uid}/${action}`));
  for (const credential of ["password", "identities/acme"])
    await ok(operator.delete(`/admin/users/${ann.uid}/${credential}`));
  for (const path of ["stats", "users?role=editor", `events?by=${operator.uid}`])
    await ok(operator.get(`/admin/${path}`));
}
