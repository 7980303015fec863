import { env } from "cloudflare:workers";
import { expect, test, vi } from "vitest";
import { routes } from "../../../../src/worker/entry/routes.ts";
import { countD1, through } from "../../support/calls.ts";
import { HOUR, MINUTE, passTime } from "../../support/clock.ts";
import {
  API,
  AS_BACKEND,
  addClient,
  judge,
  makeKey,
  OTHER_API,
  PROVIDING,
  postForm,
  tokenIdOf,
} from "../../support/oauth.ts";
import {
  askForLink,
  askToMove,
  enrolTotp,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  signInAgain,
  signUp,
  times,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep, query } from "../../support/storage.ts";

const site = openSite(PROVIDING);
const bearing = (token) => ({ headers: { Authorization: `Bearer ${token}` } });

async function holder(parameters) {
  const [ann, client] = [await signUp(site, { name: "Ann" }), await addClient(site)];
  return { ann, client, tokens: await client.tokens(ann, parameters), key: await makeKey(ann) };
}

test("an access token passes only for a resource that is named and its own, with its scopes, for an hour", async () => {
  const { ann, client, tokens } = await holder();
  const questions = [
    { resource: `${API}/` },
    { resource: OTHER_API },
    { resource: undefined },
    { resource: `${API}/x` },
    { scopes: ["notes:read"] },
    { scopes: ["notes:read", "notes:write"] },
  ];
  const verdicts = await Promise.all(questions.map((question) => judge(site, tokens, question)));
  expect(verdicts).toEqual([
    "valid",
    "wrong_resource",
    "wrong_resource",
    "wrong_resource",
    "valid",
    "insufficient_scope",
  ]);
  const bare = await client.tokens(ann, { resource: undefined });
  expect([await judge(site, bare), await judge(site, bare, { resource: undefined })]).toEqual([
    "wrong_resource",
    "wrong_resource",
  ]);
  expect(await judge(site.with({ OAUTH_RESOURCES: OTHER_API }), tokens)).toBe("wrong_resource");
  expect(await judge(site, ` ${tokens.access_token}\n`)).toBe("valid");
  passTime(HOUR);
  expect(await judge(site, tokens)).toBe("expired");
});

test("only a backend learns more of the user than the scopes allow", async () => {
  const { ann, client, tokens } = await holder({ scope: "email" });
  const ask = (options) => site.browser().post("/verify/token", { token: tokens.access_token, resource: API }, options);
  expect(await ok(ask())).toEqual({
    ...{ valid: true, reason: "", user: { uid: ann.uid, email: ann.email, emailVerified: true } },
    token: {
      kind: "access",
      id: expect.any(String),
      clientId: client.id,
      scopes: ["email"],
      resources: [API],
      expiresAt: expect.any(String),
    },
  });
  expect([(await ok(ask(AS_BACKEND))).user.name, (await ask(bearing("wrong"))).status]).toEqual(["Ann", 401]);
});

test("no token passes as one of another kind, or opens the account's own routes", async () => {
  const { ann, client, tokens, key } = await holder({ scope: "openid" });
  const { code } = await client.answer(ann);
  const texts = [tokens.access_token, tokens.refresh_token, code, key.token, `ska_${ann.tokenId}_${ann.key}`];
  const renamed = texts.flatMap((text) => ["ska", "skk"].map((prefix) => prefix + text.slice(3)));
  for (const text of [...texts, ...renamed, tokens.id_token, ann.key, ""]) {
    expect(await judge(site, text), text).toBe([tokens.access_token, key.token].includes(text) ? "valid" : "notfound");
    const asSignin = site.browser({ cookies: [["__Host-splitkey", tokenIdOf(text) ?? ""]], key: text });
    expect((await asSignin.get("/account", bearing(text))).status).toBe(401);
  }
  for (const text of [tokens.access_token, key.token]) {
    const token = env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(tokenIdOf(text)));
    expect([await token.check(null, 0), await token.peek("", ["grant", "key"])]).toEqual([
      '{"status":"notfound"}',
      undefined,
    ]);
  }
  expect(await env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(ann.tokenId)).checkBearer(null, 0, 0)).toContain(
    "notfound",
  );
  expect([
    (await ann.delete(`/sessions/${key.id}`)).status,
    (await ann.delete(`/keys/${(await signInAgain(ann)).handle}`)).status,
  ]).toEqual([404, 404]);
  expect((await ok(ann.get("/sessions"))).sessions).toHaveLength(2);
});

