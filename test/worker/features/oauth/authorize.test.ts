import { describe, expect, test } from "vitest";
import { HOUR, MINUTE, passTime } from "../../support/clock.ts";
import {
  API,
  actAs,
  addClient,
  fragmentOf,
  OAUTH_SETTINGS,
  OTHER_API,
  queryOf,
  REDIRECT_URI,
  registerClient,
  verifyToken,
} from "../../support/oauth.ts";
import { HASH, NEW_HASH, ok, signInAgain, signUp } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";

const site = openSite(OAUTH_SETTINGS);
const inspect = (person, request) => ok(person.post("/oauth/request", { request }));
const nextStep = async (client, person, parameters) =>
  (await inspect(person, await client.request(parameters, person))).step;

test("the code flow issues a token for the resource, and the response has iss, state and the URI's own query", async () => {
  const ann = await signUp(site);
  const redirect_uri = `${REDIRECT_URI}?a=%20b`;
  const client = await addClient(site, { redirectUris: [redirect_uri] });
  const url = await client.authorize({ redirect_uri });
  expect(url.origin + url.pathname + url.search).toBe("https://example.com/auth/consent");
  const { request } = fragmentOf(url);
  expect(await inspect(ann, request)).toMatchObject({
    step: "ask",
    client: { name: "Notes", verified: true },
    destination: "app.example",
    isLocal: false,
    scopes: [{ name: "notes:read", sentence: "Read your notes" }],
    resources: [API],
    needsFresh: false,
  });
  const responseUrl = (await ok(ann.post("/oauth/consent", { request, allow: true }))).url;
  expect(responseUrl.startsWith(`${redirect_uri}&code=`)).toBe(true);
  expect(queryOf(responseUrl)).toMatchObject({ state: "a b&c", iss: "https://example.com/auth" });
  expect(await verifyToken(site, await ok(client.redeem(queryOf(responseUrl).code, { redirect_uri })))).toBe("valid");
  expect((await ann.post("/oauth/consent", { request, allow: true })).json.error.reason).toBe("requestOver");
});

describe("a redirect URI", () => {
  const REGISTERED = [
    REDIRECT_URI,
    "http://localhost/callback",
    "http://127.0.0.1:8000/callback",
    "http://[::1]/callback",
    "editor://vendor.app/callback",
  ];

  test("must match exactly, except for a loopback port, or the browser is not redirected", async () => {
    const client = await addClient(site, { redirectUris: REGISTERED });
    const authorizeOutcome = async (redirect_uri) => {
      const url = await client.authorize({ redirect_uri, response_type: "token" });
      return url.pathname === "/auth/consent" ? fragmentOf(url).error : "redirected";
    };
    const ports = ["http://localhost:5173/callback", "http://127.0.0.1/callback", "http://[::1]:1/callback"];
    for (const uri of [...REGISTERED, ...ports]) expect(await authorizeOutcome(uri), uri).toBe("redirected");
    const nearMatches = [
      ...[
        `${REDIRECT_URI}/`,
        `${REDIRECT_URI}?x`,
        `${REDIRECT_URI}#x`,
        `${REDIRECT_URI}/../back`,
        REDIRECT_URI.toUpperCase(),
        "https://app.example:8443/back",
      ],
      ...[
        "http://localhost:80@evil.example/callback",
        "http://localhost.evil.example/callback",
        "http://localhost:99999/callback",
      ],
      ...["https://localhost:1/callback", "http://localhost:1/other", "http://127.0.0.2/callback", undefined],
    ];
    for (const uri of nearMatches) expect(await authorizeOutcome(uri), uri).toBe("invalid_redirect_uri");
  });

  test.each([
    ...[
      " JavaScript:alert(1)",
      "java\tscript:alert(1)",
      "\u0001javascript:x",
      "JAVASCRIPT://a/%0aalert(1)",
      "data:text/html,x",
    ],
    ...[
      "file:///x",
      "blob:https://a.example/x",
      "http://app.example/",
      `${REDIRECT_URI}#x`,
      "https://a:b@app.example/",
      "/back",
    ],
    ...["https://*.app.example/", "https:app.example", `${REDIRECT_URI}${"x".repeat(1000)}`],
  ])("%j cannot be registered", async (uri) => {
    const added = await site.operator().post("/admin/clients", { name: "X", redirectUris: [uri] });
    const registered = await site.browser().post("/oauth/register", { redirect_uris: [uri] });
    expect(added.outcome).toBe("400 invalid_request");
    expect(registered.json.error).toBe("invalid_redirect_uri");
  });

  test("may be omitted if the client has registered only one", async () => {
    expect(await (await addClient(site)).answer(await signUp(site), { redirect_uri: undefined })).toHaveProperty(
      "code",
    );
  });
});

