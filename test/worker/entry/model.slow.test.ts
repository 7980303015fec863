import * as fc from "fast-check";
import { expect, test, vi } from "vitest";
import { cutOffFrom, dyingAfter, released, through } from "../support/calls.ts";
import { HOUR, passTime } from "../support/clock.ts";
import { API, AS_BACKEND, addClient, PROVIDING, queryOf, tokenIdOf } from "../support/oauth.ts";
import { HASH, hashOf, ok, signUp, tryLogin } from "../support/people.ts";
import { openSite } from "../support/site.ts";
import { putToSleep, query } from "../support/storage.ts";

const IDLE = 24 * HOUR;
const ABSOLUTE = 36.5 * HOUR;
const LOOSE = { WRONG_PASSWORDS_PER_DAY: "10000", LINK_MAILS_PER_HOUR: "1000" };
const open = () =>
  openSite({ ...LOOSE, ...PROVIDING, OAUTH_ACCESS_SECONDS: `${24 * HOUR}`, SESSION_MAX_SECONDS: `${ABSOLUTE}` });
const site = open();

/**
 * The model of a user is `{password, suspended, signins, bearers}`. A sign-in, grant or key is "live", "dead" or, where two
 * overlapping calls allow either, "open". A step starts a few actions together. Each gives `[reply, what the model expects]`.
 */
