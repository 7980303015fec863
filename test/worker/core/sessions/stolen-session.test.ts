import { describe, expect, test } from "vitest";
import { runUntilCallback, signInThrough } from "../../methods/providers/login-steps.ts";
import { newClaims, openAcme, raceAfterRead } from "../../methods/providers/setup.ts";
import { addPasskey, tryPasskey } from "../../support/authenticator.ts";
import { MINUTE, passTime } from "../../support/clock.ts";
import {
  enrolTotp,
  eventsOf,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  signInAgain,
  signUp,
  tally,
  times,
  tryLogin,
} from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";

const site = openSite();
const SIGNED_OUT = "401 unauthenticated";

describe("a session that is revoked while its request is in progress", () => {
  test.each([
    ["/password/change", () => ({ currentPasswordHash: HASH, passwordHash: NEW_HASH })],
    ["/email/change", () => ({ email: newAddress(), currentPasswordHash: HASH, passwordHash: NEW_HASH })],
    ["/email/change/confirm", (thief) => requestEmailChange(thief, newAddress())],
  ])("changes nothing at %s", async (path, makeBody) => {
    const ann = await signUp(site);
    const thief = await signInAgain(ann);
    const body = await makeBody(thief);
    const revoke = () => ann.delete(`/sessions/${thief.handle}`);
    expect((await raceAfterRead(() => thief.post(path, body), QUERY.readUserWithSecrets, revoke)).outcome).toBe(
      SIGNED_OUT,
    );
    expect(await ann.check()).toBe("200");
    expect((await eventsOf(ann)).at(-1)).toBe("session_ended");
  });

  test("links no identity", async () => {
    const { acme, site } = await openAcme();
    const ann = await signUp(site);
    const thief = await signInAgain(ann);
    const callback = await runUntilCallback(thief, acme, newClaims(), { link: true });
    const revoke = () => ann.delete(`/sessions/${thief.handle}`);
    expect(
      (await raceAfterRead(() => thief.post("/openid/finish", callback), QUERY.readIdentity, revoke)).outcome,
    ).toBe(SIGNED_OUT);
    expect((await ok(ann.get("/account"))).identities).toEqual([]);
  });
});

test("delaying the request body does not keep a session fresh", async () => {
  const ann = await signUp(site);
  const passkey = await addPasskey(ann);
  const slowBody = {
    async pull(controller) {
      await scheduler.wait(50);
      passTime(11 * MINUTE);
      controller.enqueue(new TextEncoder().encode('{"name":"Late"}'));
      controller.close();
    },
  };
  const raw = new ReadableStream(slowBody, { highWaterMark: 0 });
  expect((await ann.patch(`/passkeys/${passkey.id}`, undefined, { raw })).outcome).toBe("403 fresh_login_required");
});

async function withPasskey() {
  const ann = await signUp(site);
  const passkey = await addPasskey(ann);
  return { ann, path: `/passkeys/${passkey.id}`, signIn: (browser) => tryPasskey(browser, passkey) };
}

async function withIdentity() {
  const [{ acme, site }, person] = [await openAcme(), newClaims()];
  const ann = await signUp(site);
  await ok(signInThrough(ann, acme, person, { link: true }));
  return { ann, path: "/identities/acme", signIn: (browser) => signInThrough(browser, acme, person) };
}

describe.each([
  ["a passkey", withPasskey, QUERY.updatePasskeyCounter],
  ["an identity", withIdentity, QUERY.readUserByIdentity],
])("removing %s", (_, prepare, lastQuery) => {
  test("revokes only the other sessions that were created with it", async () => {
    const { ann, path, signIn } = await prepare();
    const [owner, attacker] = [ann.site.browser(), ann.site.browser()];
    for (const browser of [owner, attacker]) await ok(signIn(browser));
    expect(await attacker.check()).toBe("200");
    await ok(owner.delete(path));
    expect(await attacker.check()).toBe(SIGNED_OUT);
    expect(await owner.check()).toBe("200");
    expect(await ann.check()).toBe("200");
  });

  test("rejects a sign-in with it that is in progress", async () => {
    const { ann, path, signIn } = await prepare();
    const attacker = ann.site.browser();
    const { outcome } = await raceAfterRead(
      () => signIn(attacker),
      lastQuery,
      () => ann.delete(path),
    );
    expect(outcome).toBe("401 invalid_credentials");
    expect(attacker.sid).toBeUndefined();
  });

  test("twice concurrently succeeds once and sends one email", async () => {
    const { ann, path } = await prepare();
    const emailCount = (await ann.site.mailsTo(ann.email)).length;
    expect(await tally(times(2, () => ann.delete(path)))).toEqual({ 200: 1, "404 not_found": 1 });
    expect(await ann.site.mailsTo(ann.email)).toHaveLength(emailCount + 1);
  });
});

test("an identity that is removed during the second-factor challenge cannot sign in", async () => {
  const { ann, path, signIn } = await withIdentity();
  const [{ nextCode }, attacker] = [await enrolTotp(ann), ann.site.browser()];
  const { challenge } = (await signIn(attacker)).json;
  await ok(ann.delete(path));
  expect((await attacker.post("/second-factor", { ...challenge, code: nextCode() })).status).toBe(401);
});

test("clearing the factors revokes the sessions that were created with a passkey", async () => {
  const [{ ann, signIn }, lostPhone] = [await withPasskey(), site.browser()];
  await ok(signIn(lostPhone));
  await ok(site.operator().post(`/admin/users/${ann.uid}/clear-factors`));
  expect(await lostPhone.check()).toBe(SIGNED_OUT);
  expect(await ann.check()).toBe("200");
  expect((await tryLogin(site, ann.email)).outcome).toBe("200");
});
