import { describe, expect, test } from "vitest";
import { addPasskey } from "../../support/authenticator.ts";
import { MINUTE, passTime } from "../../support/clock.ts";
import {
  enrolTotp,
  eventsOf,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite } from "../../support/site.ts";
import { everythingStored, GONE, query, storedIn } from "../../support/storage.ts";

const site = openSite();

describe("the profile", () => {
  test("normalises input, keeps omitted fields, and clears a field with an empty string", async () => {
    const ann = await signUp(site);
    const input = { name: "  Ann\tO'Brien ", locale: " de_at", timezone: "america/new york" };
    const clean = { name: "Ann O'Brien", locale: "de-AT", timezone: "America/New_York" };
    expect((await ok(ann.patch("/account", input))).user).toMatchObject(clean);
    await ok(ann.patch("/account", { name: "" }));
    expect((await ok(ann.get("/account"))).user).toMatchObject({ ...clean, name: null });
  });

  test.each([{ name: "x".repeat(101) }, { locale: "German" }, { timezone: "Mars/Olympus" }, { name: 7 }])(
    "rejects %j, names the field, and changes nothing",
    async (bad) => {
      const ann = await signUp(site, { name: "Ann" });
      const { outcome, json } = await ann.patch("/account", { name: "Changed", ...bad });
      expect(outcome).toBe("400 invalid_request");
      expect(json.error.field).toBe(Object.keys(bad)[0]);
      expect((await ok(ann.get("/account"))).user.name).toBe("Ann");
    },
  );

  test("cannot be made to write other columns", async () => {
    const ann = await signUp(site);
    await ok(
      ann.patch("/account", {
        name: '"; DROP TABLE users; --',
        email: "x@example.com",
        suspended: true,
        verifier: null,
      }),
    );
    expect((await ok(tryLogin(site, ann.email))).user.name).toBe('"; DROP TABLE users; --');
  });
});

describe("events", () => {
  test("are paged newest first, and are the user's own", async () => {
    const [ann] = [await signUp(site), await signUp(site)];
    await tryLogin(site, ann.email, WRONG_HASH, { ip: "192.0.2.1" });
    const first = await ok(ann.get("/events?limit=3&cursor="));
    expect(first.events).toMatchObject([
      { type: "login_failed", reason: "bad_password", ip: "192.0.2.1" },
      { type: "login" },
      {},
    ]);
    expect(await ok(ann.get(`/events?cursor=${first.cursor}`))).toMatchObject({
      events: [{ type: "register" }],
      cursor: null,
    });
    expect((await ann.get("/events?cursor=nonsense")).outcome).toBe("400 invalid_request");
  });

  test("store an unknown email address only as a digest, and merge repeats into one row", async () => {
    for (const _ of [1, 2, 3]) await tryLogin(site, "my-password@typed.example", HASH, { ip: "192.0.2.2" });
    const rows = await query("SELECT * FROM events WHERE reason = 'unknown_user' AND ip = '192.0.2.2'");
    // The three may straddle the end of a quarter of an hour.
    expect(rows.length).toBeLessThan(3);
    expect(rows.reduce((sum, { count }) => sum + count, 0)).toBe(3);
    expect(rows[0].address_digest).toMatch(/^[\w-]{43}$/);
    expect(await everythingStored()).not.toContain("my-password");
  });
});