test("userinfo takes an OpenID token or one without a resource, from the header alone", async () => {
  const { ann, client, tokens, key } = await holder();
  const bare = await client.tokens(ann, { scope: "email", resource: undefined });
  const ask = async (options, search = "") => {
    const { status, headers } = await site.browser().get(`/oauth/userinfo${search}`, options);
    return `${status} ${headers.get("WWW-Authenticate")}`;
  };
  expect([
    await ask(bearing(bare.access_token)),
    await ask(bearing(tokens.access_token)),
    await ask(bearing(key.token)),
  ]).toEqual(["200 null", '403 Bearer error="insufficient_scope"', '401 Bearer error="invalid_token"']);
  expect(await ask({}, `?access_token=${bare.access_token}`)).toBe("401 Bearer");
});

test("checking a sleeping token or key is one call to an object, and none to D1", async () => {
  const { tokens, key } = await holder();
  for (const token of [tokens, key]) await judge(site, token).then(() => putToSleep(tokenIdOf(token)));
  passTime(20 * MINUTE);
  const [calls, d1] = [[], countD1()];
  const counting = through(site, (what, run) => calls.push(what) && run());
  expect([await judge(counting, tokens), await judge(counting, key)]).toEqual(["valid", "valid"]);
  expect([calls, d1]).toEqual([["checkBearer", "checkBearer"], []]);
});

const OF_THE_USER = {
  "a reset": async (ann) =>
    site.browser().post("/password/reset", { ...(await askForLink(ann, "reset")), passwordHash: NEW_HASH }),
  "a password change": (ann) => ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }),
  "an address change": async (ann) => ann.post("/email/change/confirm", await askToMove(ann, newAddress())),
  "signing out everywhere": (ann) => ann.post("/logout/everywhere"),
  deletion: (ann) => ann.delete("/account"),
  suspension: ({ uid }) => site.operator().post(`/admin/users/${uid}/suspend`),
};

test.each(Object.entries(OF_THE_USER))(
  "%s ends tokens, keys and pending codes on the very next request",
  async (_, end) => {
    const { ann, client, tokens, key } = await holder();
    const { code } = await client.answer(ann);
    for (const token of [tokens, key]) await judge(site, token).then(() => putToSleep(tokenIdOf(token)));
    await ok(end(ann));
    for (const _ of ["at once", "after unsuspending"]) {
      for (const token of [tokens, key]) expect(await judge(site, token)).toMatch(/^(notfound|revoked|suspended)$/);
      for (const reply of [await client.refresh(tokens), await client.redeem(code)])
        expect(reply.outcome).toBe("400 invalid_grant");
      await site.operator().post(`/admin/users/${ann.uid}/unsuspend`);
    }
  },
);

test("a plain sign-out and MAX_SESSIONS leave them alone, and a change of profile shows at once", async () => {
  const { ann, tokens, key } = await holder({ scope: "profile" });
  await judge(site, tokens);
  await ok(ann.patch("/account", { name: "Anna" }));
  await ok(ann.post("/logout"));
  await signInAgain({ ...ann, site: site.with({ MAX_SESSIONS: "1" }) });
  const { user } = await ok(site.browser().post("/verify/token", { token: tokens.access_token, resource: API }));
  expect([user.name, await judge(site, key)]).toEqual(["Anna", "valid"]);
});

test("withdrawing consent ends that client's tokens and pending codes, for that user alone", async () => {
  const { ann, client, tokens, key } = await holder();
  const [{ code }, second] = [await client.answer(ann), await client.tokens(ann)];
  const spared = [key, await client.tokens(await signUp(site)), await (await addClient(site)).tokens(ann)];
  expect((await ok(ann.get("/apps"))).apps.find(({ id }) => id === client.id)).toMatchObject({
    name: "Notes",
    scopes: ["notes:read"],
    verified: true,
  });
  await ok(ann.delete(`/apps/${client.id}`));
  expect([await judge(site, tokens), await judge(site, second), (await client.redeem(code)).status]).toEqual([
    "notfound",
    "notfound",
    400,
  ]);
  for (const token of spared) expect(await judge(site, token)).toBe("valid");
  expect([(await ann.delete(`/apps/${client.id}`)).status, (await ok(ann.get("/apps"))).apps.length]).toEqual([404, 1]);
});

