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
import { bringUser, MOVING, OLD_PASSWORD, tryTyped } from "../../support/imported.ts";
import {
  askForLink,
  askToMove,
  enrolTotp,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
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

async function withCode({ site, email }, code) {
  const browser = site.browser();
  await ok(browser.post("/second-factor", { ...(await tryLogin(site, email)).json.challenge, code }));
  return browser;
}

async function withPasskey(passkey) {
  const browser = lax.browser();
  await ok(tryPasskey(browser, passkey));
  return browser;
}

describe("an account with no second factor", () => {
  test.each([enrolTotp, addPasskey])("sets one up by %o, which completes that sign-in alone", async (setUp) => {
    const ann = await signUp(site);
    const other = await signInAgain(ann);
    expect([await ann.check(), (await ok(ann.get("/account"))).secondFactorMissing]).toEqual([MISSING, true]);
    await setUp(ann);
    await putToSleep(ann.tokenId);
    expect([await ann.check(), await other.check()]).toEqual(["200", MISSING]);
    expect(await ok(ann.get("/account"))).not.toHaveProperty("secondFactorMissing");
  });

  test("brings its imported password under both names before it has one, and not after", async () => {
    const ann = await bringUser(site.with(MOVING), { username: "both" });
    const hashes = { passwordHash: HASH, usernamePasswordHash: NEW_HASH };
    await ok(tryTyped(ann));
    await ok(ann.post("/password/sync", hashes));
    await addPasskey(ann);
    const other = ann.site.browser();
    await ok(other.post("/login", { username: "both", passwordHash: NEW_HASH }));
    expect((await other.post("/password/sync", hashes)).outcome).toBe(MISSING);
  });

  test("first proves its address, and may correct it", async () => {
    const ann = await signUp(site, { verified: false });
    expect((await ann.post("/totp/setup")).outcome).toBe("403 email_unverified");
    await ok(ann.post("/email/resend"));
    const { secondFactorMissing } = await ok(ann.post("/email/change/confirm", await askToMove(ann, newAddress())));
    expect([secondFactorMissing, await ann.check()]).toEqual([true, MISSING]);
  });

  test.each(["app", "passkey"])("gets no %s from a sign-in that another has overtaken", async (kind) => {
    const ann = await signUp(site);
    const thief = await signInAgain(ann);
    const app = new TOTP(await ok(thief.post("/totp/setup")));
    const { options, ...ref } = await ok(thief.post("/passkeys/register/options"));
    const credential = await (await newPasskey(site.url)).create(options);
    const look = holdNextAnswer(QUERY.readSecondFactors);
    const late =
      kind === "app"
        ? thief.post("/totp/enable", { code: app.generate() })
        : thief.post("/passkeys/register", { ...ref, credential });
    await look.reached();
    await addPasskey(ann);
    look.release();
    expect([(await late).outcome, await thief.check()]).toEqual([MISSING, MISSING]);
  });
});

describe("an account with a passkey", () => {
  test("opens to that passkey, and to no password, link, reset or provider", async () => {
    const acme = await mockProvider({ options: { trustEmail: true } });
    const ann = await signUp(site.with(acme.variables));
    const passkey = await addPasskey(ann);
    const ways = [
      (browser) => browser.post("/login", { email: ann.email, passwordHash: HASH }),
      async (browser) => browser.post("/magic-link/confirm", await askForLink(ann, "magic-link")),
      async (browser) =>
        browser.post("/password/reset", { ...(await askForLink(ann, "reset")), passwordHash: NEW_HASH }),
      (browser) => signInThrough(browser, acme, { sub: ann.uid, email: ann.email, email_verified: true }),
    ];
    for (const enter of ways) {
      const browser = ann.site.browser();
      expect((await ok(enter(browser))).secondFactorMissing).toBe(true);
      const tries = [
        browser.get("/session"),
        browser.post("/totp/setup"),
        browser.post("/openid/acme/start", { link: true }),
      ];
      expect(await tally(tries)).toEqual({ [MISSING]: 3 });
      await ok(tryPasskey(browser, passkey));
      expect(await browser.check()).toBe("200");
    }
  });

  test("gets no provider from someone who has only its mailbox, unlike one with no factor", async () => {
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

  test("keeps its imported password from someone who has only that, unlike one with no factor", async () => {
    const moving = site.with(MOVING);
    const [ann, bob] = [await bringUser(moving), await bringUser(moving)];
    await ok(ann.post("/magic-link/confirm", await askForLink(ann, "magic-link")));
    await addPasskey(ann);
    const replaced = [];
    for (const { email } of [ann, bob]) {
      await ok(moving.browser().post("/login", { email, password: OLD_PASSWORD, passwordHash: NEW_HASH }));
      replaced.push((await tryLogin(moving, email, NEW_HASH)).status === 200);
    }
    expect(replaced).toEqual([false, true]);
  });

  test("may set an app up while passkeys are off", async () => {
    const ann = await signUp(site);
    await addPasskey(ann);
    const later = await signInAgain({ ...ann, site: site.with({ PASSKEYS_ENABLED: "false" }) });
    await enrolTotp(later);
    expect(await later.check()).toBe("200");
  });
});

describe("a sign-in", () => {
  test("records its factors while none are required, and keeps them when it is reissued", async () => {
    const ann = await signUp(lax);
    const passkey = await addPasskey(ann);
    const { nextCode, recoveryCodes } = await enrolTotp(ann);
    const browsers = [
      ann,
      await withPasskey(passkey),
      await withCode(ann, recoveryCodes[0]),
      await withCode(ann, nextCode()),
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

  test("that an earlier release stored had two factors only if it came by passkey", async () => {
    const ann = await signUp(lax);
    const browsers = [await withPasskey(await addPasskey(ann)), await withCode(ann, (await enrolTotp(ann)).nextCode())];
    for (const { tokenId } of browsers) {
      const stub = env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(tokenId));
      await runInDurableObject(stub, (token) => {
        const { twoFactors: _, ...released } = token.record;
        return token.create(released);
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
    expect([await ann.check(), await other.check(), calls.length]).toEqual(["200", MISSING, 0]);
  });
});

test.each(["user", "full", "fresh"])(
  "at level %s, an app's backend gets a released reason, a detail and no user",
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
