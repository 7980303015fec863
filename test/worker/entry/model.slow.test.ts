import * as fc from "fast-check";
import { expect, test, vi } from "vitest";
import { cutOffFrom, dyingAfter, format1Worker, interceptCalls } from "../support/calls.ts";
import { HOUR, passTime } from "../support/clock.ts";
import { API, AS_BACKEND, addClient, OAUTH_SETTINGS, queryOf, tokenIdOf } from "../support/oauth.ts";
import { HASH, hashOf, ok, signUp, tryLogin } from "../support/people.ts";
import { openSite } from "../support/site.ts";
import { putToSleep, query } from "../support/storage.ts";

const IDLE = 24 * HOUR;
const ABSOLUTE = 36.5 * HOUR;
const HIGH_LIMITS = { WRONG_PASSWORDS_PER_DAY: "10000", LINK_MAILS_PER_HOUR: "1000" };
const newSite = () =>
  openSite({
    ...HIGH_LIMITS,
    ...OAUTH_SETTINGS,
    OAUTH_ACCESS_SECONDS: `${24 * HOUR}`,
    SESSION_MAX_SECONDS: `${ABSOLUTE}`,
  });
const site = newSite();

/**
 * The model of a user is `{password, suspended, sessions, bearers}`. A session, grant or API key is "valid",
 * "invalid" or, if overlapping calls allow either result, "unknown". A step starts a few actions concurrently. Each
 * action returns `[reply, the status that the model expects]`.
 */
const ACTIONS = {
  async register(user) {
    return [await site.browser().post("/register", { email: user.email, passwordHash: newPassword() }), 202];
  },

  async signIn(user, _, worker) {
    const [browser, { password, suspended }] = [worker.browser(), user];
    const reply = await browser.post("/login", { email: user.email, passwordHash: password });
    if (reply.status === 200) recordSession(user, browser, reply, password);
    return [reply, suspended ? 403 : 200];
  },

  async signInWithOldPassword(user) {
    const reply = await tryLogin(site, user.email, user.oldPasswords.at(-1) ?? newPassword());
    expect(reply.status, "an old password signed in").toBe(401);
    return [reply, 401];
  },

  async check(_, session) {
    const expected = statusFor(session);
    return [await checkToken(session), expected];
  },

  async reset(user, _, worker) {
    // A separate site has a separate mailbox, so overlapping resets do not use each other's link.
    const [resetSite, password, { suspended }] = [newSite(), newCandidatePassword(user), user];
    await ok(resetSite.browser().post("/password/forgot", { email: user.email }));
    const [link = { id: "", key: "" }] = await resetSite.links(user.email, "reset");
    const browser = worker.browser();
    const reply = await expectRevocation(user, allTokens(user), () =>
      browser.post("/password/reset", { ...link, passwordHash: password }),
    );
    if (reply.status === 200) recordSession(user, browser, reply, password);
    return [reply, suspended ? 400 : 200];
  },

  async change(user, session, worker) {
    const [browser, password, expected] = [
      session.browser.copy(worker),
      newCandidatePassword(user),
      statusFor(session),
    ];
    const body = { currentPasswordHash: user.password, passwordHash: password };
    const reply = await expectRevocation(user, allTokens(user), () => browser.post("/password/change", body), session);
    if (reply.status === 200) recordSession(user, browser, reply, password);
    return [reply, expected];
  },

  async signOut(user, session, worker) {
    return [await expectRevocation(user, [session], () => session.browser.copy(worker).post("/logout")), 200];
  },

  async signOutEverywhere(user, session, worker) {
    const expected = statusFor(session);
    return [
      await expectRevocation(
        user,
        allTokens(user),
        () => session.browser.copy(worker).post("/logout/everywhere"),
        session,
      ),
      expected,
    ];
  },

  async suspend(user, _, worker) {
    const reply = await expectRevocation(user, allTokens(user), () =>
      worker.operator().post(`/admin/users/${user.uid}/suspend`),
    );
    user.suspended = true;
    return [reply, 200];
  },

  async checkAsReleased(_, session) {
    const expected = statusFor(session);
    return [await checkToken({ ...session, browser: session.browser.copy(format1Worker(site)) }), expected];
  },

  async suspendAsReleased(user) {
    const reply = await expectRevocation(user, allTokens(user), () => format1Worker(site).suspend(user.uid));
    user.suspended = true;
    return [reply, 200];
  },

  async rename(_user, session, worker) {
    const expected = statusFor(session);
    return [await session.browser.copy(worker).patch("/account", { name: newPassword() }), expected];
  },

  async makeKey(user, session, worker) {
    const [expected, { password }] = [statusFor(session), session];
    const reply = await session.browser.copy(worker).post("/keys", { name: "CI", expiresInDays: 1 });
    if (reply.status === 200) recordBearer(user, { text: reply.json.token, keyId: reply.json.id, password });
    return [reply, expected === 200 && Date.now() - session.since > 600_000 ? 403 : expected];
  },

  async grant(user, session, worker) {
    const [expected, { password }] = [statusFor(session), session];
    const consent = await session.browser
      .copy(worker)
      .post("/oauth/consent", { request: await user.client.request(), allow: true });
    if (consent.status !== 200) return [consent, expected];
    const reply = await user.client.at(worker).redeem(queryOf(consent.json.url).code);
    if (reply.status === 200) recordBearer(user, { text: reply.json.access_token, tokens: reply.json, password });
    return [reply, expected];
  },

  async refresh(user, session, worker) {
    const grant = user.bearers.findLast(({ tokens }) => tokens);
    if (!grant || grant.isRefreshed) return ACTIONS.grant(user, session, worker);
    const { status } = Object.assign(grant, { isRefreshed: true });
    const reply = await user.client.at(worker).refresh(grant.tokens);
    if (status === "invalid" && !grant.hasExpired) expect(reply.status, "a revoked grant was refreshed").not.toBe(200);
    return [reply, grant.hasExpired ? reply.status : status === "valid" ? 200 : 400];
  },

  async revokeBearer(user, session, worker) {
    const bearer = user.bearers.findLast(({ status, isBeingRevoked }) => status === "valid" && !isBeingRevoked);
    if (!bearer) return ACTIONS.makeKey(user, session, worker);
    const [{ keyId, text }, expected] = [Object.assign(bearer, { isBeingRevoked: true }), statusFor(session)];
    const end = () =>
      keyId
        ? session.browser.copy(worker).delete(`/keys/${keyId}`)
        : user.client.at(worker).post("/oauth/revoke", { token: text });
    return [await expectRevocation(user, [bearer], end), keyId ? expected : 200];
  },

  async removeApp(user, session, worker) {
    const grants = user.bearers.filter(({ tokens }) => tokens);
    const expected = statusFor(session);
    const reply = await expectRevocation(
      user,
      grants,
      () => session.browser.copy(worker).delete(`/apps/${user.client.id}`),
      session,
    );
    return [
      reply,
      expected === 200 && reply.status === 404 && grants.every(({ status }) => status !== "valid") ? 404 : expected,
    ];
  },

  async unsuspend(user, _, worker) {
    const reply = await worker.operator().post(`/admin/users/${user.uid}/unsuspend`);
    user.suspended = false;
    return [reply, 200];
  },
};
const CHANGES = [
  "reset",
  "change",
  "signOut",
  "signOutEverywhere",
  "suspend",
  "suspendAsReleased",
  "unsuspend",
  "revokeBearer",
  "removeApp",
];

