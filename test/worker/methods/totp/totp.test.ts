import { Secret } from "otpauth";
import { describe, expect, test, vi } from "vitest";
import { findTimeStep } from "../../../../src/worker/methods/totp/totp.ts";
import { DAY, MINUTE, passTime } from "../../support/clock.ts";
import {
  enrolTotp,
  eventsOf,
  NEW_HASH,
  ok,
  requestLink,
  signUp,
  tally,
  times,
  tryLogin,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { GONE, storedIn } from "../../support/storage.ts";

const site = openSite();
const WRONG = "401 invalid_credentials";

async function signUpWithTotp() {
  const ann = await signUp(site);
  const challenge = async (targetSite = site) => (await tryLogin(targetSite, ann.email)).json.challenge;
  const submitCode = async (code, existingChallenge) =>
    site.browser().post("/second-factor", { ...(existingChallenge ?? (await challenge())), code });
  return { ann, challenge, submitCode, ...(await enrolTotp(ann)) };
}

test.each([
  [59, "287082"],
  [1111111109, "081804"],
  [1111111111, "050471"],
  [1234567890, "005924"],
  [2000000000, "279037"],
  [20000000000, "353130"],
])("at %i s, RFC 6238's SHA-1 secret gives %s", (seconds, code) => {
  const secrets = { secret: Secret.fromUTF8("12345678901234567890").base32 };
  const now = vi.spyOn(Date, "now").mockReturnValue(seconds * 1000);
  expect(findTimeStep(secrets, code, 1)).toBe(Math.floor(seconds / 30));
  now.mockReturnValue((seconds + 60) * 1000);
  expect(findTimeStep(secrets, code, 1)).toBeUndefined();
});

describe("setting up an authenticator app", () => {
  test("changes nothing until the user enters a valid code", async () => {
    const ann = await signUp(site);
    const { secret, uri } = await ok(ann.post("/totp/setup"));
    expect(uri).toMatch(new RegExp(`^otpauth://totp/Splitkey:.*secret=${secret}`));
    const { outcome, json } = await ann.post("/totp/enable", { code: "12345" });
    expect(outcome).toBe("400 invalid_request");
    expect(json.error.field).toBe("code");
    await ok(tryLogin(site, ann.email));
  });

  test("is rejected while one is enabled, and removing the app also removes the recovery codes", async () => {
    const { ann, submitCode, nextCode } = await signUpWithTotp();
    expect((await ann.post("/totp/setup")).outcome).toBe("409 conflict");
    await ok(submitCode(nextCode()));
    await ok(ann.delete("/totp"));
    expect(await ok(ann.get("/account"))).toMatchObject({ hasTotp: false, recoveryCodesLeft: 0 });
    await ok(tryLogin(site, ann.email));
    expect(await eventsOf(ann)).toEqual(expect.arrayContaining(["totp_enabled", "totp_disabled"]));
    expect(await site.mailsTo(ann.email)).toHaveLength(3);
  });

  test("is not possible while TOTP_ENABLED is off, but users who have one must still enter a code", async () => {
    const { ann, challenge, nextCode } = await signUpWithTotp();
    const off = site.with({ TOTP_ENABLED: "false" });
    expect((await ann.copy(off).post("/totp/setup")).outcome).toBe("404 not_found");
    await ok(off.browser().post("/second-factor", { ...(await challenge(off)), code: nextCode() }));
  });
});

describe("a second-factor challenge", () => {
  test("comes without a cookie or session key, preserves `remember`, and works only once", async () => {
    const { ann, submitCode, nextCode } = await signUpWithTotp();
    const browser = site.browser();
    const { outcome, json } = await browser.post("/magic-link/confirm", {
      ...(await requestLink(ann, "magic-link")),
      remember: true,
    });
    expect(outcome).toBe("401 second_factor_required");
    expect(json.challenge.methods).toEqual(["totp", "recovery"]);
    expect(browser.sid).toBeUndefined();
    expect(json.key).toBeUndefined();
    expect((await ok(submitCode(nextCode(), json.challenge))).session).toMatchObject({
      method: "magic-link",
      remember: true,
    });
    expect((await submitCode(nextCode(), json.challenge)).outcome).toBe("400 invalid_link");
    expect(await storedIn(json.challenge.id)).toEqual(GONE);
  });

  test("expires after five minutes, or when the UserToken is replaced", async () => {
    const { ann, challenge, submitCode, nextCode } = await signUpWithTotp();
    const old = await challenge();
    passTime(5 * MINUTE);
    expect((await submitCode(nextCode(), old)).outcome).toBe("400 invalid_link");
    const revoked = await challenge();
    await ok(ann.post("/logout/everywhere"));
    expect((await submitCode(nextCode(), revoked)).outcome).toBe("400 invalid_link");
  });

  test("delays a password reset, so access to the mailbox alone changes nothing", async () => {
    const { ann, submitCode, nextCode } = await signUpWithTotp();
    const { json } = await site
      .browser()
      .post("/password/reset", { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH });
    expect(await ann.check()).toBe("200");
    expect((await tryLogin(site, ann.email, NEW_HASH)).outcome).toBe(WRONG);
    await ok(submitCode(nextCode(), json.challenge));
    expect(await ann.check()).toBe("401 unauthenticated");
    expect((await tryLogin(site, ann.email, NEW_HASH)).outcome).toBe("401 second_factor_required");
  });
});

describe("a TOTP code", () => {
  test("works only once, even for concurrent requests, and the code that enabled TOTP cannot be reused", async () => {
    const ann = await signUp(site);
    const now = vi.spyOn(Date, "now").mockReturnValue(Date.now());
    const { app } = await enrolTotp(ann);
    const submitCode = async (code) =>
      site.browser().post("/second-factor", { ...(await tryLogin(site, ann.email)).json.challenge, code });
    expect((await submitCode(app.generate())).outcome).toBe(WRONG);
    now.mockRestore();
    passTime(30);
    const code = app.generate();
    expect(await tally(times(4, () => submitCode(code)))).toEqual({ 200: 1, [WRONG]: 3 });
    expect((await submitCode(code)).outcome).toBe(WRONG);
  });

  test.each([
    (code) => ` ${code.slice(0, 3)} ${code.slice(3)}\n`,
    (code) => `${code.slice(0, 3)}-${code.slice(3)}`,
    (code) => code.replace(/\d/g, (digit) => "０１２３４５６７８９"[digit]),
  ])("is accepted with spaces, a hyphen or full-width digits (%#)", async (format) => {
    const { submitCode, nextCode } = await signUpWithTotp();
    expect((await submitCode(format(nextCode()))).outcome).toBe("200");
  });

  test("that is wrong or malformed counts towards the limits of five per challenge and twenty a day, and removes nothing", async () => {
    const { ann, challenge, submitCode, nextCode } = await signUpWithTotp();
    for (const bad of ["", "abc", "0000000", "AAAA-AAAA-AAAA"]) {
      const existingChallenge = await challenge();
      expect(await tally(times(7, () => submitCode(bad, existingChallenge)))).toEqual({
        [WRONG]: 5,
        "429 rate_limited": 2,
      });
    }
    expect((await submitCode(nextCode())).outcome).toBe("429 rate_limited");
    expect(await ok(ann.get("/account"))).toMatchObject({ hasTotp: true, recoveryCodesLeft: 10 });
    passTime(DAY);
    await ok(submitCode(nextCode()));
  });
});

describe("recovery codes", () => {
  test("are ten codes of 120 bits, each works only once, even concurrently, and common typing variations are accepted", async () => {
    const { ann, submitCode, recoveryCodes } = await signUpWithTotp();
    expect(new Set(recoveryCodes).size).toBe(10);
    for (const code of recoveryCodes) expect(code).toMatch(/^([0-9A-HJKMNP-TV-Z]{4}-){5}[0-9A-HJKMNP-TV-Z]{4}$/);
    expect(await tally(times(3, () => submitCode(recoveryCodes[0])))).toEqual({ 200: 1, [WRONG]: 2 });
    await ok(submitCode(recoveryCodes[1].toLowerCase().replaceAll("-", " ").replaceAll("0", "o").replaceAll("1", "l")));
    expect((await ok(ann.get("/account"))).recoveryCodesLeft).toBe(8);
  });

  test("stop working when new ones are generated", async () => {
    const { ann, submitCode, recoveryCodes: old } = await signUpWithTotp();
    const { recoveryCodes } = await ok(ann.post("/totp/recovery-codes"));
    expect((await submitCode(old[0])).outcome).toBe(WRONG);
    expect((await submitCode(recoveryCodes[0])).outcome).toBe("200");
  });

  test("of one user do not work for another", async () => {
    const [ann, bob] = [await signUpWithTotp(), await signUpWithTotp()];
    expect((await ann.submitCode(bob.recoveryCodes[0])).outcome).toBe(WRONG);
  });
});
