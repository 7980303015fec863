import { env } from "cloudflare:workers";
import { expect, test, vi } from "vitest";
import { routes } from "../../../../src/worker/entry/routes.ts";
import { countD1, interceptCalls } from "../../support/calls.ts";
import { HOUR, MINUTE, passTime } from "../../support/clock.ts";
import {
  API,
  AS_BACKEND,
  addClient,
  makeKey,
  OAUTH_SETTINGS,
  OTHER_API,
  postForm,
  tokenIdOf,
  verifyToken,
} from "../../support/oauth.ts";
import {
  enrolTotp,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep, query } from "../../support/storage.ts";

const site = openSite(OAUTH_SETTINGS);
const withBearer = (token) => ({ headers: { Authorization: `Bearer ${token}` } });

async function setUpTokens(parameters) {
  const ann = await signUp(site, { name: "Ann" });
  const client = await addClient(site);
  return { ann, client, tokens: await client.tokens(ann, parameters), key: await makeKey(ann) };
}

test("an access token is valid only for its own resource and scopes, for one hour", async () => {
  const { ann, client, tokens } = await setUpTokens();
  expect(await verifyToken(site, tokens, { resource: `${API}/` })).toBe("valid");
  expect(await verifyToken(site, tokens, { resource: OTHER_API })).toBe("wrong_resource");
  expect(await verifyToken(site, tokens, { resource: undefined })).toBe("wrong_resource");
  expect(await verifyToken(site, tokens, { resource: `${API}/x` })).toBe("wrong_resource");
  expect(await verifyToken(site, tokens, { scopes: ["notes:read"] })).toBe("valid");
  expect(await verifyToken(site, tokens, { scopes: ["notes:read", "notes:write"] })).toBe("insufficient_scope");
  const withoutResource = await client.tokens(ann, { resource: undefined });
  expect(await verifyToken(site, withoutResource)).toBe("wrong_resource");
  expect(await verifyToken(site, withoutResource, { resource: undefined })).toBe("wrong_resource");
  expect(await verifyToken(site.with({ OAUTH_RESOURCES: OTHER_API }), tokens)).toBe("wrong_resource");
  expect(await verifyToken(site, ` ${tokens.access_token}\n`)).toBe("valid");
  passTime(HOUR);
  expect(await verifyToken(site, tokens)).toBe("expired");
});

test("only a backend receives more user data than the token's scopes allow", async () => {
  const { ann, client, tokens } = await setUpTokens({ scope: "email" });
  const send = (options) =>
    site.browser().post("/verify/token", { token: tokens.access_token, resource: API }, options);
  expect(await ok(send())).toEqual({
    valid: true,
    reason: "",
    user: { uid: ann.uid, email: ann.email, emailVerified: true },
    token: {
      kind: "access",
      id: expect.any(String),
      clientId: client.id,
      scopes: ["email"],
      resources: [API],
      expiresAt: expect.any(String),
    },
  });
  expect((await ok(send(AS_BACKEND))).user.name).toBe("Ann");
  expect((await send(withBearer("wrong"))).status).toBe(401);
});

test("a token is not accepted as another kind of token, or as a session", async () => {
  const { ann, client, tokens, key } = await setUpTokens({ scope: "openid" });
  const { code } = await client.answer(ann);
  const texts = [tokens.access_token, tokens.refresh_token, code, key.token, `ska_${ann.tokenId}_${ann.key}`];
  const renamed = texts.flatMap((text) => ["ska", "skk"].map((prefix) => prefix + text.slice(3)));
  for (const text of [...texts, ...renamed, tokens.id_token, ann.key, ""]) {
    expect(await verifyToken(site, text), text).toBe(
      [tokens.access_token, key.token].includes(text) ? "valid" : "notfound",
    );
    const asSession = site.browser({ cookies: [["__Host-splitkey", tokenIdOf(text) ?? ""]], key: text });
    expect((await asSession.get("/account", withBearer(text))).status).toBe(401);
  }
  for (const text of [tokens.access_token, key.token]) {
    const token = env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(tokenIdOf(text)));
    expect(await token.check(null, 0)).toBe('{"status":"notfound"}');
    expect(await token.peek("", ["grant", "key"])).toBe(undefined);
  }
  expect(await env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(ann.tokenId)).checkBearer(null, 0, 0)).toContain(
    "notfound",
  );
  expect((await ann.delete(`/sessions/${key.id}`)).status).toBe(404);
  expect((await ann.delete(`/keys/${(await signInAgain(ann)).handle}`)).status).toBe(404);
  expect((await ok(ann.get("/sessions"))).sessions).toHaveLength(2);
});