/** The Workers that an action may run in. In the last two, it may answer 503 whether or not it took effect. */
const WORKERS = {
  healthy: () => site,
  evicting: (session) =>
    interceptCalls(site, async (_, run) => {
      await checkToken(session);
      await putToSleep(session.browser.tokenId);
      return run();
    }),
  dying: (_, calls) => dyingAfter(site, calls),
  cutOff: (session) => cutOffFrom(site, session.browser.tokenId),
};
const FAILING_WORKERS = ["dying", "cutOff"];

let passwords = 0;
const newPassword = () => hashOf(`password ${passwords++}`);
const statusFor = (session) => (session.status === "valid" ? 200 : "rejected");

function newCandidatePassword(user) {
  user.candidates.push(newPassword());
  return user.candidates.at(-1);
}

function recordSession(user, browser, reply, password) {
  const since = Date.parse(reply.json.session.createdAt);
  const endsAt = since + ABSOLUTE * 1000;
  user.sessions.push({
    browser: browser.copy(site),
    password,
    since,
    endsAt,
    status: user.isAmbiguous ? "unknown" : "valid",
  });
}

function recordBearer(user, bearer) {
  user.bearers.push({
    ...bearer,
    endsAt: Date.now() + 24 * HOUR * 1000,
    status: user.isAmbiguous ? "unknown" : "valid",
  });
}

const allTokens = (user) => [...user.sessions, ...user.bearers];

async function checkBearer({ text }) {
  const { json } = await site.browser().post("/verify/token", { token: text, resource: API }, AS_BACKEND);
  return { status: json.valid ? 200 : 401, json };
}

async function checkToken(token) {
  const wasInvalid = token.status === "invalid";
  const reply = await (token.browser ? token.browser.get("/session") : checkBearer(token));
  if (wasInvalid) expect(reply.status, "a revoked token passed").toBeOneOf([401, 403]);
  return reply;
}

/**
 * Checks the guarantee: a token that existed when the call began is rejected as soon as the call has answered,
 * whatever else is running.
 */
async function expectRevocation(user, tokens, call, actor) {
  const [toRevoke, actorWasInvalid] = [
    tokens.filter(({ status }) => status !== "invalid"),
    actor?.status === "invalid",
  ];
  const reply = await call();
  if (actorWasInvalid) expect(reply.status, "a revoked session made a change").toBeOneOf([401, 403, 503]);
  for (const session of toRevoke) {
    if (reply.status === 200) session.status = "invalid";
    else if (user.isAmbiguous && session.status === "valid") session.status = "unknown";
  }
  await Promise.all(toRevoke.map(checkToken));
  return reply;
}

