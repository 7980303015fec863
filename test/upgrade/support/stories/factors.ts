/** Passkeys, authenticator apps, recovery codes, and an operator, who needs a second factor. */
import assert from "node:assert/strict";
import { TOTP } from "otpauth";
import { newPasskey } from "../../../support/passkey.ts";
import { installAuthenticator } from "../authenticator.ts";
import { rejects } from "../recorder.ts";

export async function factorsStory({ admin, browser, checkSession, now, post, signIn, signUp }) {
  const challengeFor = (person) => signIn(person).catch((error) => error.challenge);
  const codeOf = (app) => app.generate({ timestamp: now() });

  const bob = await signUp({ email: "bob@example.com" });
  const { publicUrl } = await bob.auth.config();
  const touch = Promise.withResolvers();
  const { prompted } = await installAuthenticator(publicUrl, touch.promise);
  const passkey = await bob.auth.addPasskey({ name: "Laptop" });
  const passkeyLogin = browser().loginWithPasskey();
  await prompted;

  const kim = await signUp({ email: "kim@example.com" });
  const registration = await post("/passkeys/register/options", {}, { auth: kim.auth });
  const kimApp = new TOTP({ secret: (await kim.auth.setupTotp()).secret });

  const cat = await signUp({ email: "cat@example.com" });
  const catApp = new TOTP({ secret: (await cat.auth.setupTotp()).secret });
  const recoveryCodes = await cat.auth.enableTotp({ code: codeOf(catApp) });
  await browser().secondFactor({ challenge: await challengeFor(cat), code: recoveryCodes[0] });
  const pendingChallenge = await challengeFor(cat);
  const exhaustedChallenge = await challengeFor(cat);
  for (let guess = 0; guess < 5; guess++) {
    await assert.rejects(browser().secondFactor({ challenge: exhaustedChallenge, code: "000000" }));
  }

  const oli = await signUp({ email: "oli@example.com" });
  const oliApp = new TOTP({ secret: (await oli.auth.setupTotp()).secret });
  const [oliRecoveryCode] = await oli.auth.enableTotp({ code: codeOf(oliApp) });
  const twoFactors = browser();
  await twoFactors.secondFactor({ challenge: await challengeFor(oli), code: oliRecoveryCode });
  await admin().setRoles(oli.uid, ["operator", "billing"]);
  await admin(twoFactors).setRoles(kim.uid, ["support"]);

  return {
    afterSchedule: {
      async "a passkey signs in with a pending challenge"() {
        touch.resolve();
        await passkeyLogin;
        await bob.auth.renamePasskey(passkey.id, "Phone");
        await bob.auth.account();
        await bob.auth.removePasskey(passkey.id);
      },
      async "a pending passkey registration can be completed"() {
        const { id, key, options } = registration;
        const credential = await (await newPasskey(publicUrl)).create(options);
        assert.ok((await post("/passkeys/register", { id, key, credential }, { auth: kim.auth })).success);
      },
      async "a pending authenticator setup can be completed"() {
        await kim.auth.enableTotp({ code: codeOf(kimApp) });
      },
      "a challenge with too many wrong codes rejects the right code": () =>
        assert.rejects(browser().secondFactor({ challenge: exhaustedChallenge, code: codeOf(catApp) })),
      "an authenticator code completes a pending second-factor challenge": () =>
        browser().secondFactor({ challenge: pendingChallenge, code: codeOf(catApp) }),
      async "an unused recovery code works, and a used one does not"() {
        const [auth, challenge] = [browser(), await challengeFor(cat)];
        await rejects(auth.secondFactor({ challenge, code: recoveryCodes[0] }), "invalid_credentials");
        await auth.secondFactor({ challenge, code: recoveryCodes[1] });
        await auth.renewRecoveryCodes();
        await auth.disableTotp();
      },
      async "a user's roles pass a session check"() {
        await checkSession(oli.auth, { role: "billing" });
        await checkSession(oli.auth, { role: "support" }, "forbidden");
      },
      async "an operator can use the admin API, but only from a session that had two factors"() {
        await admin(twoFactors).users({ role: "support" });
        await rejects(admin(oli.auth).users(), "second_factor_missing");
      },
      async "the event log names the operator who made a change, and the daily counts are kept"() {
        assert.equal((await admin().events({ by: oli.uid })).events.length, 1);
        await admin().stats({ days: 1 });
      },
    },
  };
}
