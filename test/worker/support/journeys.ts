import { runUntilCallback, signInThrough } from "../methods/providers/login-steps.ts";
import { mockProvider } from "../methods/providers/mock-provider.ts";
import { addPasskey, tryPasskey } from "./authenticator.ts";
import { HOUR, passTime } from "./clock.ts";
import { ask, inviteTo, join, makeOrg, TEAMS } from "./orgs.ts";
import {
  askForLink,
  askToMove,
  enrolTotp,
  HASH,
  hashOf,
  NEW_HASH,
  newAddress,
  ok,
  signInAgain,
  signUp,
  tryLogin,
} from "./people.ts";
import { query } from "./storage.ts";

const count = async (from, ...values) => (await query(`SELECT 1 FROM ${from}`, ...values)).length;
const events = ({ uid }, type) => count("events WHERE uid = ? AND type = ?", uid, type);
const opens = async (site, email, hash) => (await tryLogin(site, email, hash)).status === 200;
const isIn = async (browser) => (await browser.get("/account")).status === 200;

/** A user with a second sign-in, which holds a copy. */
async function busyUser(site, options) {
  const ann = await signUp(site, options);
  const other = await signInAgain(ann);
  await ok(other.get("/account"));
  return { ann, other };
}

/** An organisation whose `member` holds a copy. */
async function busyTeam(site) {
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const bob = await join(owner, org);
  await ask(bob, { org: org.id });
  const state = async () => [await ask(bob, { org: org.id }), (await ok(bob.get("/orgs"))).orgs.length];
  return { owner, org: { ...org, member: bob.uid }, state };
}

/** A way in that changes nothing else: the index row and the event come together. */
function signingIn(ann, act, again) {
  const actor = ann.site.browser();
  const state = async () => [await count("signins WHERE uid = ? AND revoked = 0", ann.uid), await events(ann, "login")];
  const goOn = async (_, succeeded) => ok(succeeded ? actor.get("/session") : again(actor));
  return { site: ann.site, actor, act: () => act(actor), state, states: { before: [1, 1], after: [2, 2] }, goOn };
}

function changingPassword({ ann, other }, type, actor, act, again) {
  const { site, email } = ann;
  const state = async () => [
    await isIn(other),
    await events(ann, type),
    await opens(site, email, HASH),
    await opens(site, email, NEW_HASH),
  ];
  const states = { before: [true, 0, true, false], after: [false, 1, false, true] };
  return { site, actor, act, state, states, notice: /password/, goOn: (isDone) => isDone || ok(again()) };
}

/** A request that can simply be sent again. */
function repeatable(actor, act, state, states, notice) {
  return { site: actor.site, actor, act, state, states, notice, goOn: (isDone) => isDone || ok(act()) };
}

/**
 * Each prepares one request, `act`, by the browser `actor`. `state` must give `states.before` or `states.after`,
 * `notice` is the mail that comes with the change, and `goOn` is what the person does next.
 */
