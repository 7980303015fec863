import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { app } from "../../../src/worker/entry/app.ts";
import { routes } from "../../../src/worker/entry/routes.ts";
import { newPasskey } from "../../support/passkey.ts";
import { runUntilCallback, signInThrough } from "../methods/providers/login-steps.ts";
import { mockProvider } from "../methods/providers/mock-provider.ts";
import { addPasskey, tryPasskey } from "../support/authenticator.ts";
import { DAY, MINUTE, passTime } from "../support/clock.ts";
import { OAUTH_SETTINGS } from "../support/oauth.ts";
import { inviteTo, makeOrg, newOperator, ORG_SETTINGS } from "../support/orgs.ts";
import {
  enrolTotp,
  HASH,
  invite,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signUp,
  tryLogin,
} from "../support/people.ts";
import { openSite, SETTINGS } from "../support/site.ts";
import { GONE, query, runAlarm, storedIn } from "../support/storage.ts";

const site = openSite({
  ...OAUTH_SETTINGS,
  ...ORG_SETTINGS,
  USERNAMES_ENABLED: "true",
  BREACHED_PASSWORDS_URL: "https://ranges.example/range/",
});
const routeName = ({ method, path }) => `${method} ${path}`;
const call = (browser, { method, path }, options) =>
  browser.send(method, path.replace(/:\w+/g, "x"), undefined, options);

/** Deliberately separate from the route definitions, so a new route or a changed level fails until it is reviewed. */
const LEVELS = {
  public: `GET /health, GET /config, GET /openapi.json, GET /dev/inbox, POST /register, POST /login, POST /logout,
    POST /link/inspect, POST /code, POST /email/verify, POST /password/forgot, POST /password/reset, POST /openid/:provider/start,
    GET /openid/:provider/callback, POST /openid/:provider/callback, POST /openid/finish, POST /login/:provider,
    POST /verify/session, POST /magic-link, POST /magic-link/confirm, POST /second-factor, POST /passkeys/login,
    POST /passkeys/login/options, POST /invitations/inspect, POST /invitations/register, POST /password/range,
    GET /oauth/metadata, GET /oauth/jwks, GET /oauth/authorize, POST /oauth/authorize, POST /oauth/request, POST /oauth/token,
    GET /oauth/userinfo, POST /oauth/userinfo, POST /oauth/revoke, POST /oauth/introspect, POST /oauth/register,
    POST /oauth/device, GET /oauth/logout, POST /oauth/logout, GET /oauth/logout/return, POST /verify/token`,
  user: "GET /account, POST /logout/everywhere, POST /email/resend, POST /email/change/confirm, POST /invitations/accept",
  full: `GET /session, POST /password/change, GET /sessions, DELETE /sessions/:handle, GET /events, PATCH /account,
    POST /password/sync, POST /oauth/consent, POST /oauth/device/request, GET /apps, DELETE /apps/:id, GET /keys,
    DELETE /keys/:id, POST /jwt, POST /orgs, GET /orgs, GET /orgs/:org, PATCH /orgs/:org, GET /orgs/:org/members,
    PATCH /orgs/:org/members/:uid, DELETE /orgs/:org/members/:uid, POST /orgs/:org/invitations,
    GET /orgs/:org/invitations, POST /orgs/:org/invitations/:id/resend, DELETE /orgs/:org/invitations/:id`,
  fresh: `DELETE /identities/:provider, POST /email/change, GET /account/export, DELETE /account, POST /totp/setup,
    POST /totp/enable, POST /totp/recovery-codes, DELETE /totp, POST /passkeys/register, POST /passkeys/register/options,
    PATCH /passkeys/:id, DELETE /passkeys/:id, PUT /username, DELETE /username, POST /keys, POST /oauth/device/consent,
    DELETE /orgs/:org`,
  admin: `GET /admin/users, GET /admin/events, GET /admin/users/:uid, DELETE /admin/users/:uid,
    POST /admin/users/:uid/suspend, POST /admin/users/:uid/unsuspend, POST /admin/users/:uid/logout,
    POST /admin/users/:uid/clear-factors, POST /admin/import, GET /admin/import, POST /admin/invitations,
    GET /admin/invitations, POST /admin/invitations/withdraw, POST /admin/clients, GET /admin/clients,
    POST /admin/clients/:id/rotate, DELETE /admin/clients/:id, POST /admin/signing-keys/rotate,
    PUT /admin/users/:uid/roles, POST /admin/users/:uid/unlock, POST /admin/users/:uid/verify, POST /admin/users/:uid/resend,
    DELETE /admin/users/:uid/password, DELETE /admin/users/:uid/identities/:provider, GET /admin/stats,
    GET /admin/orgs, POST /admin/orgs, GET /admin/orgs/:org, PATCH /admin/orgs/:org, DELETE /admin/orgs/:org,
    GET /admin/orgs/:org/members, PUT /admin/orgs/:org/members/:uid, PATCH /admin/orgs/:org/members/:uid,
    DELETE /admin/orgs/:org/members/:uid, POST /admin/orgs/:org/invitations, GET /admin/orgs/:org/invitations,
    POST /admin/orgs/:org/invitations/:id/resend, DELETE /admin/orgs/:org/invitations/:id`,
};
const routesAt = (...levels) => routes.filter(({ level }) => levels.includes(level));

