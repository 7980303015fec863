import * as fc from "fast-check";
import { createLocalJWKSet, jwtVerify } from "jose";
import { describe, expect, test } from "vitest";
import { routes } from "../../../../src/worker/entry/routes.ts";
import { DAY, HOUR, passTime } from "../../support/clock.ts";
import {
  API,
  addClient,
  DEVICE_GRANT,
  encode,
  makeKey,
  OAUTH_SETTINGS,
  OTHER_API,
  postForm,
  queryOf,
  REDIRECT_URI,
  tokenIdOf,
  VERIFIER,
  verifyToken,
} from "../../support/oauth.ts";
import { ok, signUp, tally, times } from "../../support/people.ts";
import { openSite, SETTINGS } from "../../support/site.ts";
import { everythingStored, putToSleep, query } from "../../support/storage.ts";

const site = openSite(OAUTH_SETTINGS);
const INVALID_GRANT = "400 invalid_grant";

async function setUpGrant(parameters, details) {
  const ann = await signUp(site, { name: "Ann" });
  const client = await addClient(site, details);
  return { ann, client, tokens: await client.tokens(ann, parameters) };
}

describe("an authorization code", () => {
  test("is not consumed by a wrong verifier, redirect URI, resource or client", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    const { code } = await client.answer(ann);
    const wrong = [
      { code_verifier: `${VERIFIER}x` },
      { code_verifier: undefined },
      { redirect_uri: `${REDIRECT_URI}/` },
    ];
    for (const parameters of wrong) expect((await client.redeem(code, parameters)).outcome).toBe(INVALID_GRANT);
    expect((await (await addClient(site)).redeem(code)).outcome).toBe(INVALID_GRANT);
    expect((await client.redeem(code.slice(0, -43) + "A".repeat(43))).outcome).toBe(INVALID_GRANT);
    expect((await client.redeem(code, { resource: OTHER_API })).outcome).toBe("400 invalid_target");
    const reply = await client.redeem(code, { redirect_uri: undefined, resource: `${API}/` });
    expect(reply.json).toMatchObject({ token_type: "Bearer", expires_in: 3600 });
    expect(reply.headers.get("Cache-Control")).toBe("no-store");
  });

  test("lasts five minutes, while its grant lasts much longer", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    const early = await client.answer(ann);
    const late = await client.answer(ann);
    passTime(299);
    const tokens = await ok(client.redeem(early.code));
    passTime(2);
    expect((await client.redeem(late.code)).outcome).toBe(INVALID_GRANT);
    passTime(20 * DAY);
    await site.runSchedule();
    expect(await verifyToken(site, await ok(client.refresh(tokens)))).toBe("valid");
  });

  test("that its own client replays revokes that grant and no other", async () => {
    const { ann, client, tokens: other } = await setUpGrant();
    const { code } = await client.answer(ann);
    const tokens = await ok(client.redeem(code));
    await (await addClient(site)).redeem(code);
    await client.redeem(code, { code_verifier: "an attacker's" });
    expect(await verifyToken(site, tokens)).toBe("valid");
    expect((await client.redeem(code)).outcome).toBe(INVALID_GRANT);
    expect(await verifyToken(site, tokens)).toBe("notfound");
    expect(await verifyToken(site, other)).toBe("valid");
  });

  test("that is redeemed many times at once succeeds at most once", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    const { code } = await client.answer(ann);
    expect(await tally(times(5, () => client.redeem(code)))).toEqual({ 200: 1, [INVALID_GRANT]: 4 });
  });

  test("of a confidential OpenID client needs no PKCE, but then needs the redirect URI and must have no verifier", async () => {
    const ann = await signUp(site);
    const client = await addClient(site, { confidential: true });
    const { code } = await client.answer(ann, { scope: "openid", nonce: "n", code_challenge: undefined });
    expect((await client.redeem(code)).outcome).toBe(INVALID_GRANT);
    expect((await client.redeem(code, { code_verifier: undefined, redirect_uri: undefined })).outcome).toBe(
      INVALID_GRANT,
    );
    await ok(client.redeem(code, { code_verifier: undefined }));
    expect(queryOf(await client.authorize({ nonce: "n", code_challenge: undefined })).error).toBe("invalid_request");
  });
});

