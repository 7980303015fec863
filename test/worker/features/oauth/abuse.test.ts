import { expect, test } from "vitest";
import { DAY, HOUR, passTime } from "../../support/clock.ts";
import {
  API,
  addClient,
  OAUTH_SETTINGS,
  postForm,
  queryOf,
  REDIRECT_URI,
  registerClient,
  verifyToken,
} from "../../support/oauth.ts";
import { ok, signUp } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite(OAUTH_SETTINGS);
const SECOND = "https://second.example/back";
const inspect = async (client, person, parameters) =>
  ok(person.post("/oauth/request", { request: await client.request(parameters, person) }));

/** A site with an exact write limit. After `enforceLimit` is called, it allows three calls for each key. */
function limitedSite() {
  const limiter = { counts: undefined };
  const limit = async ({ key }) => {
    limiter.counts?.set(key, (limiter.counts.get(key) ?? 0) + 1);
    return { success: (limiter.counts?.get(key) ?? 0) <= 3 };
  };
  const enforceLimit = () => Object.assign(limiter, { counts: new Map() });
  return { limited: openSite({ ...OAUTH_SETTINGS, WRITE_LIMIT: { limit } }), enforceLimit };
}

test("consent for one host of a self-registered client does not cover another, and the email and app list name that host", async () => {
  const ann = await signUp(site);
  const client = await registerClient(site, { redirect_uris: [REDIRECT_URI, SECOND] });
  await client.answer(ann, { redirect_uri: SECOND });
  expect((await site.mailsTo(ann.email)).at(-1).text).toContain("second.example");
  expect((await ok(ann.get("/apps"))).apps).toMatchObject([{ host: "second.example" }]);
  expect((await inspect(client, ann, { redirect_uri: SECOND })).step).toBe("allow");
  expect((await inspect(client, ann)).step).toBe("ask");
  expect((await client.answer(ann, { prompt: "none" })).error).toBe("consent_required");
});

test("consent for a self-registered client's device does not cover its redirect URI", async () => {
  const grant_types = ["urn:ietf:params:oauth:grant-type:device_code"];
  const ann = await signUp(site);
  const client = await registerClient(site, { grant_types });
  const { user_code } = await ok(client.post("/oauth/device", { scope: "notes:read", resource: API }));
  await ok(ann.post("/oauth/device/consent", { userCode: user_code, allow: true }));
  expect((await inspect(client, ann)).step).toBe("ask");
});

test("two concurrent first consents are both stored", async () => {
  const ann = await signUp(site);
  const client = await addClient(site);
  await Promise.all(["notes:read", "notes:write"].map((scope) => client.answer(ann, { scope })));
  expect((await ok(ann.get("/apps"))).apps[0].scopes.sort()).toEqual(["notes:read", "notes:write"]);
});

test.each([
  [SECOND, "refused"],
  ["x-browser-https://second.example/back", "refused"],
  ["http://127.0.0.1/back", "leave"],
])(
  "for the self-registered URI %s, prompt=none and an invalid request both lead to the step %s",
  async (redirect_uri, step) => {
    const ann = await signUp(site);
    const client = await registerClient(site, { redirect_uris: [redirect_uri] });
    for (const parameters of [{ prompt: "none" }, { response_type: "token" }]) {
      const { href } = await client.authorize({ redirect_uri, ...parameters });
      expect(href.startsWith(redirect_uri)).toBe(step === "leave");
    }
    expect((await inspect(client, ann, { redirect_uri, prompt: "none" })).step).toBe(step);
    await client.answer(ann, { redirect_uri });
    expect((await inspect(client, ann, { redirect_uri, prompt: "none", scope: "notes:write" })).step).toBe("leave");
  },
);

test("a redirect URI cannot be one of the provider's own pages", async () => {
  const redirect_uri = "https://EXAMPLE.com:443/x/../auth/logout";
  const client = await registerClient(site, { redirect_uris: [redirect_uri] });
  expect((await client.authorize({ redirect_uri })).hash).toContain("error=invalid_redirect_uri");
});

test("with id_token_hint, no code is issued for a different user", async () => {
  const ann = await signUp(site);
  const bob = await signUp(site);
  const client = await addClient(site, { firstParty: true });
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

test("scripts on other sites cannot read the redirects of authorize and logout", async () => {
  for (const path of ["/oauth/authorize", "/oauth/logout", "/oauth/logout/return"]) {
    const { status, headers } = await site.browser().get(path);
    expect(status).toBe(303);
    expect(headers.get("Access-Control-Allow-Origin")).toBe(null);
  }
});

test("introspection reports a rotated refresh token as active until its grace period ends", async () => {
  const client = await addClient(site);
  const stolen = await client.tokens(await signUp(site));
  const isActive = async () => (await ok(client.post("/oauth/introspect", { token: stolen.refresh_token }))).active;
  await ok(client.refresh(stolen));
  passTime(50);
  expect(await isActive()).toBe(true);
  passTime(11);
  expect(await isActive()).toBe(false);
});

test("only a refresh token's holder can exhaust its rate limit, and the limit does not hide a replay", async () => {
  const { limited, enforceLimit } = limitedSite();
  const ann = await signUp(limited);
  const client = await addClient(limited, { confidential: true });
  const { code } = await client.answer(ann);
  const first = await ok(client.redeem(code));
  enforceLimit();
  for (let tries = 0; tries < 5; tries++) {
    await postForm(limited, "/oauth/token", { grant_type: "authorization_code", code });
    await client.post("/oauth/introspect", { token: first.access_token });
  }
  let tokens = first;
  for (let tries = 0; tries < 3; tries++) tokens = await ok(client.refresh(tokens));
  expect((await client.refresh(tokens)).outcome).toBe("429 temporarily_unavailable");
  passTime(61);
  expect((await client.refresh(first)).outcome).toBe("400 invalid_grant");
  expect(await verifyToken(limited, tokens)).toBe("notfound");
});

test("invalid codes from an IP address block neither its JWKS requests nor its device polls, which get slow_down", async () => {
  const { limited, enforceLimit } = limitedSite();
  const client = await addClient(limited);
  const headers = { "CF-Connecting-IP": "203.0.113.9" };
  const send = async (parameters) => (await client.post("/oauth/token", parameters, headers)).outcome;
  const poll = { grant_type: "urn:ietf:params:oauth:grant-type:device_code", device_code: "unknown" };
  enforceLimit();
  const outcomes = [];
  for (const parameters of [{ grant_type: "authorization_code", code: "junk" }, poll]) {
    for (let tries = 0; tries < 4; tries++) outcomes.push(await send(parameters));
  }
  const rejected = Array(3).fill("400 invalid_grant");
  expect(outcomes).toEqual([...rejected, "429 temporarily_unavailable", ...rejected, "400 slow_down"]);
  expect((await limited.browser().get("/oauth/jwks", { headers })).status).toBe(200);
});

test("a registration's size is limited, and only the newest 10,000 unused clients are kept", async () => {
  const redirect_uris = [1, 2, 3, 4].map((number) => `https://app.example/${`${number}`.repeat(900)}`);
  expect((await site.browser().post("/oauth/register", { redirect_uris })).json.error).toBe("invalid_redirect_uri");

  const unused = await registerClient(site);
  const allowed = await registerClient(site);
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
