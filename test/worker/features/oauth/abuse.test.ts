import { expect, test } from "vitest";
import { DAY, HOUR, passTime } from "../../support/clock.ts";
import { API, addClient, BACK, judge, PROVIDING, postForm, queryOf, registerClient } from "../../support/oauth.ts";
import { ok, signUp } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite(PROVIDING);
const SECOND = "https://second.example/back";
const inspect = async (client, person, parameters) =>
  ok(person.post("/oauth/request", { request: await client.request(parameters, person) }));

/** A site whose limit on writes is exact, and lets three calls through for each key once `strict` is called. */
function limitedSite() {
  const limiter = { counts: undefined };
  const limit = async ({ key }) => {
    limiter.counts?.set(key, (limiter.counts.get(key) ?? 0) + 1);
    return { success: (limiter.counts?.get(key) ?? 0) <= 3 };
  };
  const strict = () => Object.assign(limiter, { counts: new Map() });
  return { limited: openSite({ ...PROVIDING, WRITE_LIMIT: { limit } }), strict };
}

test("a consent to one host of a stranger's client is none to another, and mail and list name the one that was shown", async () => {
  const [ann, client] = [await signUp(site), await registerClient(site, { redirect_uris: [BACK, SECOND] })];
  await client.answer(ann, { redirect_uri: SECOND });
  expect((await site.mailsTo(ann.email)).at(-1).text).toContain("second.example");
  expect((await ok(ann.get("/apps"))).apps).toMatchObject([{ host: "second.example" }]);
  expect((await inspect(client, ann, { redirect_uri: SECOND })).step).toBe("allow");
  expect((await inspect(client, ann)).step).toBe("ask");
  expect((await client.answer(ann, { prompt: "none" })).error).toBe("consent_required");
});

test("a consent to a stranger's device is none to its host", async () => {
  const grant_types = ["urn:ietf:params:oauth:grant-type:device_code"];
  const [ann, client] = [await signUp(site), await registerClient(site, { grant_types })];
  const { user_code } = await ok(client.post("/oauth/device", { scope: "notes:read", resource: API }));
  await ok(ann.post("/oauth/device/consent", { userCode: user_code, allow: true }));
  expect((await inspect(client, ann)).step).toBe("ask");
});

test("two first consents at once are both listed", async () => {
  const [ann, client] = [await signUp(site), await addClient(site)];
  await Promise.all(["notes:read", "notes:write"].map((scope) => client.answer(ann, { scope })));
  expect((await ok(ann.get("/apps"))).apps[0].scopes.sort()).toEqual(["notes:read", "notes:write"]);
});

test.each([
  [SECOND, "refused"],
  ["x-browser-https://second.example/back", "refused"],
  ["http://127.0.0.1/back", "leave"],
])("prompt=none for a stranger's %s takes the step %s, and a fault goes the same way", async (redirect_uri, step) => {
  const [ann, client] = [await signUp(site), await registerClient(site, { redirect_uris: [redirect_uri] })];
  for (const parameters of [{ prompt: "none" }, { response_type: "token" }]) {
    const { href } = await client.authorize({ redirect_uri, ...parameters });
    expect(href.startsWith(redirect_uri)).toBe(step === "leave");
  }
  expect((await inspect(client, ann, { redirect_uri, prompt: "none" })).step).toBe(step);
  await client.answer(ann, { redirect_uri });
  expect((await inspect(client, ann, { redirect_uri, prompt: "none", scope: "notes:write" })).step).toBe("leave");
});

test("no answer goes to this provider's own pages", async () => {
  const redirect_uri = "https://EXAMPLE.com:443/x/../auth/logout";
  const client = await registerClient(site, { redirect_uris: [redirect_uri] });
  expect((await client.authorize({ redirect_uri })).hash).toContain("error=invalid_redirect_uri");
});