async function expectAll(someRoutes, browser, outcome, options) {
  expect(someRoutes.length).toBeGreaterThan(0);
  for (const route of someRoutes) expect((await call(browser, route, options)).outcome, routeName(route)).toBe(outcome);
}

describe("the route table", () => {
  test.each(Object.entries(LEVELS))("has exactly the agreed routes at level %s", (level, names) => {
    expect(routesAt(level).map(routeName).sort()).toEqual(names.split(/,\s+/).sort());
  });

  test("is all that the app serves under /auth/api", () => {
    const served = app.routes.filter(({ method, path }) => method !== "OPTIONS" && /^\/auth\/api|\*/.test(path));
    expect(served.map(routeName).sort()).toEqual(
      routes.map((route) => routeName(route).replace(" ", " /auth/api")).sort(),
    );
  });

  test("rejects a missing, incomplete, revoked or expired session at every session level", async () => {
    const guarded = routesAt("user", "full", "fresh");
    const [ann, rotated, suspended] = [await signUp(site), await signUp(site), await signUp(site)];
    await query("UPDATE users SET user_token = 'another' WHERE uid = ?", rotated.uid);
    await ok(site.operator().post(`/admin/users/${suspended.uid}/suspend`));
    await expectAll(guarded, site.browser(), "401 unauthenticated");
    await expectAll(guarded, site.operator(), "401 unauthenticated");
    for (const headers of [{ Cookie: undefined }, { "X-Signin-Key": undefined }, { "X-Signin-Key": rotated.key }]) {
      await expectAll(guarded, ann, "401 unauthenticated", { headers });
    }
    await expectAll(guarded, rotated, "401 unauthenticated");
    await expectAll(guarded, suspended, "403 account_suspended");
    passTime(DAY + 1);
    await expectAll(guarded, ann, "401 unauthenticated");
  });

  test("rejects an unverified user at full and fresh, except to change the email address or delete the account", async () => {
    const exempt = ["POST /email/change", "DELETE /account"];
    const strict = routesAt("full", "fresh").filter((route) => !exempt.includes(routeName(route)));
    const ann = await signUp(site, { verified: false });
    await expectAll(strict, ann, "403 email_unverified");
    await ok(ann.delete("/account"));
  });

  test("rejects a session older than ten minutes at fresh", async () => {
    const ann = await signUp(site);
    passTime(10 * MINUTE + 1);
    await expectAll(routesAt("fresh"), ann, "403 fresh_login_required");
  });

  test("rejects one factor where two are required, except to view the account or set up a first factor", async () => {
    const setUp = /^POST \/(totp\/(setup|enable)|passkeys\/register|password\/sync)/;
    const guarded = routesAt("user", "full", "fresh").filter((route) => routeName(route) !== "GET /account");
    const strict = site.with({ REQUIRE_SECOND_FACTOR: "true" });
    const [ann, bob] = [await signUp(strict), await signUp(site)];
    await expectAll(
      guarded.filter((route) => !setUp.test(routeName(route))),
      ann,
      "403 second_factor_missing",
    );
    await addPasskey(bob);
    await expectAll(guarded, bob.copy(strict), "403 second_factor_missing");
  });

  test("rejects ordinary users and other tokens at admin, and has no admin while ADMIN_TOKEN is unset", async () => {
    await expectAll(routesAt("admin"), await signUp(site), "401 unauthenticated");
    await expectAll(routesAt("admin"), site.browser(), "401 unauthenticated", {
      headers: { Authorization: `Bearer ${SETTINGS.SERVICE_TOKEN}` },
    });
    await expectAll(routesAt("admin"), site.with({ ADMIN_TOKEN: "" }).operator(), "404 not_found");
    await expectAll(routesAt("admin"), (await newOperator(site)).copy(site.with({ ADMIN_TOKEN: "" })), "404 not_found");
  });

  test("requires an operator to have cookie, key and two factors, and a fresh session for changes", async () => {
    const operator = await newOperator(site);
    for (const headers of [{ Cookie: undefined }, { "X-Signin-Key": undefined }, { Authorization: "Bearer wrong" }]) {
      await expectAll(routesAt("admin"), operator, "401 unauthenticated", { headers });
    }
    await expectAll(routesAt("admin", "fresh"), operator.first, "403 second_factor_missing");
    passTime(10 * MINUTE + 1);
    const changes = routesAt("admin").filter(({ method }) => method !== "GET");
    await expectAll(changes, operator, "403 fresh_login_required");
    await ok(operator.get("/admin/stats"));
  });

  test.each([
    { Origin: "https://other.example" },
    { Origin: "https://example.com.other.example" },
    { Origin: "http://example.com" },
    { Origin: "null" },
    { Origin: undefined, Referer: "https://other.example/https://example.com" },
  ])("rejects every write with %j, except provider callbacks and endpoints that an RFC defines", async (headers) => {
    const writes = routes.filter(
      (route) => route.method !== "GET" && route.reply !== "rfc" && !route.path.endsWith("/callback"),
    );
    await expectAll(writes, await signUp(site), "403 origin_not_allowed", { headers });
  });
});