test("a confidential client authenticates in the header or in the body, but not in both", async () => {
  const { client, tokens } = await setUpGrant({}, { confidential: true });
  const basic = (secret) => ({ Authorization: `Basic ${btoa(`${client.id.replaceAll("-", "%2D")}:${secret}`)}` });
  const refresh = (parameters, headers) =>
    postForm(site, "/oauth/token", { grant_type: "refresh_token", ...tokens, ...parameters }, headers);
  for (const client_secret of [undefined, "wrong"]) {
    expect((await refresh({ client_id: client.id, client_secret })).outcome).toBe("401 invalid_client");
  }
  const rejected = await refresh({}, basic("wrong"));
  expect(rejected.outcome).toBe("401 invalid_client");
  expect(rejected.headers.get("WWW-Authenticate")).toBe('Basic realm="clients"');
  expect((await refresh({}, { Authorization: "Basic %%%" })).outcome).toBe("401 invalid_client");
  expect((await refresh({ client_secret: client.secret }, basic(client.secret))).outcome).toBe("400 invalid_request");
  await ok(refresh({}, basic(client.secret)));
});

describe("a refresh token", () => {
  test.each([
    [{}, { scope: "openid", resource: undefined }, true],
    [{ confidential: true }, { scope: "openid", resource: undefined }, false],
    [{ confidential: true }, { scope: "openid offline_access", resource: undefined }, true],
    [{ confidential: true }, {}, true],
  ])("for the client %j requesting %j is issued: %s", async (details, parameters, isGiven) => {
    expect("refresh_token" in (await setUpGrant(parameters, details)).tokens).toBe(isGiven);
  });

  test("is rotated, and retries and concurrent requests get the same new tokens, even after SECRET gains an entry", async () => {
    const { client, tokens } = await setUpGrant();
    const replies = await Promise.all(times(4, () => ok(client.refresh(tokens))));
    passTime(59);
    replies.push(await ok(client.at(site.with({ SECRET: `${"new".repeat(11)},${SETTINGS.SECRET}` })).refresh(tokens)));
    expect(new Set([tokens, ...replies].map((reply) => reply.refresh_token + reply.access_token)).size).toBe(2);
    expect(await verifyToken(site, tokens)).toBe("valid");
    expect(await verifyToken(site, replies[0])).toBe("valid");
    await ok(client.refresh(replies[0]));
  });

  test.each([1, 3])(
    "that is replayed after a minute and %i rotations revokes its grant and no other",
    async (rotations) => {
      const { ann, client, tokens } = await setUpGrant();
      const secondDevice = await client.tokens(ann);
      let newest = tokens;
      for (const _ of times(rotations, () => 0)) newest = await ok(client.refresh(newest));
      passTime(61);
      expect((await client.refresh(tokens)).outcome).toBe(INVALID_GRANT);
      expect(await verifyToken(site, newest)).toBe("notfound");
      expect((await client.refresh(newest)).outcome).toBe(INVALID_GRANT);
      expect(await verifyToken(site, secondDevice)).toBe("valid");
      expect((await ok(ann.get("/events"))).events[0].type).toBe("grant_reused");
    },
  );

  test("that is forged from an access token, or sent by another client, revokes nothing", async () => {
    const { client, tokens } = await setUpGrant();
    for (const refresh_token of [tokens.access_token, tokens.access_token.replace("ska", "skr")]) {
      expect((await client.refresh({ refresh_token })).outcome).toBe(INVALID_GRANT);
    }
    expect((await (await addClient(site)).refresh(tokens)).outcome).toBe(INVALID_GRANT);
    await ok(client.refresh(tokens));
  });

  test("can narrow the scopes and resources, but never widen them", async () => {
    const { client, tokens } = await setUpGrant({ scope: "email notes:read", resource: [API, OTHER_API] });
    expect((await client.refresh(tokens, { scope: "notes:write" })).outcome).toBe("400 invalid_scope");
    const narrow = await ok(client.refresh(tokens, { scope: "notes:read notes:write", resource: OTHER_API }));
    expect(narrow.scope).toBe("notes:read");
    expect(await verifyToken(site, narrow)).toBe("wrong_resource");
    expect(await verifyToken(site, narrow, { resource: OTHER_API })).toBe("valid");
    expect((await ok(client.refresh(narrow))).scope).toBe("email notes:read");
  });

  test("stays valid while it is used, but not beyond the grant's maximum lifetime", async () => {
    const short = openSite({ ...OAUTH_SETTINGS, OAUTH_MAX_SECONDS: `${50 * DAY}` });
    const ann = await signUp(short);
    const client = await addClient(short);
    let [tokens, unused] = [await client.tokens(ann), await client.tokens(ann)];
    for (const seconds of [29 * DAY, 21 * DAY - 30]) {
      passTime(seconds);
      tokens = await ok(client.refresh(tokens));
      await putToSleep(tokenIdOf(tokens));
    }
    expect((await client.refresh(unused)).outcome).toBe(INVALID_GRANT);
    expect(await verifyToken(short, tokens)).toBe("valid");
    expect(tokens.expires_in).toBeLessThanOrEqual(30);
    passTime(31);
    expect((await client.refresh(tokens)).outcome).toBe(INVALID_GRANT);
    expect(await verifyToken(short, tokens)).toBe("expired");
  });
});

