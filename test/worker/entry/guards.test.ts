import { env } from "cloudflare:workers";
import { describe, expect, test } from "vitest";
import { app } from "../../../src/worker/entry/app.ts";
import { routes } from "../../../src/worker/entry/routes.ts";
import { newPasskey } from "../../support/passkey.ts";
import { runUntilCallback, signInThrough } from "../methods/providers/login-steps.ts";
import { mockProvider } from "../methods/providers/mock-provider.ts";
import { addPasskey, tryPasskey } from "../support/authenticator.ts";
import { DAY, MINUTE, passTime } from "../support/clock.ts";
import { PROVIDING } from "../support/oauth.ts";
import { inviteTo, makeOrg, newOperator, TEAMS } from "../support/orgs.ts";
import {
  askForLink,
  askToMove,
  enrolTotp,
  HASH,
  invite,
  NEW_HASH,
  newAddress,
  ok,
  signUp,
  tryLogin,
} from "../support/people.ts";
import { openSite, SETTINGS } from "../support/site.ts";
import { GONE, query, runAlarm, storedIn } from "../support/storage.ts";

const site = openSite({
  ...PROVIDING,
  ...TEAMS,
  USERNAMES_ENABLED: "true",
  BREACHED_PASSWORDS_URL: "https://ranges.example/range/",
});
const nameOf = ({ method, path }) => `${method} ${path}`;
const call = (browser, { method, path }, options) =>
  browser.send(method, path.replace(/:\w+/g, "x"), undefined, options);

/** Written out apart from the definitions: a new route, or a changed level, fails here until someone has decided. */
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
const at = (...levels) => routes.filter(({ level }) => levels.includes(level));

async function expectAll(someRoutes, browser, outcome, options) {
  expect(someRoutes.length).toBeGreaterThan(0);
  for (const route of someRoutes) expect((await call(browser, route, options)).outcome, nameOf(route)).toBe(outcome);
}

