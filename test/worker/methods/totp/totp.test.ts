import { Secret } from "otpauth";
import { describe, expect, test, vi } from "vitest";
import { stepOfCode } from "../../../../src/worker/methods/totp/totp.ts";
import { DAY, MINUTE, passTime } from "../../support/clock.ts";
import { askForLink, enrolTotp, eventsOf, NEW_HASH, ok, signUp, tally, times, tryLogin } from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { GONE, storedIn } from "../../support/storage.ts";

const site = openSite();
const WRONG = "401 invalid_credentials";

async function enrolled() {
  const ann = await signUp(site);
  const challenge = async (where = site) => (await tryLogin(where, ann.email)).json.challenge;
  const answer = async (code, asked) =>
    site.browser().post("/second-factor", { ...(asked ?? (await challenge())), code });
  return { ann, challenge, answer, ...(await enrolTotp(ann)) };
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
  expect(stepOfCode(secrets, code, 1)).toBe(Math.floor(seconds / 30));
  now.mockReturnValue((seconds + 60) * 1000);
  expect(stepOfCode(secrets, code, 1)).toBeUndefined();
});

describe("setting up", () => {
  test("changes nothing until a first good code", async () => {
    const ann = await signUp(site);
    const { secret, uri } = await ok(ann.post("/totp/setup"));
    expect(uri).toMatch(new RegExp(`^otpauth://totp/Splitkey:.*secret=${secret}`));
    const { outcome, json } = await ann.post("/totp/enable", { code: "12345" });
    expect([outcome, json.error.field]).toEqual(["400 invalid_request", "code"]);
    await ok(tryLogin(site, ann.email));
  });

  test("again is refused while it is on, and removing it takes the recovery codes along", async () => {
    const { ann, answer, nextCode } = await enrolled();
    expect((await ann.post("/totp/setup")).outcome).toBe("409 conflict");
    await ok(answer(nextCode()));
    await ok(ann.delete("/totp"));
    expect(await ok(ann.get("/account"))).toMatchObject({ hasTotp: false, recoveryCodesLeft: 0 });
    await ok(tryLogin(site, ann.email));
    expect(await eventsOf(ann)).toEqual(expect.arrayContaining(["totp_enabled", "totp_disabled"]));
    expect(await site.mailsTo(ann.email)).toHaveLength(3);
  });

  test("switched off by its setting, still asks those who have it", async () => {
    const { ann, challenge, nextCode } = await enrolled();
    const off = site.with({ TOTP_ENABLED: "false" });
    expect((await ann.copy(off).post("/totp/setup")).outcome).toBe("404 not_found");
    await ok(off.browser().post("/second-factor", { ...(await challenge(off)), code: nextCode() }));
  });
});

describe("a challenge", () => {
  test("comes with no cookie or key, keeps remember, and works once", async () => {
    const { ann, answer, nextCode } = await enrolled();
    const browser = site.browser();
    const { outcome, json } = await browser.post("/magic-link/confirm", {
      ...(await askForLink(ann, "magic-link")),
      remember: true,
    });
    expect([outcome, json.challenge.methods, browser.sid, json.key]).toEqual([
      "401 second_factor_required",
      ["totp", "recovery"],
      undefined,
      undefined,
    ]);
    expect((await ok(answer(nextCode(), json.challenge))).session).toMatchObject({
      method: "magic-link",
      remember: true,
    });
    expect((await answer(nextCode(), json.challenge)).outcome).toBe("400 invalid_link");
    expect(await storedIn(json.challenge.id)).toEqual(GONE);
  });

  test("lasts five minutes, and dies with the UserToken", async () => {
    const { ann, challenge, answer, nextCode } = await enrolled();
    const old = await challenge();
    passTime(5 * MINUTE);
    expect((await answer(nextCode(), old)).outcome).toBe("400 invalid_link");
    const overtaken = await challenge();
    await ok(ann.post("/logout/everywhere"));
    expect((await answer(nextCode(), overtaken)).outcome).toBe("400 invalid_link");
  });

  test("holds a reset back: the mailbox alone changes nothing", async () => {
    const { ann, answer, nextCode } = await enrolled();
    const { json } = await site
      .browser()
      .post("/password/reset", { ...(await askForLink(ann, "reset")), passwordHash: NEW_HASH });
    expect([await ann.check(), (await tryLogin(site, ann.email, NEW_HASH)).outcome]).toEqual(["200", WRONG]);
    await ok(answer(nextCode(), json.challenge));
    expect([await ann.check(), (await tryLogin(site, ann.email, NEW_HASH)).outcome]).toEqual([
      "401 unauthenticated",
      "401 second_factor_required",
    ]);
  });
});