test("userinfo accepts an OpenID token or a token without a resource, and only in the Authorization header", async () => {
  const { ann, client, tokens, key } = await setUpTokens();
  const withoutResource = await client.tokens(ann, { scope: "email", resource: undefined });
  const send = async (options, search = "") => {
    const { status, headers } = await site.browser().get(`/oauth/userinfo${search}`, options);
    return `${status} ${headers.get("WWW-Authenticate")}`;
  };
  expect(await send(withBearer(withoutResource.access_token))).toBe("200 null");
  expect(await send(withBearer(tokens.access_token))).toBe('403 Bearer error="insufficient_scope"');
  expect(await send(withBearer(key.token))).toBe('401 Bearer error="invalid_token"');
  expect(await send({}, `?access_token=${withoutResource.access_token}`)).toBe("401 Bearer");
});

test("checking a token or key whose object was evicted takes one object call and no D1 query", async () => {
  const { tokens, key } = await setUpTokens();
  for (const token of [tokens, key]) await verifyToken(site, token).then(() => putToSleep(tokenIdOf(token)));
  passTime(20 * MINUTE);
  const [calls, d1] = [[], countD1()];
  const counting = interceptCalls(site, (what, run) => calls.push(what) && run());
  expect(await verifyToken(counting, tokens)).toBe("valid");
  expect(await verifyToken(counting, key)).toBe("valid");
  expect(calls).toEqual(["checkBearer", "checkBearer"]);
  expect(d1).toEqual([]);
});

const REVOKING_ACTIONS = {
  "a password reset": async (ann) =>
    site.browser().post("/password/reset", { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH }),
  "a password change": (ann) => ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }),
  "an email address change": async (ann) =>
    ann.post("/email/change/confirm", await requestEmailChange(ann, newAddress())),
  "signing out everywhere": (ann) => ann.post("/logout/everywhere"),
  deletion: (ann) => ann.delete("/account"),
  suspension: ({ uid }) => site.operator().post(`/admin/users/${uid}/suspend`),
};

test.each(Object.entries(REVOKING_ACTIONS))(
  "%s revokes tokens, keys and unused codes immediately",
  async (_, revoke) => {
    const { ann, client, tokens, key } = await setUpTokens();
    const { code } = await client.answer(ann);
    for (const token of [tokens, key]) await verifyToken(site, token).then(() => putToSleep(tokenIdOf(token)));
    await ok(revoke(ann));
    for (const _ of ["at once", "after unsuspending"]) {
      for (const token of [tokens, key])
        expect(await verifyToken(site, token)).toMatch(/^(notfound|revoked|suspended)$/);
      for (const reply of [await client.refresh(tokens), await client.redeem(code)])
        expect(reply.outcome).toBe("400 invalid_grant");
      await site.operator().post(`/admin/users/${ann.uid}/unsuspend`);
    }
  },
);

test("tokens and keys survive a normal sign-out and MAX_SESSIONS, and show a profile change at once", async () => {
  const { ann, tokens, key } = await setUpTokens({ scope: "profile" });
  await verifyToken(site, tokens);
  await ok(ann.patch("/account", { name: "Anna" }));
  await ok(ann.post("/logout"));
  await signInAgain({ ...ann, site: site.with({ MAX_SESSIONS: "1" }) });
  const { user } = await ok(site.browser().post("/verify/token", { token: tokens.access_token, resource: API }));
  expect(user.name).toBe("Anna");
  expect(await verifyToken(site, key)).toBe("valid");
});

test("withdrawing consent revokes that client's tokens and unused codes, for that user only", async () => {
  const { ann, client, tokens, key } = await setUpTokens();
  const [{ code }, second] = [await client.answer(ann), await client.tokens(ann)];
  const unaffected = [key, await client.tokens(await signUp(site)), await (await addClient(site)).tokens(ann)];
  expect((await ok(ann.get("/apps"))).apps.find(({ id }) => id === client.id)).toMatchObject({
    name: "Notes",
    scopes: ["notes:read"],
    verified: true,
  });
  await ok(ann.delete(`/apps/${client.id}`));
  expect(await verifyToken(site, tokens)).toBe("notfound");
  expect(await verifyToken(site, second)).toBe("notfound");
  expect((await client.redeem(code)).status).toBe(400);
  for (const token of unaffected) expect(await verifyToken(site, token)).toBe("valid");
  expect((await ann.delete(`/apps/${client.id}`)).status).toBe(404);
  expect((await ok(ann.get("/apps"))).apps.length).toBe(1);
});

test("no code is issued if the existing consent is withdrawn during the request", async () => {
  const { ann, client } = await setUpTokens();
  const request = await client.request();
  const stolen = ann.copy();
  const worker = interceptCalls(site, async (what, run) =>
    what === "create" ? ok(ann.delete(`/apps/${client.id}`)).then(() => run()) : run(),
  );
  expect((await stolen.copy(worker).post("/oauth/consent", { request, allow: true })).status).toBe(409);
});