describe("the route table", () => {
  test.each(Object.entries(LEVELS))("has exactly the agreed routes at level %s", (level, names) => {
    expect(at(level).map(nameOf).sort()).toEqual(names.split(/,\s+/).sort());
  });

  test("is all that the app serves under /auth/api", () => {
    const served = app.routes.filter(({ method, path }) => method !== "OPTIONS" && /^\/auth\/api|\*/.test(path));
    expect(served.map(nameOf).sort()).toEqual(routes.map((route) => nameOf(route).replace(" ", " /auth/api")).sort());
  });

  test("refuses, at every level of sign-in, what is not a whole and living one", async () => {
    const guarded = at("user", "full", "fresh");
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

  test("refuses an unverified address at full and fresh, but for moving and leaving", async () => {
    const waived = ["POST /email/change", "DELETE /account"];
    const strict = at("full", "fresh").filter((route) => !waived.includes(nameOf(route)));
    const ann = await signUp(site, { verified: false });
    await expectAll(strict, ann, "403 email_unverified");
    await ok(ann.delete("/account"));
  });

  test("refuses a sign-in of more than ten minutes at fresh", async () => {
    const ann = await signUp(site);
    passTime(10 * MINUTE + 1);
    await expectAll(at("fresh"), ann, "403 fresh_login_required");
  });

  test("refuses one factor where two are required, but for a look at the account and a first set-up", async () => {
    const setUp = /^POST \/(totp\/(setup|enable)|passkeys\/register|password\/sync)/;
    const guarded = at("user", "full", "fresh").filter((route) => nameOf(route) !== "GET /account");
    const strict = site.with({ REQUIRE_SECOND_FACTOR: "true" });
    const [ann, bob] = [await signUp(strict), await signUp(site)];
    await expectAll(
      guarded.filter((route) => !setUp.test(nameOf(route))),
      ann,
      "403 second_factor_missing",
    );
    await addPasskey(bob);
    await expectAll(guarded, bob.copy(strict), "403 second_factor_missing");
  });

  test("admits to admin no user and no other token, and has no admin while ADMIN_TOKEN is unset", async () => {
    await expectAll(at("admin"), await signUp(site), "401 unauthenticated");
    await expectAll(at("admin"), site.browser(), "401 unauthenticated", {
      headers: { Authorization: `Bearer ${SETTINGS.SERVICE_TOKEN}` },
    });
    await expectAll(at("admin"), site.with({ ADMIN_TOKEN: "" }).operator(), "404 not_found");
    await expectAll(at("admin"), (await newOperator(site)).copy(site.with({ ADMIN_TOKEN: "" })), "404 not_found");
  });

  test("admits an operator with cookie, key and two factors, and to a change only while fresh", async () => {
    const operator = await newOperator(site);
    for (const headers of [{ Cookie: undefined }, { "X-Signin-Key": undefined }, { Authorization: "Bearer wrong" }]) {
      await expectAll(at("admin"), operator, "401 unauthenticated", { headers });
    }
    await expectAll(at("admin", "fresh"), operator.first, "403 second_factor_missing");
    passTime(10 * MINUTE + 1);
    const changes = at("admin").filter(({ method }) => method !== "GET");
    await expectAll(changes, operator, "403 fresh_login_required");
    await ok(operator.get("/admin/stats"));
  });

  test.each([
    { Origin: "https://other.example" },
    { Origin: "https://example.com.other.example" },
    { Origin: "http://example.com" },
    { Origin: "null" },
    { Origin: undefined, Referer: "https://other.example/https://example.com" },
  ])("refuses every write with %j, but a provider's callback and what an RFC defines", async (headers) => {
    const writes = routes.filter(
      (route) => route.method !== "GET" && route.reply !== "rfc" && !route.path.endsWith("/callback"),
    );
    await expectAll(writes, await signUp(site), "403 origin_not_allowed", { headers });
  });
});

/** A living token of each kind. All but `verify` and `invitation` belong to `ann`. */
async function everyToken() {
  const acme = await mockProvider({ options: { trustEmail: true } });
  const ann = await signUp(site.with(acme.variables));
  const unverified = await signUp(site, { verified: false });
  const host = await signUp(site);
  const passkey = await addPasskey(ann);
  const { nextCode } = await enrolTotp(ann);
  const [adding, entering] = [
    await ok(ann.post("/passkeys/register/options")),
    await ok(ann.post("/passkeys/login/options")),
  ];
  const tokens = {
    signin: { id: ann.tokenId, key: ann.key },
    verify: await site.link(unverified.email, "verify"),
    reset: await askForLink(ann, "reset"),
    "magic-link": await askForLink(ann, "magic-link"),
    "confirm-email": await askToMove(ann, newAddress()),
    invitation: await invite(site, newAddress()),
    "org-invitation": await inviteTo(host, await makeOrg(host), ann.email),
    "second-factor": (await tryLogin(site, ann.email)).json.challenge,
    "passkey-register": adding,
    "passkey-login": entering,
    trip: await runUntilCallback(ann, acme, { sub: ann.uid, email: newAddress(), email_verified: true }),
  };
  const bodies = {
    "/passkeys/register": { credential: await (await newPasskey(site.url)).create(adding.options) },
    "/passkeys/login": { credential: await passkey.get(entering.options) },
    "/second-factor": { code: nextCode() },
  };
  const present = (path, { id, key }) => ann.copy().post(path, { id, key, passwordHash: HASH, ...bodies[path] });
  return { tokens, present };
}

const TAKES = {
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
  test("are taken by the routes that are listed here, and no others", () => {
    const taking = routes.filter(({ body }) => body && "id" in body.shape && "key" in body.shape);
    expect(taking.map(({ path }) => path).sort()).toEqual(Object.keys(TAKES).sort());
  });

  test.each(Object.entries(TAKES))(
    "%s takes %j, refuses every other kind and every wrong key, and spends none of those",
    async (path, kinds) => {
      const { tokens, present } = await everyToken();
      // That route takes it too, and refuses this one because its address has an account.
      if (path === "/invitations/register") delete tokens["org-invitation"];
      for (const [kind, token] of Object.entries(tokens)) {
        const wrong = kinds.includes(kind) ? { ...token, key: tokens.signin.key } : token;
        expect((await present(path, wrong)).outcome, kind).toBe("400 invalid_link");
        expect((await storedIn(token.id, namespaceOf(kind))).records, kind).toHaveLength(1);
      }
      for (const id of ["", "abc", "0".repeat(64)])
        expect((await present(path, { id, key: "k" })).outcome).toBe("400 invalid_link");
      for (const kind of kinds) {
        expect((await present(path, tokens[kind])).outcome).toMatch(/^(200|401 second_factor_required)$/);
        // An organisation's invitation is spent in D1.
        if (!/inspect|accept/.test(path)) expect(await storedIn(tokens[kind].id, namespaceOf(kind))).toEqual(GONE);
      }
    },
  );

  test("of no other kind pass as a sign-in", async () => {
    const { tokens } = await everyToken();
    for (const [kind, { id, key }] of Object.entries(tokens)) {
      const browser = site.browser({ cookies: [["__Host-splitkey", id]], key });
      expect((await browser.get("/account")).status, kind).toBe(kind === "signin" ? 200 : 401);
      expect((await storedIn(id, namespaceOf(kind))).records, kind).toHaveLength(1);
    }
  });

  test("of every kind are refused when their time is up, and then emptied by their alarm", async () => {
    const { tokens, present } = await everyToken();
    passTime(7 * DAY + MINUTE);
    for (const [path, kinds] of Object.entries(TAKES)) {
      for (const kind of kinds)
        expect((await present(path, tokens[kind])).outcome, kind).toMatch(/^(400 invalid_link|401 unauthenticated)$/);
    }
    for (const [kind, { id }] of Object.entries(tokens)) {
      expect(await runAlarm(id, namespaceOf(kind)), kind).toBe(true);
      expect(await storedIn(id, namespaceOf(kind)), kind).toEqual(GONE);
    }
  });
});

describe("every way in", () => {
  /** Each is made ready first, so that the account can change before it is used. */
  async function waysInto(change) {
    const acme = await mockProvider({ options: { trustEmail: true, idTokenLogin: true } });
    const ann = await signUp(site.with(acme.variables));
    const claims = { sub: ann.uid, email: ann.email, email_verified: true };
    const [passkey, reset, magic] = [
      await addPasskey(ann),
      await askForLink(ann, "reset"),
      await askForLink(ann, "magic-link"),
    ];
    await change(ann);
    const ways = {
      password: (browser) => browser.post("/login", { email: ann.email, passwordHash: HASH }),
      link: (browser) => browser.post("/magic-link/confirm", magic),
      provider: (browser) => signInThrough(browser, acme, claims),
      idToken: async (browser) => browser.post("/login/acme", { idtoken: await acme.idToken(claims) }),
      passkey: (browser) => tryPasskey(browser, passkey),
      reset: (browser) => browser.post("/password/reset", { ...reset, passwordHash: NEW_HASH }),
    };
    const outcomes = {};
    for (const [name, enter] of Object.entries(ways)) {
      const browser = ann.site.browser();
      const { outcome } = await enter(browser);
      expect(Boolean(browser.sid), name).toBe(outcome === "200");
      outcomes[name] = outcome;
    }
    return { outcomes, identities: await query("SELECT 1 FROM identities WHERE uid = ?", ann.uid) };
  }
  const all = (outcome) =>
    Object.fromEntries(["password", "link", "provider", "idToken", "passkey", "reset"].map((way) => [way, outcome]));

  test("opens an ordinary account", async () => {
    expect((await waysInto(() => {})).outcomes).toEqual(all("200"));
  });

  test("but a passkey asks for the second factor, and changes nothing before it", async () => {
    expect(await waysInto(enrolTotp)).toEqual({
      outcomes: { ...all("401 second_factor_required"), passkey: "200" },
      identities: [],
    });
  });

  test("refuses a suspended account, even if its UserToken stayed", async () => {
    const suspend = ({ uid }) => query("UPDATE users SET suspended = 1 WHERE uid = ?", uid);
    expect(await waysInto(suspend)).toEqual({ outcomes: all("403 account_suspended"), identities: [] });
  });
});