describe("an invalid authorization request", () => {
  test("from an unknown client shows an error and does not redirect", async () => {
    for (const clientId of ["nobody", undefined]) {
      const url = await actAs(site, { clientId }).authorize();
      expect(url.pathname).toBe("/auth/consent");
      expect(fragmentOf(url).error).toBe(clientId ? "invalid_client" : "invalid_request");
    }
  });

  test.each([
    [{ response_type: "token" }, "unsupported_response_type"],
    [{ response_type: undefined }, "invalid_request"],
    [{ response_mode: "fragment" }, "invalid_request"],
    [{ code_challenge: undefined, scope: "openid", nonce: "n" }, "invalid_request"],
    [{ code_challenge_method: "plain" }, "invalid_request"],
    [{ code_challenge_method: undefined }, "invalid_request"],
    [{ code_challenge: "short" }, "invalid_request"],
    [{ scope: ["openid", "email"] }, "invalid_request"],
    [{ resource: "https://unknown.example" }, "invalid_target"],
    [{ resource: `${API}#x` }, "invalid_target"],
    [{ prompt: "none login" }, "invalid_request"],
    [{ max_age: "-1" }, "invalid_request"],
    [{ login_hint: "x".repeat(5000) }, "invalid_request"],
    [{ request: "a.b.c" }, "request_not_supported"],
    [{ request_uri: "urn:x" }, "request_uri_not_supported"],
    [{ prompt: "none" }, "login_required"],
  ])("with %j redirects to the client with the error %s", async (parameters, error) => {
    const url = await (await addClient(site)).authorize(parameters);
    expect(url.host).toBe("app.example");
    expect(queryOf(url)).toMatchObject({ error, state: "a b&c", iss: "https://example.com/auth" });
  });

  test("from a self-registered client redirects only after a click, and never yields a code", async () => {
    const ann = await signUp(site);
    const client = await registerClient(site);
    const request = await client.request({ response_type: "token" });
    const { step, url } = await inspect(site.browser(), request);
    expect(step).toBe("refused");
    expect(queryOf(url).error).toBe("unsupported_response_type");
    expect(await ok(ann.post("/oauth/consent", { request, allow: true }))).toMatchObject({ url });
  });
});

test.each([
  [{ scope: undefined }, "notes:read notes:write"],
  [{ scope: undefined, resource: undefined }, "openid"],
  [{ scope: " email  notes:read email", other: "x" }, "email notes:read"],
  [{ scope: "admin notes:write", resource: `${API}/` }, "notes:write"],
  [{ scope: "admin" }, ""],
])("requesting %j grants the scope %j", async (parameters, scope) => {
  expect(await (await addClient(site)).tokens(await signUp(site), parameters)).toMatchObject({ scope });
});

test("an authorization request can also be sent by POST", async () => {
  const client = await addClient(site, { confidential: true });
  const reply = await client.post("/oauth/authorize", { response_type: "code", scope: "openid", nonce: "n" });
  expect(reply.status).toBe(303);
  expect(fragmentOf(new URL(reply.headers.get("Location")))).toEqual({ request: expect.any(String) });
});

