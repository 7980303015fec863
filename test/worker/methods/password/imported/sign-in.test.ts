import { TOTP } from "otpauth";
import { expect, test } from "vitest";
import {
  bcryptOf,
  countWaiting,
  IMPORT_SETTINGS,
  importUser,
  OLD_PASSWORD,
  tryPlaintextLogin,
} from "../../../support/imported.ts";
import { HASH, hashOf, NEW_HASH, newAddress, ok, requestLink, signUp, tryLogin } from "../../../support/people.ts";
import { openSite, SETTINGS } from "../../../support/site.ts";
import { everythingStored } from "../../../support/storage.ts";

const site = openSite(IMPORT_SETTINGS);
const REJECTED = "401 invalid_credentials";
const USERNAME_HASH = hashOf("the password under the username");
const plaintextFields = { currentPasswordHash: HASH, currentPassword: OLD_PASSWORD };

/** Returns a user who is signed in and still has their imported hash. */
async function signInByLink() {
  const ann = await importUser(site);
  await ok(ann.post("/magic-link/confirm", await requestLink(ann, "magic-link")));
  return ann;
}

test("the first sign-in replaces the imported hash, and a plaintext password works only against an imported hash", async () => {
  const ann = await importUser(site);
  expect((await tryLogin(site, ann.email)).outcome).toBe(REJECTED);
  await ok(tryPlaintextLogin(ann));
  await ok(tryLogin(site, ann.email));
  for (const person of [ann, await signUp(site)]) expect((await tryPlaintextLogin(person)).outcome).toBe(REJECTED);
});

test("of a client's two attempts, only the one that could have succeeded is recorded as the user's wrong password", async () => {
  const ann = await importUser(site);
  const wrongPasswords = async () => {
    const { events } = await ok(site.operator().get(`/admin/events?uid=${ann.uid}&type=login_failed`));
    return events.reduce((sum, { count }) => sum + count, 0);
  };
  const counts = [];
  for (const [hash, password] of [
    [NEW_HASH, "a typo"],
    [HASH, OLD_PASSWORD],
    [NEW_HASH, "a typo"],
  ]) {
    await tryLogin(site, ann.email, hash);
    await tryPlaintextLogin(ann, password, { email: ann.email, passwordHash: hash });
    counts.push(await wrongPasswords());
  }
  expect(counts).toEqual([1, 1, 2]);
});

test("the imported hash is kept until the second factor is passed, and the plaintext password is never stored", async () => {
  const totp = { secret: "JBSWY3DPEHPK3PXP", digits: 6, period: 30, algorithm: "SHA1" };
  const ann = await importUser(site, { totp });
  const { challenge } = (await tryPlaintextLogin(ann)).json;
  expect((await tryLogin(site, ann.email)).outcome).toBe(REJECTED);
  expect(await everythingStored()).not.toContain(OLD_PASSWORD);
  await ok(ann.post("/second-factor", { ...challenge, code: new TOTP(totp).generate() }));
  expect((await tryLogin(site, ann.email)).outcome).toBe("401 second_factor_required");
});

test.for(["email", "username"])(
  "after a first sign-in by %s and a sync, both the email address and the username work",
  async (field) => {
    const ann = await importUser(site, { username: `by-${field}` });
    const names = {
      email: { email: ann.email, passwordHash: HASH },
      username: { username: `by-${field}`, passwordHash: USERNAME_HASH },
    };
    const waiting = await countWaiting(site);
    expect((await ok(tryPlaintextLogin(ann, OLD_PASSWORD, names[field]))).needsSync).toBe(true);
    await ok(ann.post("/password/sync", { passwordHash: HASH, usernamePasswordHash: USERNAME_HASH }));
    expect(await countWaiting(site)).toBe(waiting - 1);
    for (const name of Object.values(names)) {
      expect((await ok(ann.post("/login", name))).needsSync).toBeUndefined();
      expect((await tryPlaintextLogin(ann, OLD_PASSWORD, name)).outcome).toBe(REJECTED);
    }
  },
);