test.each([
  ["the app", (worker, { ann, client }) => ann.copy(worker).delete(`/apps/${client.id}`)],
  ["the client", (worker, { client }) => worker.operator().delete(`/admin/clients/${client.id}`)],
  [
    "the token",
    (worker, { client, tokens }) => client.at(worker).post("/oauth/revoke", { token: tokens.refresh_token }),
  ],
])("revoking %s does not report success while the token cannot be invalidated", async (_, revoke) => {
  vi.spyOn(console, "error").mockReturnValue();
  const issued = await setUpTokens();
  const worker = interceptCalls(site, (what, run) =>
    /^(dropLease|destroy)$/.test(what) ? Promise.reject(new Error("Gone.")) : run(),
  );
  expect((await revoke(worker, issued)).status).toBe(503);
  expect((await revoke(worker, issued)).status).toBe(503);
  expect((await revoke(site, issued)).status).toBeLessThan(500);
  expect(await verifyToken(site, issued.tokens)).toMatch(/^(notfound|revoked)$/);
});

test.each(["access_token", "refresh_token"])(
  "a client can introspect and revoke its own %s, but not another client's",
  async (name) => {
    const { ann, client, tokens, key } = await setUpTokens();
    const other = await addClient(site);
    const token = tokens[name];
    const send = (caller, text = token) => ok(caller.post("/oauth/introspect", { token: text }));
    expect(await send(client)).toMatchObject({ active: true, sub: ann.uid, client_id: client.id, scope: "notes:read" });
    expect(await send(other)).toEqual({ active: false });
    expect(await send(client, key.token)).toEqual({ active: false });
    expect(await send(client, "x")).toEqual({ active: false });
    const backend = await ok(postForm(site, "/oauth/introspect", { token }, AS_BACKEND.headers));
    expect(backend).toMatchObject(name === "access_token" ? { active: true, aud: [API] } : { active: false });
    for (const headers of [{}, withBearer("wrong").headers])
      expect((await postForm(site, "/oauth/introspect", { token }, headers)).status).toBe(401);

    expect((await other.post("/oauth/revoke", { token })).status).toBe(400);
    expect(await verifyToken(site, tokens)).toBe("valid");
    for (const _ of [1, 2]) await ok(client.post("/oauth/revoke", { token }));
    expect(await send(client)).toEqual({ active: false });
    expect(await verifyToken(site, tokens)).toBe("notfound");
    expect((await client.refresh(tokens)).status).toBe(400);
  },
);

test("a user's 101st grant revokes the least recently used grant of the client that has the most", async () => {
  const { ann, client, tokens } = await setUpTokens();
  const busy = await addClient(site);
  passTime(MINUTE);
  const oldest = await busy.tokens(ann);
  await query(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 98)
     INSERT INTO signins (uid, token_id, handle, method, remember, device, created_at, last_used_at, expires_at, kind, client_id)
     SELECT ?, i, i, 'grant', 1, '', 0, 9e15, 9e15, 'grant', ? FROM n`,
    ann.uid,
    busy.id,
  );
  const newest = await client.tokens(ann);
  expect(await verifyToken(site, newest)).toBe("valid");
  expect(await verifyToken(site, tokens)).toBe("valid");
  expect(await verifyToken(site, oldest)).toBe("notfound");
});

test("when a second factor is required, tokens from a single-factor session stop working", async () => {
  const { ann, tokens, key } = await setUpTokens();
  const strict = site.with({ REQUIRE_SECOND_FACTOR: "true" });
  const again = Object.assign(ann, { site: strict });
  await enrolTotp(again);
  expect(await verifyToken(strict, tokens)).toBe("revoked");
  expect(await verifyToken(strict, key)).toBe("revoked");
  expect(await verifyToken(strict, await makeKey(again))).toBe("valid");
});

test("while a feature is off, its routes return 404 and its tokens are invalid", async () => {
  const { ann, tokens, key } = await setUpTokens();
  const [noOAuth, noKeys] = [site.with({ OAUTH_ENABLED: "" }), site.with({ API_KEYS_ENABLED: "" })];
  expect(await verifyToken(noOAuth, tokens)).toBe("notfound");
  expect(await verifyToken(noOAuth, key)).toBe("valid");
  expect(await verifyToken(noKeys, tokens)).toBe("valid");
  expect(await verifyToken(noKeys, key)).toBe("notfound");
  expect(await verifyToken(openSite(), key)).toBe("404 not_found");
  const featureRoutes = routes.filter(({ path }) => /^\/(oauth|apps|keys|jwt|admin\/(clients|signing))/.test(path));
  for (const { method, path } of featureRoutes)
    expect((await ann.copy(openSite()).send(method, path)).outcome, path).toBe("404 not_found");
  expect(featureRoutes.length).toBeGreaterThan(25);
});

test("the operator's view and the user's export both list grants and keys", async () => {
  const { ann, client } = await setUpTokens();
  const tokens = [
    { kind: "grant", name: "Notes", clientId: client.id, scopes: ["notes:read"] },
    { kind: "key", name: "CI" },
  ];
  expect(await ok(ann.get("/account/export"))).toMatchObject({ tokens });
  expect(await ok(site.operator().get(`/admin/users/${ann.uid}`))).toMatchObject({ tokens });
});