/** Creates a valid token of each kind. All except `verify` and `invitation` belong to `ann`. */
async function everyToken() {
  const acme = await mockProvider({ options: { trustEmail: true } });
  const ann = await signUp(site.with(acme.variables));
  const unverified = await signUp(site, { verified: false });
  const inviter = await signUp(site);
  const passkey = await addPasskey(ann);
  const { nextCode } = await enrolTotp(ann);
  const [passkeyRegistration, passkeyLogin] = [
    await ok(ann.post("/passkeys/register/options")),
    await ok(ann.post("/passkeys/login/options")),
  ];
  const tokens = {
    signin: { id: ann.tokenId, key: ann.key },
    verify: await site.link(unverified.email, "verify"),
    reset: await requestLink(ann, "reset"),
    "magic-link": await requestLink(ann, "magic-link"),
    "confirm-email": await requestEmailChange(ann, newAddress()),
    invitation: await invite(site, newAddress()),
    "org-invitation": await inviteTo(inviter, await makeOrg(inviter), ann.email),
    "second-factor": (await tryLogin(site, ann.email)).json.challenge,
    "passkey-register": passkeyRegistration,
    "passkey-login": passkeyLogin,
    trip: await runUntilCallback(ann, acme, { sub: ann.uid, email: newAddress(), email_verified: true }),
  };
  const bodies = {
    "/passkeys/register": { credential: await (await newPasskey(site.url)).create(passkeyRegistration.options) },
    "/passkeys/login": { credential: await passkey.get(passkeyLogin.options) },
    "/second-factor": { code: nextCode() },
  };
  const submit = (path, { id, key }) => ann.copy().post(path, { id, key, passwordHash: HASH, ...bodies[path] });
  return { tokens, submit };
}

const ACCEPTED_KINDS = {
  "/link/inspect": ["verify", "reset", "magic-link", "confirm-email"],
  "/email/verify": ["verify"],
  "/password/reset": ["reset"],
  "/magic-link/confirm": ["magic-link"],
  "/email/change/confirm": ["confirm-email"],
  "/invitations/inspect": ["invitation", "org-invitation"],
  "/invitations/accept": ["org-invitation"],
  "/invitations/register": ["invitation"],
  "/second-factor": ["second-factor"],
  "/passkeys/register": ["passkey-register"],
  "/passkeys/login": ["passkey-login"],
  "/openid/finish": ["trip"],
};
const namespaceOf = (kind) => (kind === "trip" ? env.OPENID_TOKENS : env.AUTH_TOKENS);

