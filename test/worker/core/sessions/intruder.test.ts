import { describe, expect, test } from "vitest";
import { runUntilCallback, signInThrough } from "../../methods/providers/login-steps.ts";
import { newClaims, openAcme, raceAfterRead } from "../../methods/providers/setup.ts";
import { addPasskey, tryPasskey } from "../../support/authenticator.ts";
import { MINUTE, passTime } from "../../support/clock.ts";
import {
  askToMove,
  enrolTotp,
  eventsOf,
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

const site = openSite();
const OUT = "401 unauthenticated";

describe("a sign-in that is ended while its request is under way", () => {
  test.each([
    ["/password/change", () => ({ currentPasswordHash: HASH, passwordHash: NEW_HASH })],
    ["/email/change", () => ({ email: newAddress(), currentPasswordHash: HASH, passwordHash: NEW_HASH })],
    ["/email/change/confirm", (thief) => askToMove(thief, newAddress())],
  ])("changes nothing at %s", async (path, makeBody) => {
    const ann = await signUp(site);
    const thief = await signInAgain(ann);
    const body = await makeBody(thief);
    const end = () => ann.delete(`/sessions/${thief.handle}`);
    expect((await raceAfterRead(() => thief.post(path, body), QUERY.readUserWithSecrets, end)).outcome).toBe(OUT);
    expect([await ann.check(), (await eventsOf(ann)).at(-1)]).toEqual(["200", "session_ended"]);
  });

  test("links no identity", async () => {
    const { acme, site } = await openAcme();
    const ann = await signUp(site);
    const thief = await signInAgain(ann);
    const back = await runUntilCallback(thief, acme, newClaims(), { link: true });
    const end = () => ann.delete(`/sessions/${thief.handle}`);
    expect((await raceAfterRead(() => thief.post("/openid/finish", back), QUERY.readIdentity, end)).outcome).toBe(OUT);
    expect((await ok(ann.get("/account"))).identities).toEqual([]);
  });
});

test("a body that is held back does not keep a sign-in fresh", async () => {
  const ann = await signUp(site);
  const passkey = await addPasskey(ann);
  const late = {
    async pull(controller) {
      await scheduler.wait(50);
      passTime(11 * MINUTE);
      controller.enqueue(new TextEncoder().encode('{"name":"Late"}'));
      controller.close();
    },
  };
  const raw = new ReadableStream(late, { highWaterMark: 0 });
  expect((await ann.patch(`/passkeys/${passkey.id}`, undefined, { raw })).outcome).toBe("403 fresh_login_required");
});

async function withPasskey() {
  const ann = await signUp(site);
  const passkey = await addPasskey(ann);
  return { ann, path: `/passkeys/${passkey.id}`, comeIn: (browser) => tryPasskey(browser, passkey) };
}

async function withIdentity() {
  const [{ acme, site }, person] = [await openAcme(), newClaims()];
  const ann = await signUp(site);
  await ok(signInThrough(ann, acme, person, { link: true }));
  return { ann, path: "/identities/acme", comeIn: (browser) => signInThrough(browser, acme, person) };
}

describe.each([
  ["a passkey", withPasskey, QUERY.updatePasskeyCounter],
  ["an identity", withIdentity, QUERY.readUserByIdentity],
])("removing %s", (_, prepare, lastLook) => {
  test("ends the other sign-ins that came by it, and no more", async () => {
    const { ann, path, comeIn } = await prepare();
    const [owner, intruder] = [ann.site.browser(), ann.site.browser()];
    for (const browser of [owner, intruder]) await ok(comeIn(browser));
    expect(await intruder.check()).toBe("200");
    await ok(owner.delete(path));
    expect([await intruder.check(), await owner.check(), await ann.check()]).toEqual([OUT, "200", "200"]);
  });

  test("stops a sign-in by it that is under way", async () => {
    const { ann, path, comeIn } = await prepare();
    const intruder = ann.site.browser();
    const { outcome } = await raceAfterRead(
      () => comeIn(intruder),
      lastLook,
      () => ann.delete(path),
    );
    expect([outcome, intruder.sid]).toEqual(["401 invalid_credentials", undefined]);
  });

  test("twice at once counts once", async () => {
    const { ann, path } = await prepare();
    const mails = (await ann.site.mailsTo(ann.email)).length;
    expect(await tally(times(2, () => ann.delete(path)))).toEqual({ 200: 1, "404 not_found": 1 });
    expect(await ann.site.mailsTo(ann.email)).toHaveLength(mails + 1);
  });
});

test("an identity that is removed while its challenge waits does not sign in", async () => {
  const { ann, path, comeIn } = await withIdentity();
  const [{ nextCode }, intruder] = [await enrolTotp(ann), ann.site.browser()];
  const { challenge } = (await comeIn(intruder)).json;
  await ok(ann.delete(path));
  expect((await intruder.post("/second-factor", { ...challenge, code: nextCode() })).status).toBe(401);
});

test("clearing the factors ends the sign-ins that came by a passkey", async () => {
  const [{ ann, comeIn }, lostPhone] = [await withPasskey(), site.browser()];
  await ok(comeIn(lostPhone));
  await ok(site.operator().post(`/admin/users/${ann.uid}/clear-factors`));
  expect([await lostPhone.check(), await ann.check(), (await tryLogin(site, ann.email)).outcome]).toEqual([
    OUT,
    "200",
    "200",
  ]);
});
