import { createExecutionContext, runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { TOTP } from "otpauth";
import { describe, expect, test } from "vitest";
import { Splitkey } from "../../../../src/index.ts";
import { newPasskey } from "../../../support/passkey.ts";
import { signInThrough } from "../../methods/providers/login-steps.ts";
import { mockProvider } from "../../methods/providers/mock-provider.ts";
import { addPasskey, tryAddPasskey, tryPasskey } from "../../support/authenticator.ts";
import { countD1, holdNextAnswer } from "../../support/calls.ts";
import { IMPORT_SETTINGS, importUser, OLD_PASSWORD, tryPlaintextLogin } from "../../support/imported.ts";
import {
  enrolTotp,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
  tally,
  times,
  tryLogin,
} from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep } from "../../support/storage.ts";

const lax = openSite();
const site = lax.with({ REQUIRE_SECOND_FACTOR: "true" });
const MISSING = "403 second_factor_missing";

async function signInWithCode({ site, email }, code) {
  const browser = site.browser();
  await ok(browser.post("/second-factor", { ...(await tryLogin(site, email)).json.challenge, code }));
  return browser;
}

async function signInWithPasskey(passkey) {
  const browser = lax.browser();
  await ok(tryPasskey(browser, passkey));
  return browser;
}

describe("an account with no second factor", () => {
  test.each([enrolTotp, addPasskey])("can set one up with %o, which upgrades only that session", async (setUp) => {
    const ann = await signUp(site);
    const other = await signInAgain(ann);
    expect(await ann.check()).toBe(MISSING);
    expect((await ok(ann.get("/account"))).secondFactorMissing).toBe(true);
    await setUp(ann);
    await putToSleep(ann.tokenId);
    expect(await ann.check()).toBe("200");
    expect(await other.check()).toBe(MISSING);
    expect(await ok(ann.get("/account"))).not.toHaveProperty("secondFactorMissing");
  });

  test("can sync its imported password for email and username, but only until it has a second factor", async () => {
    const ann = await importUser(site.with(IMPORT_SETTINGS), { username: "both" });
    const hashes = { passwordHash: HASH, usernamePasswordHash: NEW_HASH };
    await ok(tryPlaintextLogin(ann));
    await ok(ann.post("/password/sync", hashes));
    await addPasskey(ann);
    const other = ann.site.browser();
    await ok(other.post("/login", { username: "both", passwordHash: NEW_HASH }));
    expect((await other.post("/password/sync", hashes)).outcome).toBe(MISSING);
  });

  test("must verify its email address first, and may correct that address", async () => {
    const ann = await signUp(site, { verified: false });
    expect((await ann.post("/totp/setup")).outcome).toBe("403 email_unverified");
    await ok(ann.post("/email/resend"));
    const { secondFactorMissing } = await ok(
      ann.post("/email/change/confirm", await requestEmailChange(ann, newAddress())),
    );
    expect(secondFactorMissing).toBe(true);
    expect(await ann.check()).toBe(MISSING);
  });

  test.each(["app", "passkey"])(
    "cannot add a factor (%s) from one session if another session adds one first",
    async (kind) => {
      const ann = await signUp(site);
      const thief = await signInAgain(ann);
      const app = new TOTP(await ok(thief.post("/totp/setup")));
      const { options, ...ref } = await ok(thief.post("/passkeys/register/options"));
      const credential = await (await newPasskey(site.url)).create(options);
      const factorsRead = holdNextAnswer(QUERY.readSecondFactors);
      const late =
        kind === "app"
          ? thief.post("/totp/enable", { code: app.generate() })
          : thief.post("/passkeys/register", { ...ref, credential });
      await factorsRead.reached();
      await addPasskey(ann);
      factorsRead.release();
      expect((await late).outcome).toBe(MISSING);
      expect(await thief.check()).toBe(MISSING);
    },
  );
});