/** Runs between steps. Finds out what overlapping calls left unknown, and checks everything else against the model. */
async function reconcile(user) {
  if (user.wasCutOff) await site.deliver();
  // A change marker left by a dead Worker would stop the tokens from caching for the rest of the run.
  await query("DELETE FROM marks WHERE uid = ?", user.uid);
  const { user: stored } = await ok(site.operator().get(`/admin/users/${user.uid}`));
  if (user.isAmbiguous) user.suspended = stored.suspended;
  expect(stored.suspended).toBe(user.suspended);

  if (user.candidates.length > 0) {
    const [known, working] = [[user.password, ...user.candidates.splice(0)], []];
    for (const password of known)
      if ((await tryLogin(site, user.email, password)).status !== 401) working.push(password);
    expect(working, "exactly one password works").toHaveLength(1);
    const acknowledged = known
      .slice(1)
      .filter((password) => user.sessions.some((session) => session.password === password));
    if (acknowledged.length > 0) expect(working[0], "an acknowledged change was lost").not.toBe(user.password);
    user.oldPasswords.push(...known.filter((password) => password !== working[0]).reverse());
    [user.password] = working;
  }
  for (const session of allTokens(user)) {
    if (session.password !== user.password || user.suspended) session.status = "invalid";
    const { status, json } = await checkToken(session);
    if (status === 200) expect(json.user.name, "a session showed an old name").toBe(stored.name);
    if (session.status === "unknown") session.status = status === 200 ? "valid" : "invalid";
    if (session.status === "valid") expect(status, "a valid session was rejected").toBe(200);
  }
}

async function runStep(users, { actions, seconds }) {
  for (const [index, user] of users.entries()) {
    const userActions = actions.filter(({ who }) => who === index);
    const mayFail = userActions.some(({ through }) => FAILING_WORKERS.includes(through));
    user.isAmbiguous = mayFail || (userActions.length > 1 && userActions.some(({ name }) => CHANGES.includes(name)));
    user.wasCutOff = userActions.some(({ through }) => through === "cutOff");
  }
  const running = actions.map(async ({ name, who, which, delayMs, through, victim }) => {
    const user = users[who];
    const [session, other] = [which, victim].map((back) => user.sessions.at(-1 - (back % user.sessions.length)));
    await scheduler.wait(delayMs);
    const [{ status, text }, expected] = await ACTIONS[name](user, session, WORKERS[through](other, delayMs % 10));
    if (!(status === 503 && FAILING_WORKERS.includes(through))) expect(status, text).toBeLessThan(500);
    if (!user.isAmbiguous)
      expect(status, `${name}: ${text}`).toBeOneOf(expected === "rejected" ? [401, 403] : [expected]);
  });
  const failure = (await Promise.allSettled(running)).find(({ status }) => status === "rejected");
  if (failure) throw failure.reason;
  for (const user of users) await reconcile(user);

  passTime(seconds);
  for (const session of users.flatMap(({ sessions }) => sessions)) {
    if (seconds > 10) await putToSleep(session.browser.tokenId);
    if (seconds > IDLE || Date.now() > session.endsAt) session.status = "invalid";
  }
  for (const bearer of users.flatMap(({ bearers }) => bearers)) {
    if (seconds > 10) await putToSleep(tokenIdOf(bearer.text));
    if (Date.now() > bearer.endsAt) Object.assign(bearer, { status: "invalid", hasExpired: true });
  }
}

async function newUser() {
  const browser = await signUp(site);
  const user = {
    email: browser.email,
    uid: browser.uid,
    password: HASH,
    suspended: false,
    client: await addClient(site, { firstParty: true }),
    sessions: [],
    bearers: [],
    candidates: [],
    oldPasswords: [],
  };
  recordSession(user, browser, await browser.get("/session"), HASH);
  for (const make of [ACTIONS.makeKey, ACTIONS.grant]) await make(user, user.sessions[0], site);
  return user;
}

const action = fc.record({
  name: fc.constantFrom(...Object.keys(ACTIONS), "signIn", "signIn", "signIn", "check", "unsuspend"),
  who: fc.constantFrom(0, 0, 0, 1),
  which: fc.constantFrom(0, 0, 1, 2),
  delayMs: fc.nat(15),
  through: fc.constantFrom(...Object.keys(WORKERS), "healthy", "healthy", "healthy"),
  victim: fc.nat(2),
});
const step = fc.record({
  actions: fc.array(action, { minLength: 1, maxLength: 4 }),
  seconds: fc.constantFrom(0, 0, 0, 5, 16, 301, 13 * HOUR, 13 * HOUR, 25 * HOUR),
});

test.each([1, 2, 3, 4])(
  "revoked tokens are rejected once the call has answered, and valid tokens are accepted (seed %i)",
  async (seed) => {
    vi.spyOn(console, "error").mockReturnValue();
    const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 12 }), async (steps) => {
      const users = [await newUser(), await newUser()];
      for (const each of steps) await runStep(users, each);
    });
    await fc.assert(property, { seed, numRuns: 5, endOnFailure: true });
  },
);