test("a remembered consent that is withdrawn while it is being used gives no code", async () => {
  const { ann, client } = await holder();
  const [request, stolen] = [await client.request(), ann.copy()];
  const worker = through(site, async (what, run) =>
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
])("ending %s does not succeed while its token cannot be told", async (_, end) => {
  vi.spyOn(console, "error").mockReturnValue();
  const held = await holder();
  const worker = through(site, (what, run) =>
    /^(dropLease|destroy)$/.test(what) ? Promise.reject(new Error("Gone.")) : run(),
  );
  expect([(await end(worker, held)).status, (await end(worker, held)).status]).toEqual([503, 503]);
  expect((await end(site, held)).status).toBeLessThan(500);
  expect(await judge(site, held.tokens)).toMatch(/^(notfound|revoked)$/);
});

test.each(["access_token", "refresh_token"])(
  "a client introspects and revokes its own %s, and no other's",
  async (name) => {
    const { ann, client, tokens, key } = await holder();
    const [other, token] = [await addClient(site), tokens[name]];
    const ask = (asker, text = token) => ok(asker.post("/oauth/introspect", { token: text }));
    expect(await ask(client)).toMatchObject({ active: true, sub: ann.uid, client_id: client.id, scope: "notes:read" });
    expect([await ask(other), await ask(client, key.token), await ask(client, "x")]).toEqual(
      times(3, () => ({ active: false })),
    );
    const backend = await ok(postForm(site, "/oauth/introspect", { token }, AS_BACKEND.headers));
    expect(backend).toMatchObject(name === "access_token" ? { active: true, aud: [API] } : { active: false });
    for (const headers of [{}, bearing("wrong").headers])
      expect((await postForm(site, "/oauth/introspect", { token }, headers)).status).toBe(401);

    expect([(await other.post("/oauth/revoke", { token })).status, await judge(site, tokens)]).toEqual([400, "valid"]);
    for (const _ of [1, 2]) await ok(client.post("/oauth/revoke", { token }));
    expect([await ask(client), await judge(site, tokens), (await client.refresh(tokens)).status]).toEqual([
      { active: false },
      "notfound",
      400,
    ]);
  },
);

test("a user's 101st grant ends the least recently used of the client that has most", async () => {
  const { ann, client, tokens } = await holder();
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
  const verdicts = [await client.tokens(ann), tokens, oldest].map((each) => judge(site, each));
  expect(await Promise.all(verdicts)).toEqual(["valid", "valid", "notfound"]);
});

test("where two factors are required, what a sign-in with one has made stops working", async () => {
  const { ann, tokens, key } = await holder();
  const strict = site.with({ REQUIRE_SECOND_FACTOR: "true" });
  const again = Object.assign(ann, { site: strict });
  await enrolTotp(again);
  expect([await judge(strict, tokens), await judge(strict, key), await judge(strict, await makeKey(again))]).toEqual([
    "revoked",
    "revoked",
    "valid",
  ]);
});

test("while a feature is off, its routes are 404 and its tokens pass nowhere", async () => {
  const { ann, tokens, key } = await holder();
  const [noOAuth, noKeys] = [site.with({ OAUTH_ENABLED: "" }), site.with({ API_KEYS_ENABLED: "" })];
  const verdicts = [
    judge(noOAuth, tokens),
    judge(noOAuth, key),
    judge(noKeys, tokens),
    judge(noKeys, key),
    judge(openSite(), key),
  ];
  expect(await Promise.all(verdicts)).toEqual(["notfound", "valid", "valid", "notfound", "404 not_found"]);
  const own = routes.filter(({ path }) => /^\/(oauth|apps|keys|jwt|admin\/(clients|signing))/.test(path));
  for (const { method, path } of own)
    expect((await ann.copy(openSite()).send(method, path)).outcome, path).toBe("404 not_found");
  expect(own.length).toBeGreaterThan(25);
});

test("the operator and the user's export list grants and keys", async () => {
  const { ann, client } = await holder();
  const tokens = [
    { kind: "grant", name: "Notes", clientId: client.id, scopes: ["notes:read"] },
    { kind: "key", name: "CI" },
  ];
  expect([
    await ok(ann.get("/account/export")),
    await ok(site.operator().get(`/admin/users/${ann.uid}`)),
  ]).toMatchObject([{ tokens }, { tokens }]);
});