describe("tokens", () => {
  test("are accepted only by the routes that are listed here", () => {
    const tokenRoutes = routes.filter(({ body }) => body && "id" in body.shape && "key" in body.shape);
    expect(tokenRoutes.map(({ path }) => path).sort()).toEqual(Object.keys(ACCEPTED_KINDS).sort());
  });

  test.each(Object.entries(ACCEPTED_KINDS))(
    "%s accepts %j, and rejects every other kind and every wrong key without consuming the token",
    async (path, kinds) => {
      const { tokens, submit } = await everyToken();
      // This route also accepts an organisation's invitation, but rejects this one because its address has an
      // account.
      if (path === "/invitations/register") delete tokens["org-invitation"];
      for (const [kind, token] of Object.entries(tokens)) {
        const wrong = kinds.includes(kind) ? { ...token, key: tokens.signin.key } : token;
        expect((await submit(path, wrong)).outcome, kind).toBe("400 invalid_link");
        expect((await storedIn(token.id, namespaceOf(kind))).records, kind).toHaveLength(1);
      }
      for (const id of ["", "abc", "0".repeat(64)])
        expect((await submit(path, { id, key: "k" })).outcome).toBe("400 invalid_link");
      for (const kind of kinds) {
        expect((await submit(path, tokens[kind])).outcome).toMatch(/^(200|401 second_factor_required)$/);
        // An organisation's invitation is consumed in D1.
        if (!/inspect|accept/.test(path)) expect(await storedIn(tokens[kind].id, namespaceOf(kind))).toEqual(GONE);
      }
    },
  );

  test("of other kinds are not accepted as a session", async () => {
    const { tokens } = await everyToken();
    for (const [kind, { id, key }] of Object.entries(tokens)) {
      const browser = site.browser({ cookies: [["__Host-splitkey", id]], key });
      expect((await browser.get("/account")).status, kind).toBe(kind === "signin" ? 200 : 401);
      expect((await storedIn(id, namespaceOf(kind))).records, kind).toHaveLength(1);
    }
  });

  test("of every kind are rejected once expired, and their alarm then deletes their storage", async () => {
    const { tokens, submit } = await everyToken();
    passTime(7 * DAY + MINUTE);
    for (const [path, kinds] of Object.entries(ACCEPTED_KINDS)) {
      for (const kind of kinds)
        expect((await submit(path, tokens[kind])).outcome, kind).toMatch(/^(400 invalid_link|401 unauthenticated)$/);
    }
    for (const [kind, { id }] of Object.entries(tokens)) {
      expect(await runAlarm(id, namespaceOf(kind)), kind).toBe(true);
      expect(await storedIn(id, namespaceOf(kind)), kind).toEqual(GONE);
    }
  });
});

describe("every sign-in method", () => {
  /** Prepares every sign-in method, applies `change` to the account, and then tries each method. */
  async function tryEveryMethod(change) {
    const acme = await mockProvider({ options: { trustEmail: true, idTokenLogin: true } });
    const ann = await signUp(site.with(acme.variables));
    const claims = { sub: ann.uid, email: ann.email, email_verified: true };
    const [passkey, reset, magic] = [
      await addPasskey(ann),
      await requestLink(ann, "reset"),
      await requestLink(ann, "magic-link"),
    ];
    await change(ann);
    const methods = {
      password: (browser) => browser.post("/login", { email: ann.email, passwordHash: HASH }),
      link: (browser) => browser.post("/magic-link/confirm", magic),
      provider: (browser) => signInThrough(browser, acme, claims),
      idToken: async (browser) => browser.post("/login/acme", { idtoken: await acme.idToken(claims) }),
      passkey: (browser) => tryPasskey(browser, passkey),
      reset: (browser) => browser.post("/password/reset", { ...reset, passwordHash: NEW_HASH }),
    };
    const outcomes = {};
    for (const [name, signIn] of Object.entries(methods)) {
      const browser = ann.site.browser();
      const { outcome } = await signIn(browser);
      expect(Boolean(browser.sid), name).toBe(outcome === "200");
      outcomes[name] = outcome;
    }
    return { outcomes, identities: await query("SELECT 1 FROM identities WHERE uid = ?", ann.uid) };
  }
  const forEveryMethod = (outcome) =>
    Object.fromEntries(["password", "link", "provider", "idToken", "passkey", "reset"].map((name) => [name, outcome]));

  test("works for an ordinary account", async () => {
    expect((await tryEveryMethod(() => {})).outcomes).toEqual(forEveryMethod("200"));
  });

  test("except a passkey asks for the second factor, and changes nothing before that", async () => {
    expect(await tryEveryMethod(enrolTotp)).toEqual({
      outcomes: { ...forEveryMethod("401 second_factor_required"), passkey: "200" },
      identities: [],
    });
  });

  test("rejects a suspended account, even if its UserToken is unchanged", async () => {
    const suspend = ({ uid }) => query("UPDATE users SET suspended = 1 WHERE uid = ?", uid);
    expect(await tryEveryMethod(suspend)).toEqual({
      outcomes: forEveryMethod("403 account_suspended"),
      identities: [],
    });
  });
});
