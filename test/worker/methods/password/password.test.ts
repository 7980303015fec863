import { describe, expect, test, vi } from "vitest";
import { DAY, HOUR, MINUTE, passTime } from "../../support/clock.ts";
import {
  enrolTotp,
  HASH,
  hashOf,
  NEW_HASH,
  newAddress,
  ok,
  requestLink,
  signInAgain,
  signUp,
  tally,
  times,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite, SETTINGS } from "../../support/site.ts";
import { GONE, query, storedIn } from "../../support/storage.ts";

const site = openSite();
const reset = (link, browser = site.browser()) => browser.post("/password/reset", { ...link, passwordHash: NEW_HASH });

test("a password still works after ten years", async () => {
  const ann = await signUp(site);
  passTime(3653 * DAY);
  expect(await (await signInAgain(ann)).check()).toBe("200");
});

describe("a password reset", () => {
  test("sets the password, signs in, revokes all other sessions and notifies the owner", async () => {
    const [ann, browser] = [await signUp(site), site.browser()];
    const link = await requestLink(ann, "reset", { next: "/back" });
    expect(await ok(reset(link, browser))).toMatchObject({ next: "/back", session: { method: "reset" } });
    expect(await browser.check()).toBe("200");
    expect(await ann.check()).toBe("401 unauthenticated");
    expect((await tryLogin(site, ann.email)).outcome).toBe("401 invalid_credentials");
    await ok(tryLogin(site, ann.email, NEW_HASH));
    expect((await site.mailsTo(ann.email)).at(-1).subject).toMatch(/password was changed/);
    expect(await storedIn(link.id)).toEqual(GONE);
  });

  test("request gets the same reply for a known and an unknown email address, even if repeated while email is down", async () => {
    const { email } = await signUp(site);
    const down = openSite({ EMAIL: { send: () => Promise.reject(new Error("down")) } });
    const replies = [];
    for (const address of [email, email, "nobody@example.com", "nobody@example.com"]) {
      const { status, text, headers } = await down.browser().post("/password/forgot", { email: address });
      await down.deliver();
      replies.push([status, text, [...headers]]);
    }
    expect(replies).toEqual(times(4, () => [202, replies[0][1], replies[0][2]]));
  });

  test("succeeds exactly once when twenty requests use the same link", async () => {
    const link = await requestLink(await signUp(site), "reset");
    expect(await tally(times(20, () => reset(link)))).toEqual({ 200: 1, "400 invalid_link": 19 });
  });

  test("with a second link deletes the first link", async () => {
    const ann = await signUp(site);
    const [first, second] = [await requestLink(ann, "reset"), await requestLink(ann, "reset")];
    await ok(reset(second));
    expect((await reset(first)).outcome).toBe("400 invalid_link");
    expect(await storedIn(first.id)).toEqual(GONE);
  });

  test.each(["user_token = 'another'", "email = 'edited@example.com'"])(
    "link stops working after the database edit %s",
    async (edit) => {
      const ann = await signUp(site);
      const link = await requestLink(ann, "reset");
      await query(`UPDATE users SET ${edit} WHERE uid = ?`, ann.uid);
      expect((await site.browser().post("/link/inspect", link)).outcome).toBe("400 invalid_link");
      expect((await reset(link)).outcome).toBe("400 invalid_link");
    },
  );

  test("link that is still in the queue is not sent after the password changes", async () => {
    const ann = await signUp(site);
    await ok(site.browser().post("/password/forgot", { email: ann.email }));
    passTime(1);
    await ok(ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }));
    expect(await site.links(ann.email, "reset")).toEqual([]);
  });

  test("link lasts an hour", async () => {
    const link = await requestLink(await signUp(site), "reset");
    passTime(HOUR - MINUTE);
    await ok(site.browser().post("/link/inspect", link));
    passTime(MINUTE);
    expect((await reset(link)).outcome).toBe("400 invalid_link");
  });

  test("link is not used up by invalid input, and works when pasted with spaces", async () => {
    const link = await requestLink(await signUp(site), "reset");
    const { outcome, json } = await site.browser().post("/password/reset", { ...link, passwordHash: "hunter2" });
    expect(outcome).toBe("400 invalid_request");
    expect(json.error.field).toBe("passwordHash");
    expect(json.error.message).toMatch(/Argon2id/);
    expect(json.error.message).not.toContain("hunter2");
    await ok(reset({ id: ` ${link.id}`, key: `${link.key}\n` }));
  });

  test.each(["//other.example", "https://example.com.other.example", "javascript:alert(1)"])(
    "ignores next=%s",
    async (next) => {
      expect(await ok(reset(await requestLink(await signUp(site), "reset", { next })))).not.toHaveProperty("next");
    },
  );
});