test("id_token_hint gives no code to another user", async () => {
  const [ann, bob, client] = [await signUp(site), await signUp(site), await addClient(site, { firstParty: true })];
  const hinted = { id_token_hint: (await client.tokens(ann, { scope: "openid" })).id_token };
  passTime(HOUR);
  expect((await client.answer(ann, { ...hinted, prompt: "none" })).code).toBeDefined();
  expect((await client.answer(bob, { ...hinted, prompt: "none" })).error).toBe("login_required");
  const request = await client.request(hinted);
  expect((await bob.post("/oauth/consent", { request, allow: true })).outcome).toBe("403 fresh_login_required");
  const { url } = await ok((await signUp(site)).post("/oauth/consent", { request, allow: true }));
  expect(queryOf(url).error).toBe("login_required");
  expect(queryOf(await client.authorize({ id_token_hint: "x" })).error).toBe("invalid_request");
});

test("no other site's script may read where authorize or logout leads", async () => {
  for (const path of ["/oauth/authorize", "/oauth/logout", "/oauth/logout/return"]) {
    const { status, headers } = await site.browser().get(path);
    expect([status, headers.get("Access-Control-Allow-Origin")]).toEqual([303, null]);
  }
});

test("introspection does not show a thief the minute in which a replaced refresh token still works", async () => {
  const client = await addClient(site);
  const stolen = await client.tokens(await signUp(site));
  const isActive = async () => (await ok(client.post("/oauth/introspect", { token: stolen.refresh_token }))).active;
  await ok(client.refresh(stolen));
  passTime(50);
  expect(await isActive()).toBe(true);
  passTime(11);
  expect(await isActive()).toBe(false);
});

test("only a refresh token's holder can use up its limit, and the limit hides no reuse", async () => {
  const { limited, strict } = limitedSite();
  const [ann, client] = [await signUp(limited), await addClient(limited, { confidential: true })];
  const { code } = await client.answer(ann);
  const first = await ok(client.redeem(code));
  strict();
  for (let tries = 0; tries < 5; tries++) {
    await postForm(limited, "/oauth/token", { grant_type: "authorization_code", code });
    await client.post("/oauth/introspect", { token: first.access_token });
  }
  let tokens = first;
  for (let tries = 0; tries < 3; tries++) tokens = await ok(client.refresh(tokens));
  expect((await client.refresh(tokens)).outcome).toBe("429 temporarily_unavailable");
  passTime(61);
  expect([(await client.refresh(first)).outcome, await judge(limited, tokens)]).toEqual([
    "400 invalid_grant",
    "notfound",
  ]);
});

test("junk codes from a network stop neither its reading of the keys nor its devices, which are told to slow down", async () => {
  const { limited, strict } = limitedSite();
  const [client, headers] = [await addClient(limited), { "CF-Connecting-IP": "203.0.113.9" }];
  const send = async (parameters) => (await client.post("/oauth/token", parameters, headers)).outcome;
  const poll = { grant_type: "urn:ietf:params:oauth:grant-type:device_code", device_code: "unknown" };
  strict();
  const outcomes = [];
  for (const parameters of [{ grant_type: "authorization_code", code: "junk" }, poll]) {
    for (let tries = 0; tries < 4; tries++) outcomes.push(await send(parameters));
  }
  const refused = Array(3).fill("400 invalid_grant");
  expect(outcomes).toEqual([...refused, "429 temporarily_unavailable", ...refused, "400 slow_down"]);
  expect((await limited.browser().get("/oauth/jwks", { headers })).status).toBe(200);
});

test("a registration stores little, and only the newest 10,000 unused clients are kept", async () => {
  const redirect_uris = [1, 2, 3, 4].map((number) => `https://app.example/${`${number}`.repeat(900)}`);
  expect((await site.browser().post("/oauth/register", { redirect_uris })).json.error).toBe("invalid_redirect_uri");

  const [unused, allowed] = [await registerClient(site), await registerClient(site)];
  await allowed.answer(await signUp(site));
  passTime(HOUR);
  await query(
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000)
     INSERT INTO oauth_clients (id, source, metadata, created_at, updated_at, prune_at)
     SELECT 'flood ' || i, 'registration', '{}', 0, 0, ? FROM n`,
    Date.now() + 7 * DAY * 1000,
  );
  await site.runSchedule();
  const left = await query("SELECT id FROM oauth_clients WHERE id IN (?, ?)", unused.id, allowed.id);
  await query("DELETE FROM oauth_clients WHERE id LIKE 'flood %'");
  expect(left).toEqual([{ id: allowed.id }]);
});