const ACTIONS = {
  async register(user) {
    return [await site.browser().post("/register", { email: user.email, passwordHash: newPassword() }), 202];
  },

  async signIn(user, _, worker) {
    const [browser, { password, suspended }] = [worker.browser(), user];
    const reply = await browser.post("/login", { email: user.email, passwordHash: password });
    if (reply.status === 200) admit(user, browser, reply, password);
    return [reply, suspended ? 403 : 200];
  },

  async signInWithOldPassword(user) {
    const reply = await tryLogin(site, user.email, user.oldPasswords.at(-1) ?? newPassword());
    expect(reply.status, "an old password signed in").toBe(401);
    return [reply, 401];
  },

  async check(_, signin) {
    const expected = statusFor(signin);
    return [await probe(signin), expected];
  },

  async reset(user, _, worker) {
    // A site of its own has a mailbox of its own, so overlapping resets do not take each other's link.
    const [own, password, { suspended }] = [open(), propose(user), user];
    await ok(own.browser().post("/password/forgot", { email: user.email }));
    const [link = { id: "", key: "" }] = await own.links(user.email, "reset");
    const browser = worker.browser();
    const reply = await revoking(user, tokensOf(user), () =>
      browser.post("/password/reset", { ...link, passwordHash: password }),
    );
    if (reply.status === 200) admit(user, browser, reply, password);
    return [reply, suspended ? 400 : 200];
  },

  async change(user, signin, worker) {
    const [browser, password, expected] = [signin.browser.copy(worker), propose(user), statusFor(signin)];
    const body = { currentPasswordHash: user.password, passwordHash: password };
    const reply = await revoking(user, tokensOf(user), () => browser.post("/password/change", body), signin);
    if (reply.status === 200) admit(user, browser, reply, password);
    return [reply, expected];
  },

  async signOut(user, signin, worker) {
    return [await revoking(user, [signin], () => signin.browser.copy(worker).post("/logout")), 200];
  },

  async signOutEverywhere(user, signin, worker) {
    const expected = statusFor(signin);
    return [
      await revoking(user, tokensOf(user), () => signin.browser.copy(worker).post("/logout/everywhere"), signin),
      expected,
    ];
  },

  async suspend(user, _, worker) {
    const reply = await revoking(user, tokensOf(user), () =>
      worker.operator().post(`/admin/users/${user.uid}/suspend`),
    );
    user.suspended = true;
    return [reply, 200];
  },

  async checkAsReleased(_, signin) {
    const expected = statusFor(signin);
    return [await probe({ ...signin, browser: signin.browser.copy(released(site)) }), expected];
  },

  async suspendAsReleased(user) {
    const reply = await revoking(user, tokensOf(user), () => released(site).suspend(user.uid));
    user.suspended = true;
    return [reply, 200];
  },

  async rename(_user, signin, worker) {
    const expected = statusFor(signin);
    return [await signin.browser.copy(worker).patch("/account", { name: newPassword() }), expected];
  },

  async makeKey(user, signin, worker) {
    const [expected, { password }] = [statusFor(signin), signin];
    const reply = await signin.browser.copy(worker).post("/keys", { name: "CI", expiresInDays: 1 });
    if (reply.status === 200) hold(user, { text: reply.json.token, keyId: reply.json.id, password });
    return [reply, expected === 200 && Date.now() - signin.since > 600_000 ? 403 : expected];
  },

  async grant(user, signin, worker) {
    const [expected, { password }] = [statusFor(signin), signin];
    const consent = await signin.browser
      .copy(worker)
      .post("/oauth/consent", { request: await user.client.request(), allow: true });
    if (consent.status !== 200) return [consent, expected];
    const reply = await user.client.at(worker).redeem(queryOf(consent.json.url).code);
    if (reply.status === 200) hold(user, { text: reply.json.access_token, tokens: reply.json, password });
    return [reply, expected];
  },

  async refresh(user, signin, worker) {
    const grant = user.bearers.findLast(({ tokens }) => tokens);
    if (!grant || grant.isRefreshed) return ACTIONS.grant(user, signin, worker);
    const { status } = Object.assign(grant, { isRefreshed: true });
    const reply = await user.client.at(worker).refresh(grant.tokens);
    if (status === "dead" && !grant.hasExpired) expect(reply.status, "a revoked grant was refreshed").not.toBe(200);
    return [reply, grant.hasExpired ? reply.status : status === "live" ? 200 : 400];
  },

  async endBearer(user, signin, worker) {
    const bearer = user.bearers.findLast(({ status, isEnding }) => status === "live" && !isEnding);
    if (!bearer) return ACTIONS.makeKey(user, signin, worker);
    const [{ keyId, text }, expected] = [Object.assign(bearer, { isEnding: true }), statusFor(signin)];
    const end = () =>
      keyId
        ? signin.browser.copy(worker).delete(`/keys/${keyId}`)
        : user.client.at(worker).post("/oauth/revoke", { token: text });
    return [await revoking(user, [bearer], end), keyId ? expected : 200];
  },

  async removeApp(user, signin, worker) {
    const grants = user.bearers.filter(({ tokens }) => tokens);
    const expected = statusFor(signin);
    const reply = await revoking(
      user,
      grants,
      () => signin.browser.copy(worker).delete(`/apps/${user.client.id}`),
      signin,
    );
    return [
      reply,
      expected === 200 && reply.status === 404 && grants.every(({ status }) => status !== "live") ? 404 : expected,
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
  "endBearer",
  "removeApp",
];

/** The Workers that an action may run in. With the last two it may answer 503, and have been done or not. */
const WORKERS = {
  sound: () => site,
  amidSleepers: (signin) =>
    through(site, async (_, run) => {
      await probe(signin);
      await putToSleep(signin.browser.tokenId);
      return run();
    }),
  dying: (_, calls) => dyingAfter(site, calls),
  cutOff: (signin) => cutOffFrom(site, signin.browser.tokenId),
};
const FAULTY = ["dying", "cutOff"];

let passwords = 0;
const newPassword = () => hashOf(`password ${passwords++}`);
const statusFor = (signin) => (signin.status === "live" ? 200 : "refused");

function propose(user) {
  user.candidates.push(newPassword());
  return user.candidates.at(-1);
}

function admit(user, browser, reply, password) {
  const since = Date.parse(reply.json.session.createdAt);
  const endsAt = since + ABSOLUTE * 1000;
  user.signins.push({ browser: browser.copy(site), password, since, endsAt, status: user.isCrowded ? "open" : "live" });
}

function hold(user, bearer) {
  user.bearers.push({ ...bearer, endsAt: Date.now() + 24 * HOUR * 1000, status: user.isCrowded ? "open" : "live" });
}

const tokensOf = (user) => [...user.signins, ...user.bearers];

async function checkBearer({ text }) {
  const { json } = await site.browser().post("/verify/token", { token: text, resource: API }, AS_BACKEND);
  return { status: json.valid ? 200 : 401, json };
}

async function probe(signin) {
  const wasDead = signin.status === "dead";
  const reply = await (signin.browser ? signin.browser.get("/session") : checkBearer(signin));
  if (wasDead) expect(reply.status, "a revoked token passed").toBeOneOf([401, 403]);
  return reply;
}

/** The guarantee: what existed when the call began is refused the moment it has answered, whatever else is running. */
async function revoking(user, signins, call, actor) {
  const [doomed, actorWasDead] = [signins.filter(({ status }) => status !== "dead"), actor?.status === "dead"];
  const reply = await call();
  if (actorWasDead) expect(reply.status, "a revoked sign-in made a change").toBeOneOf([401, 403, 503]);
  for (const signin of doomed) {
    if (reply.status === 200) signin.status = "dead";
    else if (user.isCrowded && signin.status === "live") signin.status = "open";
  }
  await Promise.all(doomed.map(probe));
  return reply;
}

/** With nothing running: learns what overlapping calls left open, and holds the Worker to all the rest. */
async function settle(user) {
  if (user.wasCutOff) await site.deliver();
  // A mark that a dead Worker left would keep the tokens from making copies for the rest of the run.
  await query("DELETE FROM marks WHERE uid = ?", user.uid);
  const { user: stored } = await ok(site.operator().get(`/admin/users/${user.uid}`));
  if (user.isCrowded) user.suspended = stored.suspended;
  expect(stored.suspended).toBe(user.suspended);

  if (user.candidates.length > 0) {
    const [known, working] = [[user.password, ...user.candidates.splice(0)], []];
    for (const password of known)
      if ((await tryLogin(site, user.email, password)).status !== 401) working.push(password);
    expect(working, "exactly one password works").toHaveLength(1);
    const acknowledged = known
      .slice(1)
      .filter((password) => user.signins.some((signin) => signin.password === password));
    if (acknowledged.length > 0) expect(working[0], "an acknowledged change was lost").not.toBe(user.password);
    user.oldPasswords.push(...known.filter((password) => password !== working[0]).reverse());
    [user.password] = working;
  }
  for (const signin of tokensOf(user)) {
    if (signin.password !== user.password || user.suspended) signin.status = "dead";
    const { status, json } = await probe(signin);
    if (status === 200) expect(json.user.name, "a sign-in showed an old name").toBe(stored.name);
    if (signin.status === "open") signin.status = status === 200 ? "live" : "dead";
    if (signin.status === "live") expect(status, "a valid sign-in was refused").toBe(200);
  }
}

async function runStep(users, { actions, seconds }) {
  for (const [index, user] of users.entries()) {
    const own = actions.filter(({ who }) => who === index);
    const isFaulty = own.some(({ through }) => FAULTY.includes(through));
    user.isCrowded = isFaulty || (own.length > 1 && own.some(({ name }) => CHANGES.includes(name)));
    user.wasCutOff = own.some(({ through }) => through === "cutOff");
  }
  const running = actions.map(async ({ name, who, which, delayMs, through, victim }) => {
    const user = users[who];
    const [signin, other] = [which, victim].map((back) => user.signins.at(-1 - (back % user.signins.length)));
    await scheduler.wait(delayMs);
    const [{ status, text }, expected] = await ACTIONS[name](user, signin, WORKERS[through](other, delayMs % 10));
    if (!(status === 503 && FAULTY.includes(through))) expect(status, text).toBeLessThan(500);
    if (!user.isCrowded) expect(status, `${name}: ${text}`).toBeOneOf(expected === "refused" ? [401, 403] : [expected]);
  });
  const failure = (await Promise.allSettled(running)).find(({ status }) => status === "rejected");
  if (failure) throw failure.reason;
  for (const user of users) await settle(user);

  passTime(seconds);
  for (const signin of users.flatMap(({ signins }) => signins)) {
    if (seconds > 10) await putToSleep(signin.browser.tokenId);
    if (seconds > IDLE || Date.now() > signin.endsAt) signin.status = "dead";
  }
  for (const bearer of users.flatMap(({ bearers }) => bearers)) {
    if (seconds > 10) await putToSleep(tokenIdOf(bearer.text));
    if (Date.now() > bearer.endsAt) Object.assign(bearer, { status: "dead", hasExpired: true });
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
    signins: [],
    bearers: [],
    candidates: [],
    oldPasswords: [],
  };
  admit(user, browser, await browser.get("/session"), HASH);
  for (const make of [ACTIONS.makeKey, ACTIONS.grant]) await make(user, user.signins[0], site);
  return user;
}

const action = fc.record({
  name: fc.constantFrom(...Object.keys(ACTIONS), "signIn", "signIn", "signIn", "check", "unsuspend"),
  who: fc.constantFrom(0, 0, 0, 1),
  which: fc.constantFrom(0, 0, 1, 2),
  delayMs: fc.nat(15),
  through: fc.constantFrom(...Object.keys(WORKERS), "sound", "sound", "sound"),
  victim: fc.nat(2),
});
const step = fc.record({
  actions: fc.array(action, { minLength: 1, maxLength: 4 }),
  seconds: fc.constantFrom(0, 0, 0, 5, 16, 301, 13 * HOUR, 13 * HOUR, 25 * HOUR),
});

test.each([1, 2, 3, 4])(
  "nothing revoked passes once the call has answered, nothing valid is refused: %i",
  async (seed) => {
    vi.spyOn(console, "error").mockReturnValue();
    const holds = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 12 }), async (steps) => {
      const users = [await newUser(), await newUser()];
      for (const each of steps) await runStep(users, each);
    });
    await fc.assert(holds, { seed, numRuns: 5, endOnFailure: true });
  },
);