describe("an ID token", () => {
  const keys = async (at = site) => (await ok(at.browser().get("/oauth/jwks"))).keys;
  const verify = async (token, audience, at) =>
    jwtVerify(token, createLocalJWKSet({ keys: await keys(at) }), {
      issuer: "https://example.com/auth",
      audience,
      algorithms: ["RS256"],
      currentDate: new Date(Date.now()),
    });

  test("is verified by a published key that has no private part", async () => {
    expect(Object.keys((await keys())[0]).sort()).toEqual(["alg", "e", "kid", "kty", "n", "use"]);
  });

  test("has the nonce, auth_time and the same claims as userinfo", async () => {
    const { ann, client, tokens } = await setUpGrant({ scope: "openid profile", nonce: "n-1" });
    const auth_time = Math.floor(Date.parse((await ok(ann.get("/session"))).session.createdAt) / 1000);
    const times = { iat: expect.any(Number), exp: expect.any(Number), auth_time };
    const claims = { iss: "https://example.com/auth", aud: client.id, sub: ann.uid, name: "Ann", ...times };
    expect((await verify(tokens.id_token, client.id)).payload).toEqual({ ...claims, nonce: "n-1" });
    passTime(HOUR);
    const later = await ok(client.refresh(tokens));
    expect((await verify(later.id_token, client.id)).payload).toEqual(claims);
    const headers = { Authorization: `Bearer ${later.access_token}` };
    expect(await ok(site.browser().get("/oauth/userinfo", { headers }))).toEqual({ sub: ann.uid, name: "Ann" });
  });

  test("can be verified for a week after its key is rotated, unless the key is withdrawn", async () => {
    const rotate = (body) => ok(site.operator().post("/admin/signing-keys/rotate", body));
    await rotate({ withdraw: true });
    const { client, tokens } = await setUpGrant({ scope: "openid" });
    await rotate();
    const { id_token } = await ok(client.refresh(tokens));
    const used = await Promise.all(
      [id_token, tokens.id_token].map(async (token) => (await verify(token)).protectedHeader.kid),
    );
    expect((await keys()).map(({ kid }) => kid)).toEqual(used);
    expect(Object.keys((await keys())[0]).sort()).toEqual(["alg", "e", "kid", "kty", "n", "use"]);
    passTime(7 * DAY + 1);
    expect(await keys()).toHaveLength(1);
  });

  test("is signed by a single key when the first requests race, and by a new key after SECRET is replaced", async () => {
    await query("DELETE FROM signing_keys");
    const ann = await signUp(site);
    const sign = async (at) => (await ok(ann.copy(at).post("/jwt", { audience: `${OTHER_API}/` }))).jwt;
    const jwts = await Promise.all(times(3, () => sign(site)));
    expect(await keys()).toHaveLength(1);
    const { payload } = await verify(jwts[2], `${OTHER_API}/`);
    expect(payload.sub).toEqual(ann.uid);
    expect(payload.email).toEqual(ann.email);
    expect(payload.exp - payload.iat).toBe(60);
    await verify(await sign(site.with({ SECRET: "new".repeat(11) })));
    expect(await keys()).toHaveLength(2);
    expect((await ann.post("/jwt", { audience: "https://unknown.example" })).json.error.field).toBe("audience");
  });
});