test("a reset disables the imported password for both names, even between a sign-in by username and its sync", async () => {
  const [ann, name] = [await importUser(site, { username: "half" }), { username: "half", passwordHash: USERNAME_HASH }];
  await ok(tryPlaintextLogin(ann, OLD_PASSWORD, name));
  await ok(ann.post("/password/reset", { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH }));
  for (const reply of [
    await tryPlaintextLogin(ann),
    await tryPlaintextLogin(ann, OLD_PASSWORD, name),
    await ann.post("/login", name),
  ]) {
    expect(reply.outcome).toBe(REJECTED);
  }
});

test("a typo after bcrypt's 72-byte limit does not lock out the correct password", async () => {
  const start = `${"a".repeat(71)}é`;
  const ann = await importUser(site, { password: bcryptOf(`${start} right`) });
  await ok(tryPlaintextLogin(ann, `${start} wrong`));
  const [email, passwordFields] = [newAddress(), { currentPasswordHash: HASH, currentPassword: `${start} wrong` }];
  await ok(ann.put("/username", { username: "long", ...passwordFields, usernamePasswordHash: USERNAME_HASH }));
  await ok(
    ann.post("/email/change", { email, ...passwordFields, passwordHash: HASH, usernamePasswordHash: USERNAME_HASH }),
  );
  await ok(ann.post("/email/change/confirm", await site.link(email, "confirm-email")));
  for (const name of [{ email }, { username: "long" }])
    await ok(tryPlaintextLogin(ann, `${start} right`, { ...name, passwordHash: NEW_HASH }));
});

test.for([
  ["POST", "/password/change", { passwordHash: NEW_HASH }],
  ["POST", "/email/change", { email: "moved@example.com", passwordHash: NEW_HASH }],
  ["PUT", "/username", { username: "chosen", usernamePasswordHash: USERNAME_HASH }],
])(
  "%s %s accepts an imported password, or reports that the password is an imported one",
  async ([method, path, body]) => {
    const ann = await signInByLink();
    const errorReason = async (browser, passwordFields) =>
      (await browser.send(method, path, { ...body, ...passwordFields })).json.error.reason;
    expect(await errorReason(ann, { currentPasswordHash: HASH })).toBe("importedPassword");
    expect(await errorReason(ann.copy(site.with({ IMPORTED_PASSWORDS: "" })), plaintextFields)).toBe(
      "importedPassword",
    );
    expect(await errorReason(ann, { ...plaintextFields, currentPassword: "another" })).toBe("wrongPassword");
    await ok(ann.send(method, path, { ...body, ...plaintextFields }));
  },
);

test("an unverified user who may not sign in is sent a verification link, which accepts the imported password", async () => {
  const ann = await importUser(site.with({ UNVERIFIED_LOGIN: "false" }), { emailVerified: false });
  expect((await tryPlaintextLogin(ann)).outcome).toBe(REJECTED);
  const body = { ...(await site.link(ann.email, "verify")), passwordHash: HASH };
  expect((await ann.post("/email/verify", { ...body, password: "another" })).outcome).toBe(REJECTED);
  expect((await ok(ann.post("/email/verify", { ...body, password: OLD_PASSWORD }))).user.emailVerified).toBe(true);
  await ok(tryLogin(site, ann.email));
});

test("an imported hash works while its secret is anywhere in SECRET, and is treated as a wrong password after that", async () => {
  const [ann, bob] = [await importUser(site), await importUser(site)];
  const SECRET = "the-next-secret-for-tests-and-nothing-else";
  const browserWithSecrets = (secrets, { email }) => ({ ...site.with({ SECRET: secrets }).browser(), email });
  await ok(tryPlaintextLogin(browserWithSecrets(`${SECRET},${SETTINGS.SECRET}`, ann)));
  await ok(tryLogin(site.with({ SECRET }), ann.email));
  expect((await tryPlaintextLogin(browserWithSecrets(SECRET, bob))).outcome).toBe(REJECTED);
});

test("while IMPORTED_PASSWORDS is off, the plaintext password is ignored and the binding is not required", async () => {
  const off = openSite({ OLD_PASSWORDS: undefined });
  expect((await tryPlaintextLogin(await importUser(off))).outcome).toBe(REJECTED);
  await ok(tryPlaintextLogin(await signUp(off)));
  expect((await off.with(IMPORT_SETTINGS).browser().get("/health")).json.problems).toEqual(["OLD_PASSWORDS"]);
});
