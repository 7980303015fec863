import { runUntilCallback, signInThrough } from "../methods/providers/login-steps.ts";
import { mockProvider } from "../methods/providers/mock-provider.ts";
import { addPasskey, tryPasskey } from "./authenticator.ts";
import { HOUR, passTime } from "./clock.ts";
import { inviteTo, join, makeOrg, ORG_SETTINGS, verifySession } from "./orgs.ts";
import {
  enrolTotp,
  HASH,
  hashOf,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
  tryLogin,
} from "./people.ts";
import { query } from "./storage.ts";

const countRows = async (from, ...values) => (await query(`SELECT 1 FROM ${from}`, ...values)).length;
const countEvents = ({ uid }, type) => countRows("events WHERE uid = ? AND type = ?", uid, type);
const canSignIn = async (site, email, hash) => (await tryLogin(site, email, hash)).status === 200;
const isSignedIn = async (browser) => (await browser.get("/account")).status === 200;

/** A user with a second session, `other`, which has cached the user. */
async function userWithTwoSessions(site, options) {
  const ann = await signUp(site, options);
  const other = await signInAgain(ann);
  await ok(other.get("/account"));
  return { ann, other };
}

/** An organisation with a `member` whose session has cached the membership. */
async function orgWithMember(site) {
  const owner = await signUp(site);
  const org = await makeOrg(owner);
  const bob = await join(owner, org);
  await verifySession(bob, { org: org.id });
  const state = async () => ({
    access: await verifySession(bob, { org: org.id }),
    orgs: (await ok(bob.get("/orgs"))).orgs.length,
  });
  return { owner, org: { ...org, member: bob.uid }, state };
}

/** A sign-in that changes nothing else. The session's row and the login event must be written together. */
function signingIn(ann, act, retry) {
  const actor = ann.site.browser();
  const state = async () => ({
    sessions: await countRows("signins WHERE uid = ? AND revoked = 0", ann.uid),
    loginEvents: await countEvents(ann, "login"),
  });
  const recover = async (_, succeeded) => ok(succeeded ? actor.get("/session") : retry(actor));
  return {
    site: ann.site,
    actor,
    act: () => act(actor),
    state,
    states: { before: { sessions: 1, loginEvents: 1 }, after: { sessions: 2, loginEvents: 2 } },
    recover,
  };
}

function changingPassword({ ann, other }, type, actor, act, retry) {
  const { site, email } = ann;
  const state = async () => ({
    otherSignedIn: await isSignedIn(other),
    events: await countEvents(ann, type),
    oldPasswordWorks: await canSignIn(site, email, HASH),
    newPasswordWorks: await canSignIn(site, email, NEW_HASH),
  });
  const states = {
    before: { otherSignedIn: true, events: 0, oldPasswordWorks: true, newPasswordWorks: false },
    after: { otherSignedIn: false, events: 1, oldPasswordWorks: false, newPasswordWorks: true },
  };
  return {
    site,
    actor,
    act,
    state,
    states,
    notificationSubject: /password/,
    recover: (isDone) => isDone || ok(retry()),
  };
}

/** A request that can simply be sent again. */
function repeatable(actor, act, state, states, notificationSubject) {
  return { site: actor.site, actor, act, state, states, notificationSubject, recover: (isDone) => isDone || ok(act()) };
}

/**
 * Each scenario prepares one request for tests that make it fail part of the way through:
 * - `act` sends the request from the browser `actor`.
 * - `state` must then return either `states.before` or `states.after`.
 * - `notificationSubject` matches the notification email that comes with the change.
 * - `recover(isDone, succeeded)` is what the user does next, and must succeed.
 */