test("no code, token, secret or private key is stored", async () => {
  const ann = await signUp(site);
  const client = await addClient(site, { confidential: true });
  const { code } = await client.answer(ann, { scope: "openid" });
  const tokens = await ok(client.redeem(code));
  const next = await ok(client.refresh(tokens));
  const key = await makeKey(ann);
  const device = await ok(client.post("/oauth/device"));
  const texts = [
    code,
    key.token,
    client.secret,
    device.device_code,
    ...[tokens, next].flatMap((each) => [each.access_token, each.refresh_token]),
  ];
  const stored = JSON.stringify(await everythingStored());
  expect(stored).toContain("accesses");
  const secrets = [
    ...texts.map((text) => text.slice(-43)),
    next.refresh_token.slice(-86, -43),
    device.user_code,
    "dp\\",
  ];
  expect(secrets.filter((secret) => stored.includes(secret))).toEqual([]);
});

test("arbitrary input never causes a 500, errors have the OAuth format, and CORS is open except for navigations", async () => {
  const { client, tokens } = await setUpGrant({ scope: "openid" });
  const good = [
    "code",
    "refresh_token",
    "authorization_code",
    DEVICE_GRANT,
    "S256",
    client.id,
    REDIRECT_URI,
    API,
    tokens.id_token,
    tokens.access_token,
  ];
  const value = fc.oneof(
    fc.constantFrom(...good, "%", "\0", "__proto__", `skc_${"0".repeat(64)}_${"A".repeat(43)}`),
    fc.string({ unit: "binary" }),
  );
  const name = fc.constantFrom(
    ...[
      "grant_type",
      "code",
      "refresh_token",
      "device_code",
      "token",
      "client_id",
      "client_secret",
      "redirect_uri",
      "resource",
    ],
    ...[
      "scope",
      "state",
      "response_type",
      "id_token_hint",
      "post_logout_redirect_uri",
      "uri",
      "redirect_uris",
      "max_age",
    ],
  );
  const route = fc.constantFrom(...routes.filter(({ reply }) => reply === "rfc"));
  const property = fc.asyncProperty(
    route,
    fc.dictionary(name, value),
    fc.boolean(),
    async ({ method, path }, given, isJson) => {
      const parameters = { client_id: client.id, ...given };
      const reply = await (method === "GET"
        ? site.browser().get(`${path}?${encode(parameters)}`)
        : isJson
          ? site.browser().post(path, parameters)
          : postForm(site, path, parameters));
      expect(reply.status).toBeLessThan(500);
      expect(reply.headers.get("Access-Control-Allow-Origin")).toBe(/authorize|logout/.test(path) ? null : "*");
      expect(reply.headers.has("Set-Cookie")).toBe(false);
      if (reply.status === 400)
        expect(`${reply.json.error} ${reply.json.error_description}`).toMatch(/^[a-z_]+ [ !#-[\]-~]+$/);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
  expect((await client.post("/oauth/token", { grant_type: "password" })).outcome).toBe("400 unsupported_grant_type");
});
