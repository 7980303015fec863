import { describe, expect, test } from "vitest";
import { DAY, passTime } from "../../support/clock.ts";
import {
  eventsOf,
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
import { openSite } from "../../support/site.ts";
import { GONE, query, storedIn } from "../../support/storage.ts";

const site = openSite();
const ATTACKER_HASH = hashOf("an attacker's password");
const register = (email, passwordHash = HASH, more = {}) =>
  site.browser().post("/register", { email, passwordHash, ...more });

describe("registering", () => {
  test("creates an unverified user with a UUIDv7, and starts no session", async () => {
    const email = newAddress();
    const reply = await register(email, HASH, { name: " Ann ", locale: "de_de" });
    expect(reply.status).toBe(202);
    expect(reply.json).toEqual({ success: true });
    expect(reply.headers.get("Set-Cookie")).toBe(null);
    const { user } = await ok(tryLogin(site, email));
    expect(user).toMatchObject({ email, emailVerified: false, name: "Ann", locale: "de-DE" });
    expect(user.uid).toMatch(/^[0-9a-f]{8}-[0-9a-f]{4}-7/);
    const [{ user_token }] = await query("SELECT user_token FROM users WHERE uid = ?", user.uid);
    expect(user_token).toMatch(/^[0-9a-f]{12}7[0-9a-f]{19}$/);
  });

  test("an email address that is taken gets the same reply, changes nothing, and sends its owner a reset link", async () => {
    const ann = await signUp(site, { name: "Ann" });
    const [taken, free] = [await register(ann.email, ATTACKER_HASH, { name: "Eve" }), await register(newAddress())];
    expect(taken.status).toBe(free.status);
    expect(taken.text).toBe(free.text);
    expect([...taken.headers]).toEqual([...free.headers]);
    expect((await tryLogin(site, ann.email, ATTACKER_HASH)).outcome).toBe("401 invalid_credentials");
    expect((await ok(ann.get("/session"))).user.name).toBe("Ann");
    expect(await site.links(ann.email, "reset")).toHaveLength(1);
  });

  test("again with the same password sends the verification link again", async () => {
    const email = newAddress();
    await register(email);
    await register(email);
    expect(await site.links(email, "verify")).toHaveLength(2);
  });

  test("one email address ten times concurrently creates one user", async () => {
    const email = newAddress();
    expect(await tally(times(10, (n) => register(email, hashOf(`password ${n}`))))).toEqual({ 202: 10 });
    expect(await query("SELECT uid FROM users WHERE email = ?", email)).toHaveLength(1);
  });
});

describe("email addresses", () => {
  test("case, surrounding spaces and invisible characters are ignored on every route", async () => {
    const input = "\u200b Typed@Example.COM\u00a0";
    const email = "typed@example.com";
    await ok(register(input));
    expect((await ok(tryLogin(site, email))).user.email).toBe(email);
    expect((await ok(tryLogin(site, input))).user.email).toBe(email);
    for (const path of ["/password/forgot", "/magic-link"]) await ok(site.browser().post(path, { email: input }));
    expect(await site.mailsTo(email)).toHaveLength(3);
    expect((await ok(site.operator().get(`/admin/users?q=${encodeURIComponent(input)}`))).users).toHaveLength(1);

    const changingUser = await signUp(site);
    await ok(
      changingUser.post("/email/change", {
        email: " Moved@Example.COM ",
        currentPasswordHash: HASH,
        passwordHash: HASH,
      }),
    );
    expect(await site.links("moved@example.com", "confirm-email")).toHaveLength(1);
  });

  test("faß.example is the same domain as xn--fa-hia.example, but not as fass.example", async () => {
    await ok(register("a@faß.example"));
    expect((await tryLogin(site, "a@xn--fa-hia.example")).outcome).toBe("200");
    expect((await tryLogin(site, "a@fass.example")).outcome).toBe("401 invalid_credentials");
  });

  test("apostrophes, dots and plus tags are kept", async () => {
    const email = "o'brien+news@mail.example.co.uk";
    expect((await ok((await signUp(site, { email })).get("/session"))).user.email).toBe(email);
  });

  test.each(["a@example.com,b@example.com", "a@example.com\r\nBcc: b@example.com", "Ann <a@example.com>", "a", ""])(
    "%j is rejected, and no email is sent",
    async (email) => {
      await site.deliver();
      for (const path of ["/register", "/login", "/password/forgot", "/magic-link"]) {
        const { outcome, json } = await site.browser().post(path, { email, passwordHash: HASH });
        expect(outcome).toBe("400 invalid_email");
        expect(json.error.field).toBe("email");
      }
      expect(site.jobs).toEqual([]);
    },
  );
});

describe("verifying an email address", () => {
  test("the link and the password sign the user in and return `next`, and the link is deleted", async () => {
    const [email, browser] = [newAddress(), site.browser()];
    await register(email, HASH, { next: "/ok?a=1&b=2" });
    const link = await site.link(email, "verify");
    expect(await ok(browser.post("/link/inspect", link))).toMatchObject({ kind: "verify", email });
    const { user, next } = await ok(browser.post("/email/verify", { ...link, passwordHash: HASH }));
    expect(user.emailVerified).toBe(true);
    expect(next).toBe("/ok?a=1&b=2");
    expect(await browser.check()).toBe("200");
    expect(await storedIn(link.id)).toEqual(GONE);
    expect(await eventsOf({ site, uid: user.uid })).toEqual(["register", "email_verified", "login password"]);
  });

  test("the link and the user's session are enough, and their other sessions see the change immediately", async () => {
    const ann = await signUp(site, { verified: false });
    const other = await signInAgain(ann);
    expect(await other.check()).toBe("403 email_unverified");
    await ok(ann.post("/email/verify", await site.link(ann.email, "verify")));
    expect(await ann.check()).toBe("200");
    expect(await other.check()).toBe("200");
  });

  test("the link is rejected alone, with a wrong password or with another user's session, and stays valid", async () => {
    const [ann, bob] = [await signUp(site, { verified: false }), await signUp(site)];
    const link = await site.link(ann.email, "verify");
    expect((await site.browser().post("/email/verify", link)).outcome).toBe("403 password_required");
    expect((await bob.post("/email/verify", link)).outcome).toBe("403 password_required");
    const wrong = await site.browser().post("/email/verify", { ...link, passwordHash: WRONG_HASH });
    expect(wrong.outcome).toBe("401 invalid_credentials");
    await ok(ann.post("/email/verify", link));
  });

  test("a link lasts a day, and /email/resend sends a new one", async () => {
    const ann = await signUp(site, { verified: false });
    const old = await site.link(ann.email, "verify");
    passTime(DAY + 1);
    const later = await signInAgain(ann);
    expect((await later.post("/email/verify", old)).outcome).toBe("400 invalid_link");
    expect((await later.post("/email/resend")).outcome).toBe("202");
    await ok(later.post("/email/verify", await site.link(ann.email, "verify")));
  });
});

describe("an attacker and the owner register the same email address", () => {
  test("if the attacker is first, the owner's click does not activate the attacker's password, and a reset removes it", async () => {
    const [email, owner, attacker] = [newAddress(), site.browser(), site.browser()];
    await register(email, ATTACKER_HASH);
    await ok(attacker.post("/login", { email, passwordHash: ATTACKER_HASH }));
    await register(email, HASH);
    const verify = await site.link(email, "verify");
    expect((await owner.post("/email/verify", { ...verify, passwordHash: HASH })).status).toBe(401);

    const { user } = await ok(
      owner.post("/password/reset", { ...(await site.link(email, "reset")), passwordHash: HASH }),
    );
    expect(user.emailVerified).toBe(true);
    expect((await tryLogin(site, email, ATTACKER_HASH)).outcome).toBe("401 invalid_credentials");
    expect((await attacker.get("/account")).outcome).toBe("401 unauthenticated");
  });

  test.each(["verify", "reset"])(
    "if the owner is first, only the owner's password works after they use the %s link",
    async (kind) => {
      const email = newAddress();
      await register(email, HASH);
      await register(email, ATTACKER_HASH);
      const path = kind === "verify" ? "/email/verify" : "/password/reset";
      await ok(site.browser().post(path, { ...(await site.link(email, kind)), passwordHash: HASH }));
      expect((await tryLogin(site, email, ATTACKER_HASH)).outcome).toBe("401 invalid_credentials");
      expect((await ok(tryLogin(site, email))).user.emailVerified).toBe(true);
    },
  );

  test("a sign-in link claims the account, and removes the attacker's password and pending email change", async () => {
    const attacker = await signUp(site, { verified: false });
    const elsewhere = newAddress();
    await ok(attacker.post("/email/change", { email: elsewhere, currentPasswordHash: HASH, passwordHash: NEW_HASH }));
    const owner = site.browser();
    await ok(owner.post("/magic-link/confirm", await requestLink(attacker, "magic-link")));
    expect(await ok(owner.get("/account"))).toMatchObject({ hasPassword: false, pendingEmail: null });
    expect((await tryLogin(site, attacker.email)).outcome).toBe("401 invalid_credentials");
    expect((await attacker.get("/account")).outcome).toBe("401 unauthenticated");
  });
});

test("with UNVERIFIED_LOGIN off, an unverified user gets the reply for a wrong password and a new verification link", async () => {
  const strict = site.with({ UNVERIFIED_LOGIN: "false" });
  const email = newAddress();
  await register(email);
  const [right, wrong] = [await tryLogin(strict, email), await tryLogin(strict, email, WRONG_HASH)];
  expect(right.status).toBe(401);
  expect(right.text).toBe(wrong.text);
  const links = await strict.links(email, "verify");
  expect(links).toHaveLength(2);
  await ok(strict.browser().post("/email/verify", { ...links[1], passwordHash: HASH }));
  await ok(tryLogin(strict, email));
});