export const JOURNEYS = {
  async registering(openSite) {
    const [site, email] = [openSite(), newAddress()];
    const actor = site.browser();
    const act = () => actor.post("/register", { email, passwordHash: HASH });
    const state = async () => ({
      users: await countRows("users WHERE email = ?", email),
      events: await countRows("events JOIN users USING (uid) WHERE email = ?", email),
    });
    async function recover(_, succeeded) {
      if (!succeeded) await ok(act());
      await ok(actor.post("/email/verify", { ...(await site.link(email, "verify")), passwordHash: HASH }));
    }
    return {
      site,
      actor,
      act,
      state,
      states: { before: { users: 0, events: 0 }, after: { users: 1, events: 1 } },
      recover,
    };
  },

  async verifying(openSite) {
    const { ann, other } = await userWithTwoSessions(openSite(), { verified: false });
    const [{ site, email }, actor] = [ann, ann.site.browser()];
    const link = await site.link(email, "verify");
    const state = async () => ({ check: await other.check(), events: await countEvents(ann, "email_verified") });
    async function recover(isDone) {
      if (isDone) return ok(tryLogin(site, email));
      await ok(ann.post("/email/resend"));
      await ok(ann.post("/email/verify", await site.link(email, "verify")));
    }
    const act = () => actor.post("/email/verify", { ...link, passwordHash: HASH });
    return {
      site,
      actor,
      act,
      state,
      states: { before: { check: "403 email_unverified", events: 0 }, after: { check: "200", events: 1 } },
      recover,
    };
  },

  async "signing in with a password"(openSite) {
    const ann = await signUp(openSite());
    const login = (browser) => browser.post("/login", { email: ann.email, passwordHash: HASH });
    return signingIn(ann, login, login);
  },

  async "signing in with a code"(openSite) {
    const ann = await signUp(openSite());
    async function askForCode(seed) {
      const attempt = hashOf(`${seed} ${ann.uid}`);
      await ok(ann.site.browser().post("/magic-link", { email: ann.email, attempt }));
      return { attempt, code: await ann.site.code(ann.email) };
    }
    async function submitCode(browser, code) {
      const link = await browser.post("/code", code);
      return link.status === 200 ? browser.post("/magic-link/confirm", link.json) : link;
    }
    const code = await askForCode("first");
    const retry = async (browser) => submitCode(browser, await askForCode("second"));
    return signingIn(ann, (browser) => submitCode(browser, code), retry);
  },

  async "signing in with a link"(openSite) {
    const ann = await signUp(openSite());
    const link = await requestLink(ann, "magic-link");
    const retry = async (browser) => browser.post("/magic-link/confirm", await requestLink(ann, "magic-link"));
    return signingIn(ann, (browser) => browser.post("/magic-link/confirm", link), retry);
  },

  async "signing in with a passkey"(openSite) {
    const ann = await signUp(openSite());
    const passkey = await addPasskey(ann);
    const { options, ...ref } = await ok(ann.post("/passkeys/login/options"));
    const body = { ...ref, credential: await passkey.get(options) };
    return signingIn(
      ann,
      (browser) => browser.post("/passkeys/login", body),
      (browser) => tryPasskey(browser, passkey),
    );
  },

  async "giving the second factor"(openSite) {
    const ann = await signUp(openSite());
    const { nextCode } = await enrolTotp(ann);
    const answerChallenge = async () => ({ ...(await tryLogin(ann.site, ann.email)).json.challenge, code: nextCode() });
    const body = await answerChallenge();
    return signingIn(
      ann,
      (browser) => browser.post("/second-factor", body),
      async (browser) => browser.post("/second-factor", await answerChallenge()),
    );
  },

  async "claiming an account through a provider"(openSite) {
    const acme = await mockProvider({ options: { trustEmail: true } });
    const { ann, other } = await userWithTwoSessions(openSite(acme.variables), { verified: false });
    const [{ site, email, uid }, actor] = [ann, ann.site.browser()];
    const claims = { sub: uid, email, email_verified: true };
    const callback = await runUntilCallback(actor, acme, claims);
    const state = async () => ({
      otherSignedIn: await isSignedIn(other),
      passwordWorks: await canSignIn(site, email, HASH),
      identities: await countRows("identities WHERE uid = ?", uid),
    });
    const states = {
      before: { otherSignedIn: true, passwordWorks: true, identities: 0 },
      after: { otherSignedIn: false, passwordWorks: false, identities: 1 },
    };
    return {
      site,
      actor,
      act: () => actor.post("/openid/finish", callback),
      state,
      states,
      recover: () => ok(signInThrough(actor, acme, claims)),
    };
  },

  async "a check that extends the session"(openSite) {
    const ann = await signUp(openSite());
    passTime(HOUR);
    return repeatable(
      ann,
      () => ann.get("/session"),
      () => ann.check(),
      { after: "200" },
    );
  },

  async "asking for a reset"(openSite) {
    const { site, email } = await signUp(openSite());
    const actor = site.browser();
    const act = () => actor.post("/password/forgot", { email });
    const state = async () => (await site.links(email, "reset")).length > 0;
    async function recover(isDone) {
      if (!isDone) await ok(act());
      await ok(actor.post("/password/reset", { ...(await site.link(email, "reset")), passwordHash: NEW_HASH }));
    }
    return { site, actor, act, state, states: { before: false, after: true }, recover };
  },

  async resetting(openSite) {
    const sessions = await userWithTwoSessions(openSite());
    const [actor, link] = [sessions.ann.site.browser(), await requestLink(sessions.ann, "reset")];
    const reset = (ref) => actor.post("/password/reset", { ...ref, passwordHash: NEW_HASH });
    return changingPassword(
      sessions,
      "password_reset",
      actor,
      () => reset(link),
      async () => reset(await requestLink(sessions.ann, "reset")),
    );
  },

  async "changing the password"(openSite) {
    const sessions = await userWithTwoSessions(openSite());
    const act = () => sessions.ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH });
    return changingPassword(sessions, "password_changed", sessions.ann, act, act);
  },

  async "confirming a new email address"(openSite) {
    const { ann, other } = await userWithTwoSessions(openSite());
    const [{ site }, newEmail] = [ann, newAddress()];
    const link = await requestEmailChange(ann, newEmail);
    const state = async () => ({
      otherSignedIn: await isSignedIn(other),
      oldEmailWorks: await canSignIn(site, ann.email, HASH),
      newEmailWorks: await canSignIn(site, newEmail, NEW_HASH),
    });
    const states = {
      before: { otherSignedIn: true, oldEmailWorks: true, newEmailWorks: false },
      after: { otherSignedIn: false, oldEmailWorks: false, newEmailWorks: true },
    };
    const recover = async (isDone) =>
      isDone || ok(ann.post("/email/change/confirm", await requestEmailChange(ann, newEmail)));
    return {
      site,
      actor: ann,
      act: () => ann.post("/email/change/confirm", link),
      state,
      states,
      notificationSubject: /address/,
      recover,
    };
  },

  async "signing out"(openSite) {
    const ann = await signUp(openSite());
    const thief = ann.copy();
    const state = async () => ({ thiefSignedIn: await isSignedIn(thief), events: await countEvents(ann, "logout") });
    return repeatable(ann, () => ann.post("/logout"), state, {
      before: { thiefSignedIn: true, events: 0 },
      after: { thiefSignedIn: false, events: 1 },
    });
  },

  async "signing out everywhere"(openSite) {
    const { ann, other } = await userWithTwoSessions(openSite());
    const state = async () => ({
      otherSignedIn: await isSignedIn(other),
      events: await countEvents(ann, "logout_everywhere"),
    });
    return repeatable(ann, () => ann.post("/logout/everywhere"), state, {
      before: { otherSignedIn: true, events: 0 },
      after: { otherSignedIn: false, events: 1 },
    });
  },

  async suspending(openSite) {
    const { ann, other } = await userWithTwoSessions(openSite());
    const operator = ann.site.operator();
    const state = async () => ({
      otherSignedIn: await isSignedIn(other),
      passwordWorks: await canSignIn(ann.site, ann.email, HASH),
      events: await countEvents(ann, "account_suspended"),
    });
    return repeatable(operator, () => operator.post(`/admin/users/${ann.uid}/suspend`), state, {
      before: { otherSignedIn: true, passwordWorks: true, events: 0 },
      after: { otherSignedIn: false, passwordWorks: false, events: 1 },
    });
  },

  async "accepting an invitation"(openSite) {
    const { ann, other } = await userWithTwoSessions(openSite(ORG_SETTINGS));
    const owner = await signUp(ann.site);
    const org = await makeOrg(owner);
    const link = await inviteTo(owner, org, ann.email);
    const state = async () => ({
      access: await verifySession(other, { org: org.id }),
      events: await countEvents(ann, "member_added"),
      invitations: await countRows("org_invitations WHERE org_id = ?", org.id),
    });
    const states = {
      before: { access: "not_member", events: 0, invitations: 1 },
      after: { access: "valid", events: 1, invitations: 0 },
    };
    return repeatable(ann, () => ann.post("/invitations/accept", link), state, states);
  },

  async "removing a member"(openSite) {
    const { owner, org, state } = await orgWithMember(openSite(ORG_SETTINGS));
    const states = { before: { access: "valid", orgs: 1 }, after: { access: "not_member", orgs: 0 } };
    return repeatable(owner, () => owner.delete(`/orgs/${org.id}/members/${org.member}`), state, states, /removed/);
  },

  async "deleting an organisation"(openSite) {
    const { owner, org, state } = await orgWithMember(openSite(ORG_SETTINGS));
    const states = { before: { access: "valid", orgs: 1 }, after: { access: "not_member", orgs: 0 } };
    return repeatable(owner, () => owner.delete(`/orgs/${org.id}`), state, states, /organisations.*deleted/);
  },

  async "deleting the account"(openSite) {
    const { ann, other } = await userWithTwoSessions(openSite());
    const state = async () => ({
      otherSignedIn: await isSignedIn(other),
      events: await countEvents(ann, "register"),
      passwordWorks: await canSignIn(ann.site, ann.email, HASH),
    });
    return repeatable(
      ann,
      () => ann.delete("/account"),
      state,
      {
        before: { otherSignedIn: true, events: 1, passwordWorks: true },
        after: { otherSignedIn: false, events: 0, passwordWorks: false },
      },
      /deleted/,
    );
  },
};