describe("an email address change", () => {
  test("moves address and password together, and only once it is confirmed", async () => {
    const ann = await signUp(site);
    const [moved, reset] = [newAddress(), await requestLink(ann, "reset")];
    const logins = async () => [
      (await tryLogin(site, ann.email, HASH)).status,
      (await tryLogin(site, moved, NEW_HASH)).status,
    ];
    const link = await requestEmailChange(ann, moved);
    expect(await logins()).toEqual([200, 401]);
    expect((await ok(ann.get("/account"))).pendingEmail).toBe(moved);

    expect((await ok(ann.post("/email/change/confirm", link))).user.email).toBe(moved);
    expect(await logins()).toEqual([401, 200]);
    expect((await site.browser().post("/link/inspect", reset)).outcome).toBe("400 invalid_link");
    for (const address of [ann.email, moved]) expect((await site.mailsTo(address)).at(-1).text).toContain(moved);
  });

  test("needs the password under both addresses", async () => {
    const ann = await signUp(site);
    const ask = async (body) => (await ann.post("/email/change", { email: newAddress(), ...body })).outcome;
    expect(await ask({ passwordHash: NEW_HASH })).toBe("403 password_required");
    expect(await ask({ currentPasswordHash: HASH })).toBe("403 password_required");
    expect(await ask({ currentPasswordHash: WRONG_HASH, passwordHash: NEW_HASH })).toBe("401 invalid_credentials");
    expect((await ok(ann.get("/account"))).pendingEmail).toBe(null);
  });

  test("is confirmed only by the user who asked, and only for the address asked last", async () => {
    const [ann, bob] = [await signUp(site), await signUp(site)];
    const [first, second] = [await requestEmailChange(ann, newAddress()), await requestEmailChange(ann, newAddress())];
    expect((await ann.post("/email/change/confirm", first)).outcome).toBe("400 invalid_link");
    expect((await bob.post("/email/change/confirm", second)).outcome).toBe("400 invalid_link");
    await ok(ann.post("/email/change/confirm", second));
  });

  test("deletes an unverified account at the new address, but never a verified one", async () => {
    const [ann, owner, squatter] = [await signUp(site), await signUp(site), await signUp(site, { verified: false })];
    expect((await ann.post("/email/change/confirm", await requestEmailChange(ann, owner.email))).outcome).toBe(
      "409 account_exists",
    );
    await ok(ann.post("/email/change/confirm", await requestEmailChange(ann, squatter.email)));
    expect(await owner.check()).toBe("200");
    expect((await squatter.get("/account")).outcome).toBe("401 unauthenticated");
  });

  test("lets an unverified user correct a typo, without revealing the new address to the mistyped one", async () => {
    const [ann, right] = [await signUp(site, { verified: false }), newAddress()];
    expect((await ok(ann.post("/email/change/confirm", await requestEmailChange(ann, right)))).user.emailVerified).toBe(
      true,
    );
    expect(JSON.stringify(await site.mailsTo(ann.email))).not.toContain(right);
  });
});

async function signUpWithEveryCredential() {
  const ann = await signUp(site, { name: "Ann Unmistakable" });
  await query("INSERT INTO identities VALUES ('acme', ?, ?, ?, 0)", `subject-${ann.uid}`, ann.uid, ann.email);
  const other = await signInAgain(ann);
  await tryLogin(site, ann.email, WRONG_HASH);
  const [passkey, totp] = [await addPasskey(ann), await enrolTotp(ann)];
  const { challenge } = (await tryLogin(site, ann.email)).json;
  await site.browser().post("/second-factor", { ...challenge, code: "wrong" });
  const links = [await requestLink(ann, "reset"), await requestEmailChange(ann, `next-${ann.email}`), challenge];
  return { ann, other, passkey, totp, links };
}

test("the export has everything that is stored about the user, except secrets", async () => {
  const { ann, passkey, totp } = await signUpWithEveryCredential();
  const { json, text } = await ann.get("/account/export");
  expect(json).toMatchObject({
    user: { uid: ann.uid, name: "Ann Unmistakable", lastLoginIp: expect.any(String) },
    identities: [{ provider: "acme" }],
    passkeys: [{ id: passkey.id }],
    sessions: [{}, {}],
    hasPassword: true,
    hasTotp: true,
    recoveryCodesLeft: 10,
    pendingEmail: `next-${ann.email}`,
  });
  expect(json.events).toHaveLength((await eventsOf(ann)).length);
  const [row] = await query("SELECT user_token, verifier, totp_sealed FROM users WHERE uid = ?", ann.uid);
  for (const secret of [...Object.values(row), ann.tokenId, totp.secret]) expect(text).not.toContain(secret);
});

test("no key, link, cookie, hash or code is stored in the clear", async () => {
  const { ann, totp, links } = await signUpWithEveryCredential();
  const stored = await everythingStored();
  expect(stored).toContain(ann.uid);
  for (const secret of [
    ann.key,
    ann.sid,
    HASH,
    NEW_HASH,
    totp.secret,
    ...totp.recoveryCodes,
    ...links.map(({ key }) => key),
  ]) {
    expect(stored).not.toContain(secret);
  }
});

test("deletion leaves no row, token or event that refers to the user, and notifies them", async () => {
  const { ann, other, passkey, links } = await signUpWithEveryCredential();
  const tokenIds = [ann.tokenId, other.tokenId, ...links.map(({ id }) => id)];
  await ok(ann.delete("/account"));
  expect((await site.mailsTo(ann.email)).at(-1).subject).toMatch(/deleted/);
  for (const id of tokenIds) expect(await storedIn(id)).toEqual(GONE);
  const stored = await everythingStored();
  for (const trace of [ann.uid, ann.email, passkey.id, ann.ip, ...tokenIds]) expect(stored).not.toContain(trace);
  expect((await signUp(site, { email: ann.email })).uid).not.toBe(ann.uid);
});

test("signing in again gives a fresh session", async () => {
  const ann = await signUp(site);
  passTime(10 * MINUTE + 1);
  expect((await ann.delete("/account")).outcome).toBe("403 fresh_login_required");
  await ok(ann.post("/login", { email: ann.email, passwordHash: HASH }));
  await ok(ann.delete("/account"));
});