export const JOURNEYS = {
  async registering(open) {
    const [site, email] = [open(), newAddress()];
    const actor = site.browser();
    const act = () => actor.post("/register", { email, passwordHash: HASH });
    const state = async () => [
      await count("users WHERE email = ?", email),
      await count("events JOIN users USING (uid) WHERE email = ?", email),
    ];
    async function goOn(_, succeeded) {
      if (!succeeded) await ok(act());
      await ok(actor.post("/email/verify", { ...(await site.link(email, "verify")), passwordHash: HASH }));
    }
    return { site, actor, act, state, states: { before: [0, 0], after: [1, 1] }, goOn };
  },

  async verifying(open) {
    const { ann, other } = await busyUser(open(), { verified: false });
    const [{ site, email }, actor] = [ann, ann.site.browser()];
    const link = await site.link(email, "verify");
    const state = async () => [await other.check(), await events(ann, "email_verified")];
    async function goOn(isDone) {
      if (isDone) return ok(tryLogin(site, email));
      await ok(ann.post("/email/resend"));
      await ok(ann.post("/email/verify", await site.link(email, "verify")));
    }
    const act = () => actor.post("/email/verify", { ...link, passwordHash: HASH });
    return { site, actor, act, state, states: { before: ["403 email_unverified", 0], after: ["200", 1] }, goOn };
  },

  async "signing in with a password"(open) {
    const ann = await signUp(open());
    const login = (browser) => browser.post("/login", { email: ann.email, passwordHash: HASH });
    return signingIn(ann, login, login);
  },

  async "signing in with a code"(open) {
    const ann = await signUp(open());
    async function askForCode(seed) {
      const attempt = hashOf(`${seed} ${ann.uid}`);
      await ok(ann.site.browser().post("/magic-link", { email: ann.email, attempt }));
      return { attempt, code: await ann.site.code(ann.email) };
    }
    async function enter(browser, code) {
      const link = await browser.post("/code", code);
      return link.status === 200 ? browser.post("/magic-link/confirm", link.json) : link;
    }
    const code = await askForCode("first");
    const again = async (browser) => enter(browser, await askForCode("second"));
    return signingIn(ann, (browser) => enter(browser, code), again);
  },

  async "signing in with a link"(open) {
    const ann = await signUp(open());
    const link = await askForLink(ann, "magic-link");
    const again = async (browser) => browser.post("/magic-link/confirm", await askForLink(ann, "magic-link"));
    return signingIn(ann, (browser) => browser.post("/magic-link/confirm", link), again);
  },

  async "signing in with a passkey"(open) {
    const ann = await signUp(open());
    const passkey = await addPasskey(ann);
    const { options, ...ref } = await ok(ann.post("/passkeys/login/options"));
    const body = { ...ref, credential: await passkey.get(options) };
    return signingIn(
      ann,
      (browser) => browser.post("/passkeys/login", body),
      (browser) => tryPasskey(browser, passkey),
    );
  },

  async "giving the second factor"(open) {
    const ann = await signUp(open());
    const { nextCode } = await enrolTotp(ann);
    const ask = async () => ({ ...(await tryLogin(ann.site, ann.email)).json.challenge, code: nextCode() });
    const body = await ask();
    return signingIn(
      ann,
      (browser) => browser.post("/second-factor", body),
      async (browser) => browser.post("/second-factor", await ask()),
    );
  },

  async "claiming an account through a provider"(open) {
    const acme = await mockProvider({ options: { trustEmail: true } });
    const { ann, other } = await busyUser(open(acme.variables), { verified: false });
    const [{ site, email, uid }, actor] = [ann, ann.site.browser()];
    const claims = { sub: uid, email, email_verified: true };
    const back = await runUntilCallback(actor, acme, claims);
    const state = async () => [
      await isIn(other),
      await opens(site, email, HASH),
      await count("identities WHERE uid = ?", uid),
    ];
    const states = { before: [true, true, 0], after: [false, false, 1] };
    return {
      site,
      actor,
      act: () => actor.post("/openid/finish", back),
      state,
      states,
      goOn: () => ok(signInThrough(actor, acme, claims)),
    };
  },

  async "a check that extends the sign-in"(open) {
    const ann = await signUp(open());
    passTime(HOUR);
    return repeatable(
      ann,
      () => ann.get("/session"),
      () => ann.check(),
      { after: "200" },
    );
  },

  async "asking for a reset"(open) {
    const { site, email } = await signUp(open());
    const actor = site.browser();
    const act = () => actor.post("/password/forgot", { email });
    const state = async () => (await site.links(email, "reset")).length > 0;
    async function goOn(isDone) {
      if (!isDone) await ok(act());
      await ok(actor.post("/password/reset", { ...(await site.link(email, "reset")), passwordHash: NEW_HASH }));
    }
    return { site, actor, act, state, states: { before: false, after: true }, goOn };
  },

  async resetting(open) {
    const busy = await busyUser(open());
    const [actor, link] = [busy.ann.site.browser(), await askForLink(busy.ann, "reset")];
    const reset = (ref) => actor.post("/password/reset", { ...ref, passwordHash: NEW_HASH });
    return changingPassword(
      busy,
      "password_reset",
      actor,
      () => reset(link),
      async () => reset(await askForLink(busy.ann, "reset")),
    );
  },

  async "changing the password"(open) {
    const busy = await busyUser(open());
    const act = () => busy.ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH });
    return changingPassword(busy, "password_changed", busy.ann, act, act);
  },

  async "confirming a new address"(open) {
    const { ann, other } = await busyUser(open());
    const [{ site }, moved] = [ann, newAddress()];
    const link = await askToMove(ann, moved);
    const state = async () => [
      await isIn(other),
      await opens(site, ann.email, HASH),
      await opens(site, moved, NEW_HASH),
    ];
    const states = { before: [true, true, false], after: [false, false, true] };
    const goOn = async (isDone) => isDone || ok(ann.post("/email/change/confirm", await askToMove(ann, moved)));
    return {
      site,
      actor: ann,
      act: () => ann.post("/email/change/confirm", link),
      state,
      states,
      notice: /address/,
      goOn,
    };
  },

  async "signing out"(open) {
    const ann = await signUp(open());
    const thief = ann.copy();
    const state = async () => [await isIn(thief), await events(ann, "logout")];
    return repeatable(ann, () => ann.post("/logout"), state, { before: [true, 0], after: [false, 1] });
  },

  async "signing out everywhere"(open) {
    const { ann, other } = await busyUser(open());
    const state = async () => [await isIn(other), await events(ann, "logout_everywhere")];
    return repeatable(ann, () => ann.post("/logout/everywhere"), state, { before: [true, 0], after: [false, 1] });
  },

  async suspending(open) {
    const { ann, other } = await busyUser(open());
    const operator = ann.site.operator();
    const state = async () => [
      await isIn(other),
      await opens(ann.site, ann.email, HASH),
      await events(ann, "account_suspended"),
    ];
    return repeatable(operator, () => operator.post(`/admin/users/${ann.uid}/suspend`), state, {
      before: [true, true, 0],
      after: [false, false, 1],
    });
  },

  async "accepting an invitation"(open) {
    const { ann, other } = await busyUser(open(TEAMS));
    const owner = await signUp(ann.site);
    const org = await makeOrg(owner);
    const link = await inviteTo(owner, org, ann.email);
    const state = async () => [
      await ask(other, { org: org.id }),
      await events(ann, "member_added"),
      await count("org_invitations WHERE org_id = ?", org.id),
    ];
    const states = { before: ["not_member", 0, 1], after: ["valid", 1, 0] };
    return repeatable(ann, () => ann.post("/invitations/accept", link), state, states);
  },

  async "removing a member"(open) {
    const { owner, org, state } = await busyTeam(open(TEAMS));
    const states = { before: ["valid", 1], after: ["not_member", 0] };
    return repeatable(owner, () => owner.delete(`/orgs/${org.id}/members/${org.member}`), state, states, /removed/);
  },

  async "deleting an organisation"(open) {
    const { owner, org, state } = await busyTeam(open(TEAMS));
    const states = { before: ["valid", 1], after: ["not_member", 0] };
    return repeatable(owner, () => owner.delete(`/orgs/${org.id}`), state, states, /organisations.*deleted/);
  },

  async "deleting the account"(open) {
    const { ann, other } = await busyUser(open());
    const state = async () => [
      await isIn(other),
      await events(ann, "register"),
      await opens(ann.site, ann.email, HASH),
    ];
    return repeatable(
      ann,
      () => ann.delete("/account"),
      state,
      { before: [true, 1, true], after: [false, 0, false] },
      /deleted/,
    );
  },
};