describe("an account with a passkey", () => {
  test("gets full access with that passkey, but not with a password, link, reset or provider", async () => {
    const acme = await mockProvider({ options: { trustEmail: true } });
    const ann = await signUp(site.with(acme.variables));
    const passkey = await addPasskey(ann);
    const signInMethods = [
      (browser) => browser.post("/login", { email: ann.email, passwordHash: HASH }),
      async (browser) => browser.post("/magic-link/confirm", await requestLink(ann, "magic-link")),
      async (browser) =>
        browser.post("/password/reset", { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH }),
      (browser) => signInThrough(browser, acme, { sub: ann.uid, email: ann.email, email_verified: true }),
    ];
    for (const signIn of signInMethods) {
      const browser = ann.site.browser();
      expect((await ok(signIn(browser))).secondFactorMissing).toBe(true);
      const requests = [
        browser.get("/session"),
        browser.post("/totp/setup"),
        browser.post("/openid/acme/start", { link: true }),
      ];
      expect(await tally(requests)).toEqual({ [MISSING]: 3 });
      await ok(tryPasskey(browser, passkey));
      expect(await browser.check()).toBe("200");
    }
  });

  test("is not linked to a provider by email address alone, unlike an account with no second factor", async () => {
    const acme = await mockProvider({ options: { trustEmail: true } });
    const [ann, bob] = [await signUp(site.with(acme.variables)), await signUp(site.with(acme.variables))];
    await addPasskey(ann);
    const linked = [];
    for (const person of [ann, bob]) {
      await ok(
        signInThrough(person.site.browser(), acme, { sub: person.uid, email: person.email, email_verified: true }),
      );
      linked.push((await ok(person.get("/account"))).identities.length);
    }
    expect(linked).toEqual([0, 1]);
  });

  test("does not let the imported password alone replace its hash, unlike an account with no second factor", async () => {
    const importSite = site.with(IMPORT_SETTINGS);
    const [ann, bob] = [await importUser(importSite), await importUser(importSite)];
    await ok(ann.post("/magic-link/confirm", await requestLink(ann, "magic-link")));
    await addPasskey(ann);
    const replaced = [];
    for (const { email } of [ann, bob]) {
      await ok(importSite.browser().post("/login", { email, password: OLD_PASSWORD, passwordHash: NEW_HASH }));
      replaced.push((await tryLogin(importSite, email, NEW_HASH)).status === 200);
    }
    expect(replaced).toEqual([false, true]);
  });

  test("may set up an authenticator app while passkeys are disabled", async () => {
    const ann = await signUp(site);
    await addPasskey(ann);
    const later = await signInAgain({ ...ann, site: site.with({ PASSKEYS_ENABLED: "false" }) });
    await enrolTotp(later);
    expect(await later.check()).toBe("200");
  });
});

describe("a session", () => {
  test("records its factors while none are required, and keeps them when it is reissued", async () => {
    const ann = await signUp(lax);
    const passkey = await addPasskey(ann);
    const { nextCode, recoveryCodes } = await enrolTotp(ann);
    const browsers = [
      ann,
      await signInWithPasskey(passkey),
      await signInWithCode(ann, recoveryCodes[0]),
      await signInWithCode(ann, nextCode()),
    ];
    expect(await Promise.all(browsers.map((browser) => browser.copy(site).check()))).toEqual([
      MISSING,
      "200",
      "200",
      "200",
    ]);
    await ok(browsers[3].post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }));
    expect(await browsers[3].copy(site).check()).toBe("200");
  });

  test("stored by an earlier release counts as two factors only if it was created with a passkey", async () => {
    const ann = await signUp(lax);
    const browsers = [
      await signInWithPasskey(await addPasskey(ann)),
      await signInWithCode(ann, (await enrolTotp(ann)).nextCode()),
    ];
    for (const { tokenId } of browsers) {
      const stub = env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(tokenId));
      await runInDurableObject(stub, (token) => {
        const { twoFactors: _, ...oldRecord } = token.record;
        return token.create(oldRecord);
      });
    }
    expect(await Promise.all(browsers.map((browser) => browser.copy(site).check()))).toEqual(["200", MISSING]);
  });

  test("that removes the last factor must set up another", async () => {
    const ann = await signUp(site);
    const passkey = await addPasskey(ann);
    await enrolTotp(ann);
    await ok(ann.delete(`/passkeys/${passkey.id}`));
    expect(await ann.check()).toBe("200");
    await ok(ann.delete("/totp"));
    expect(await ann.check()).toBe(MISSING);
    await ok(tryAddPasskey(ann, passkey));
    expect(await ann.check()).toBe("200");
    await ok(ann.delete(`/passkeys/${passkey.id}`));
    expect(await ann.check()).toBe(MISSING);
  });

  test("ends when the operator clears the factors", async () => {
    const ann = await signUp(site);
    await addPasskey(ann);
    await ok(site.operator().post(`/admin/users/${ann.uid}/clear-factors`));
    expect(await ann.check()).toBe("401 unauthenticated");
  });

  test("is checked without D1, with one factor or two", async () => {
    const ann = await signUp(site);
    const other = await signInAgain(ann);
    await enrolTotp(ann);
    await Promise.all([ann.check(), other.check()]);
    const calls = countD1();
    expect(await ann.check()).toBe("200");
    expect(await other.check()).toBe(MISSING);
    expect(calls).toHaveLength(0);
  });
});

test.each(["user", "full", "fresh"])(
  "at level %s, an app's backend gets the reason notfound, a detail and no user",
  async (level) => {
    const [{ cookie, key }, unverified] = [await signUp(site), await signUp(site, { verified: false })];
    const binding = new Splitkey(createExecutionContext(), site.env);
    const verdicts = [
      await ok(site.browser().post("/verify/session", { cookie, key, level })),
      await binding.verifySession({ cookie, key, level }),
      await binding.verifyNavigation({ cookie, level }),
      await binding.verifyNavigation({ cookie: unverified.cookie, level: "user" }),
    ];
    expect(verdicts).toEqual(times(4, () => ({ valid: false, reason: "notfound", detail: "second_factor_missing" })));
  },
);