describe("a password change", () => {
  test("needs the current password", async () => {
    const ann = await signUp(site);
    expect((await ann.post("/password/change", { passwordHash: NEW_HASH })).outcome).toBe("403 password_required");
    const wrong = await ann.post("/password/change", { currentPasswordHash: WRONG_HASH, passwordHash: NEW_HASH });
    expect(wrong.outcome).toBe("401 invalid_credentials");
    expect(wrong.json.error.field).toBe("currentPasswordHash");
    expect(await ann.check()).toBe("200");
    await ok(tryLogin(site, ann.email));
  });

  test("reissues the session without making it fresh, and revokes all other sessions and all links", async () => {
    const ann = await signInAgain(await signUp(site), { remember: true });
    const [old, link] = [ann.copy(), await requestLink(ann, "reset")];
    const { session: before } = await ok(ann.get("/session"));
    passTime(11 * MINUTE);
    const { session } = await ok(ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }));
    expect(session).toMatchObject({ createdAt: before.createdAt, method: "password", remember: true });
    expect((await ann.get("/account/export")).outcome).toBe("403 fresh_login_required");
    expect(await old.check()).toBe("401 unauthenticated");
    expect((await reset(link)).outcome).toBe("400 invalid_link");
    await ok(tryLogin(site, ann.email, NEW_HASH));
  });

  test("succeeds for only one of two concurrent requests, and that request's password is stored", async () => {
    const ann = await signUp(site);
    const browsers = [ann, await signInAgain(ann)];
    const replies = await Promise.all(
      browsers.map((browser, n) =>
        browser.post("/password/change", { currentPasswordHash: HASH, passwordHash: hashOf(`new ${n}`) }),
      ),
    );
    const logins = await Promise.all(times(2, (n) => tryLogin(site, ann.email, hashOf(`new ${n}`))));
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 401]);
    expect(logins.map(({ status }) => status)).toEqual(replies.map(({ status }) => status));
  });

  test("requires a fresh session if the user has no password yet", async () => {
    const { email } = await signUp(site, { verified: false });
    const owner = site.browser();
    const signIn = async () => ok(owner.post("/magic-link/confirm", await requestLink({ site, email }, "magic-link")));
    await signIn();
    passTime(11 * MINUTE);
    expect((await owner.post("/password/change", { passwordHash: NEW_HASH })).outcome).toBe("403 fresh_login_required");
    await signIn();
    await ok(owner.post("/password/change", { passwordHash: NEW_HASH }));
    await ok(tryLogin(site, email, NEW_HASH));
  });
});

describe("changing the secret or the hash parameters", () => {
  const NEXT_SECRET = "the-next-secret-for-tests-and-nothing-else";
  const withBothSecrets = site.with({ SECRET: `${NEXT_SECRET}, ${SETTINGS.SECRET}` });
  const withNextSecret = site.with({ SECRET: NEXT_SECRET });

  test("after adding a new SECRET, sessions stay valid and a sign-in rewrites the verifier", async () => {
    const ann = await signUp(site);
    expect(await ann.copy(withBothSecrets).check()).toBe("200");
    const bearer = { headers: { Authorization: `Bearer ${SETTINGS.SERVICE_TOKEN}` } };
    expect((await ok(withBothSecrets.browser().post("/verify/session", { sid: ann.sid }, bearer))).valid).toBe(true);
    expect((await tryLogin(withNextSecret, ann.email)).outcome).toBe("401 invalid_credentials");
    await ok(tryLogin(withBothSecrets, ann.email));
    await ok(tryLogin(withNextSecret, ann.email));
  });

  test("a sign-in moves the authenticator app and the recovery codes to the new SECRET", async () => {
    const ann = await signUp(site);
    const { nextCode, recoveryCodes } = await enrolTotp(ann);
    async function signIn(targetSite, code) {
      const { challenge } = (await tryLogin(targetSite, ann.email)).json;
      await ok(targetSite.browser().post("/second-factor", { ...challenge, code }));
    }
    await signIn(withBothSecrets, nextCode());
    await signIn(withNextSecret, nextCode());
    await signIn(withNextSecret, recoveryCodes[0]);
  });

  test("if the SECRET that encrypted an authenticator is removed, sign-in fails and the log says how to fix it", async () => {
    const ann = await signUp(site);
    const { nextCode } = await enrolTotp(ann);
    const log = vi.spyOn(console, "error");
    const { challenge } = (
      await withNextSecret.browser().post("/magic-link/confirm", await requestLink(ann, "magic-link"))
    ).json;
    const { outcome } = await withNextSecret.browser().post("/second-factor", { ...challenge, code: nextCode() });
    expect(outcome).toBe("500 misconfigured");
    expect(log.mock.lastCall[0]).toEqual(expect.stringContaining("clear-factors"));
  });

  test.each([{ PASSWORD_SALT: "another-salt" }, { PASSWORD_MEMORY_KIB: "131072" }, { PASSWORD_ITERATIONS: "4" }])(
    "after changing %j, the previous hash signs in once, and only the new hash after that",
    async (change) => {
      const { email } = await signUp(site);
      const previous = { salt: SETTINGS.PASSWORD_SALT, memoryKiB: 65536, iterations: 3 };
      const migrating = site.with({ ...change, PASSWORD_PREVIOUS: JSON.stringify(previous) });
      const login = (body) => migrating.browser().post("/login", { email, ...body });
      expect((await ok(migrating.browser().get("/config"))).password.previous).toEqual(previous);
      await ok(login({ passwordHash: NEW_HASH, previousPasswordHash: HASH }));
      await ok(tryLogin(site.with(change), email, NEW_HASH));
      expect((await login({ passwordHash: WRONG_HASH, previousPasswordHash: HASH })).status).toBe(401);
    },
  );

  test("previousPasswordHash does not give an attacker a second guess", async () => {
    const { email } = await signUp(site, { email: newAddress() });
    const reply = await site.browser().post("/login", { email, passwordHash: WRONG_HASH, previousPasswordHash: HASH });
    expect(reply.outcome).toBe("401 invalid_credentials");
  });
});
