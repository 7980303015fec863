/** Passwords, usernames, sessions, suspension and the limit on wrong passwords. */
import assert from "node:assert/strict";
import { assertSignedOut, rejects } from "../recorder.ts";

/** As typed: neither the email address nor the password is in canonical form. */
const ANN = { email: " Ann@Bücher.example", password: "cafe\u0301 au lait 🥐 matin" };

export async function accountsStory({ admin, browser, checkSession, during, linkTo, signIn, signUp }) {
  const profile = { name: "Ann", locale: "de", timezone: "Europe/Berlin" };
  const ann = await signUp({ ...ANN, ...profile }, "ann@xn--bcher-kva.example");
  const guesser = browser();
  for (let guess = 0; guess < 10; guess++) await assert.rejects(guesser.login({ ...ann, password: "a guess" }));

  const hal = await signUp({ email: "hal@example.com" });
  await admin().suspend(hal.uid);

  const uma = await signUp({ email: "uma@example.com" });
  await uma.auth.setUsername({ username: "Uma.K", currentPassword: uma.password });
  await uma.auth.changeEmail({ email: "uma@example.org", currentPassword: uma.password });
  const umaEmailChange = await linkTo("uma@example.org", "confirm-email");
  const signInAsUma = () => browser().login({ username: "UMA.k", password: uma.password });

  const ned = await signUp({ email: "ned@example.com" });
  await ned.auth.session();

  const unreachable = browser();
  let loggedOut = null;
  return {
    person: { ...ANN, uid: ann.uid, auth: ann.auth },

    async justBeforeUpgrade() {
      const auth = await signIn(ann);
      loggedOut = browser(auth);
      await auth.logout();

      // This session is never checked, so its token has no cached user and only its row in D1 says that it has ended.
      const { session } = await unreachable.login(ANN);
      const conditions = { tokensUnreachable: true, queue: "held" };
      await during(conditions, () => rejects(ann.auth.endSession(session.handle), "unavailable"));
    },

    beforeJobs: {
      async "a session is still valid, and exports the whole account"() {
        assert.ok(await ann.auth.session());
        await ann.auth.exportAccount();
      },
      "a revoked session stays revoked": () => assertSignedOut(loggedOut),
      "a revoked session whose token could not be reached stays revoked": () =>
        checkSession(unreachable, {}, "revoked"),
    },

    afterSchedule: {
      "a password signs in": async () => (await signIn(ann)).session(),
      "a network that guessed too many passwords is still locked out": () =>
        rejects(guesser.login(ann), "rate_limited"),
      async "a username signs in, and is still taken"() {
        await signInAsUma();
        await rejects(ned.auth.setUsername({ username: "uma.k", currentPassword: ned.password }), "username_taken");
      },
      async "a username still signs in after a pending change of email address is confirmed"() {
        await uma.auth.confirmEmailChange({ link: umaEmailChange });
        await signInAsUma();
      },
      async "a suspended user stays suspended until the operator lifts the suspension"() {
        await checkSession(hal.auth, {}, "suspended");
        await admin().user(hal.uid);
        await admin().unsuspend(hal.uid);
        await (await signIn(hal)).deleteAccount();
      },
      async "signing out everywhere ends an existing session that has a cached user"() {
        await (await signIn(ned)).logoutEverywhere();
        await assertSignedOut(ned.auth);
      },
    },
  };
}