describe("consent", () => {
  test("can be denied without a recent sign-in, and the client gets access_denied", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    passTime(HOUR);
    expect(await client.answer(ann, {}, false)).toEqual({
      error: "access_denied",
      state: "a b&c",
      iss: expect.any(String),
    });
    expect((await ok(ann.get("/apps"))).apps).toEqual([]);
  });

  test("needs a recent sign-in at first and for more access, is remembered, and triggers one email", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    passTime(11 * MINUTE);
    const request = await client.request();
    expect(await inspect(ann, request)).toMatchObject({ step: "ask", needsFresh: true });
    expect((await ann.post("/oauth/consent", { request, allow: true })).outcome).toBe("403 fresh_login_required");
    await ok((await signInAgain(ann)).post("/oauth/consent", { request, allow: true }));

    expect(await nextStep(client, ann)).toBe("allow");
    expect(await client.answer(ann)).toMatchObject({ code: expect.any(String) });
    for (const more of [{ scope: "notes:write" }, { resource: OTHER_API }]) {
      const reply = await ann.post("/oauth/consent", { request: await client.request(more), allow: true });
      expect(reply.outcome).toBe("403 fresh_login_required");
    }
    const notifications = (await site.mailsTo(ann.email)).filter(({ subject }) => subject.includes("An app"));
    expect(notifications).toHaveLength(1);
    expect(notifications[0].text).toContain("“Notes”");
    expect(notifications[0].text).toContain("/auth/account/apps");
  });

  test("is removed when the UserToken changes", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    await client.tokens(ann);
    await ok(ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }));
    expect(await nextStep(client, ann)).toBe("ask");
    expect((await ok(ann.get("/apps"))).apps).toEqual([]);
  });

  test.each([
    ["http://localhost/callback", {}, "ask"],
    ["editor://vendor.app/callback", {}, "ask"],
    ["http://localhost/callback", { confidential: true }, "allow"],
  ])("that was given earlier for %s and %j leads to the step %s", async (redirect_uri, details, step) => {
    const ann = await signUp(site);
    const client = await addClient(site, { redirectUris: [redirect_uri], ...details });
    await client.answer(ann, { redirect_uri });
    expect(await nextStep(client, ann, { redirect_uri })).toBe(step);
    expect((await client.answer(ann, { redirect_uri, prompt: "none" })).error).toBe(
      step === "ask" ? "consent_required" : undefined,
    );
  });

  test("is skipped for a first-party client, unless it sends a prompt", async () => {
    const ann = await signUp(site);
    const client = await addClient(site, { firstParty: true });
    passTime(HOUR);
    const steps = [undefined, "consent", "select_account"].map((prompt) => nextStep(client, ann, { prompt }));
    expect(await Promise.all(steps)).toEqual(["allow", "ask", "ask"]);
    expect(await verifyToken(site, await client.tokens(ann))).toBe("valid");
  });

  test("needs a verified email address and the session key", async () => {
    const ann = await signUp(site);
    const bob = await signUp(site, { verified: false });
    const client = await addClient(site);
    const body = { request: await client.request({ login_hint: "ann@example.com" }), allow: true };
    expect(await inspect(bob, body.request)).toMatchObject({ step: "sign-in", loginHint: "ann@example.com" });
    expect((await bob.post("/oauth/consent", body)).outcome).toBe("403 email_unverified");
    expect((await ann.post("/oauth/consent", body, { headers: { "X-Signin-Key": undefined } })).status).toBe(401);
  });

  test("cannot be given to a request that is over an hour old, or whose client has been removed", async () => {
    const ann = await signUp(site);
    const client = await addClient(site);
    const old = await client.request();
    passTime(HOUR + 1);
    const orphan = await client.request();
    expect((await ann.post("/oauth/request", { request: old })).json.error.reason).toBe("requestOver");
    await ok(site.operator().delete(`/admin/clients/${client.id}`));
    expect((await ann.post("/oauth/request", { request: orphan })).json.error.reason).toBe("requestOver");
  });
});

test.each([[{ prompt: "login" }], [{ max_age: "0" }], [{ max_age: "60" }]])(
  "%j requires the user to sign in again, once",
  async (parameters) => {
    const ann = await signUp(site);
    const client = await addClient(site, { firstParty: true });
    passTime(61);
    const body = { request: await client.request(parameters), allow: true };
    expect((await inspect(ann, body.request)).step).toBe("sign-in-again");
    expect((await ann.post("/oauth/consent", body)).outcome).toBe("403 fresh_login_required");
    const again = await signInAgain(ann);
    passTime(120);
    expect(queryOf((await ok(again.post("/oauth/consent", body))).url)).toHaveProperty("code");
  },
);

test("prompt=none returns a code or an error without showing a page", async () => {
  const ann = await signUp(site);
  const client = await addClient(site);
  const silently = (more) => client.answer(ann, { prompt: "none", ...more });
  expect((await silently()).error).toBe("consent_required");
  await client.answer(ann);
  passTime(100);
  expect((await silently({ max_age: "200" })).code).toEqual(expect.any(String));
  expect((await silently({ max_age: "50" })).error).toBe("login_required");
  const { step, url } = await inspect(site.browser(), await client.request({ prompt: "none" }, ann));
  expect(step).toBe("leave");
  expect(queryOf(url).error).toBe("login_required");
});