describe("a code", () => {
  test("works once, also at once, and the one that switched TOTP on is used up", async () => {
    const ann = await signUp(site);
    const now = vi.spyOn(Date, "now").mockReturnValue(Date.now());
    const { app } = await enrolTotp(ann);
    const answer = async (code) =>
      site.browser().post("/second-factor", { ...(await tryLogin(site, ann.email)).json.challenge, code });
    expect((await answer(app.generate())).outcome).toBe(WRONG);
    now.mockRestore();
    passTime(30);
    const code = app.generate();
    expect(await tally(times(4, () => answer(code)))).toEqual({ 200: 1, [WRONG]: 3 });
    expect((await answer(code)).outcome).toBe(WRONG);
  });

  test.each([
    (code) => ` ${code.slice(0, 3)} ${code.slice(3)}\n`,
    (code) => `${code.slice(0, 3)}-${code.slice(3)}`,
    (code) => code.replace(/\d/g, (digit) => "０１２３４５６７８９"[digit]),
  ])("is taken as people type it (%#)", async (type) => {
    const { answer, nextCode } = await enrolled();
    expect((await answer(type(nextCode()))).outcome).toBe("200");
  });

  test("that is wrong or malformed counts, five a challenge and twenty a day, and removes nothing", async () => {
    const { ann, challenge, answer, nextCode } = await enrolled();
    for (const bad of ["", "abc", "0000000", "AAAA-AAAA-AAAA"]) {
      const asked = await challenge();
      expect(await tally(times(7, () => answer(bad, asked)))).toEqual({ [WRONG]: 5, "429 rate_limited": 2 });
    }
    expect((await answer(nextCode())).outcome).toBe("429 rate_limited");
    expect(await ok(ann.get("/account"))).toMatchObject({ hasTotp: true, recoveryCodesLeft: 10 });
    passTime(DAY);
    await ok(answer(nextCode()));
  });
});

describe("recovery codes", () => {
  test("are ten of 120 bits, work once each, also at once, and are taken as people type them", async () => {
    const { ann, answer, recoveryCodes } = await enrolled();
    expect(new Set(recoveryCodes).size).toBe(10);
    for (const code of recoveryCodes) expect(code).toMatch(/^([0-9A-HJKMNP-TV-Z]{4}-){5}[0-9A-HJKMNP-TV-Z]{4}$/);
    expect(await tally(times(3, () => answer(recoveryCodes[0])))).toEqual({ 200: 1, [WRONG]: 2 });
    await ok(answer(recoveryCodes[1].toLowerCase().replaceAll("-", " ").replaceAll("0", "o").replaceAll("1", "l")));
    expect((await ok(ann.get("/account"))).recoveryCodesLeft).toBe(8);
  });

  test("made anew replace the old ones", async () => {
    const { ann, answer, recoveryCodes: old } = await enrolled();
    const { recoveryCodes } = await ok(ann.post("/totp/recovery-codes"));
    expect([(await answer(old[0])).outcome, (await answer(recoveryCodes[0])).outcome]).toEqual([WRONG, "200"]);
  });

  test("of one user do not work for another", async () => {
    const [ann, bob] = [await enrolled(), await enrolled()];
    expect((await ann.answer(bob.recoveryCodes[0])).outcome).toBe(WRONG);
  });
});
