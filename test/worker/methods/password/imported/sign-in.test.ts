import { TOTP } from "otpauth";
import { expect, test } from "vitest";
import { bcryptOf, bringUser, countWaiting, MOVING, OLD_PASSWORD, tryTyped } from "../../../support/imported.ts";
import { askForLink, HASH, hashOf, NEW_HASH, newAddress, ok, signUp, tryLogin } from "../../../support/people.ts";
import { openSite, SETTINGS } from "../../../support/site.ts";
import { everythingStored } from "../../../support/storage.ts";

const site = openSite(MOVING);
const REFUSED = "401 invalid_credentials";
const NAME_HASH = hashOf("the password under the username");
const typed = { currentPasswordHash: HASH, currentPassword: OLD_PASSWORD };

/** Signed in, and still with the old hash. */
async function inByLink() {
  const ann = await bringUser(site);
  await ok(ann.post("/magic-link/confirm", await askForLink(ann, "magic-link")));
  return ann;
}

test("the first sign-in replaces the old hash, and a typed try never opens anything else", async () => {
  const ann = await bringUser(site);
  expect((await tryLogin(site, ann.email)).outcome).toBe(REFUSED);
  await ok(tryTyped(ann));
  await ok(tryLogin(site, ann.email));
  for (const person of [ann, await signUp(site)]) expect((await tryTyped(person)).outcome).toBe(REFUSED);
});

test("of a client's two tries, only one that could have been right counts as the user's wrong password", async () => {
  const ann = await bringUser(site);
  const wrongPasswords = async () => {
    const { events } = await ok(site.operator().get(`/admin/events?uid=${ann.uid}&type=login_failed`));
    return events.reduce((sum, { count }) => sum + count, 0);
  };
  const counts = [];
  for (const [hash, password] of [
    [NEW_HASH, "a slip"],
    [HASH, OLD_PASSWORD],
    [NEW_HASH, "a slip"],
  ]) {
    await tryLogin(site, ann.email, hash);
    await tryTyped(ann, password, { email: ann.email, passwordHash: hash });
    counts.push(await wrongPasswords());
  }
  expect(counts).toEqual([1, 1, 2]);
});

test("the old hash stays until the second factor has passed, and the password is stored nowhere", async () => {
  const totp = { secret: "JBSWY3DPEHPK3PXP", digits: 6, period: 30, algorithm: "SHA1" };
  const ann = await bringUser(site, { totp });
  const { challenge } = (await tryTyped(ann)).json;
  expect((await tryLogin(site, ann.email)).outcome).toBe(REFUSED);
  expect(await everythingStored()).not.toContain(OLD_PASSWORD);
  await ok(ann.post("/second-factor", { ...challenge, code: new TOTP(totp).generate() }));
  expect((await tryLogin(site, ann.email)).outcome).toBe("401 second_factor_required");
});

test.for(["email", "username"])("after a first sign-in by %s and one more call, both names work", async (field) => {
  const ann = await bringUser(site, { username: `by-${field}` });
  const names = {
    email: { email: ann.email, passwordHash: HASH },
    username: { username: `by-${field}`, passwordHash: NAME_HASH },
  };
  const waiting = await countWaiting(site);
  expect((await ok(tryTyped(ann, OLD_PASSWORD, names[field]))).needsSync).toBe(true);
  await ok(ann.post("/password/sync", { passwordHash: HASH, usernamePasswordHash: NAME_HASH }));
  expect(await countWaiting(site)).toBe(waiting - 1);
  for (const name of Object.values(names)) {
    expect((await ok(ann.post("/login", name))).needsSync).toBeUndefined();
    expect((await tryTyped(ann, OLD_PASSWORD, name)).outcome).toBe(REFUSED);
  }
});

test("a reset ends the old password under both names, also between a sign-in by username and its sync", async () => {
  const [ann, name] = [await bringUser(site, { username: "half" }), { username: "half", passwordHash: NAME_HASH }];
  await ok(tryTyped(ann, OLD_PASSWORD, name));
  await ok(ann.post("/password/reset", { ...(await askForLink(ann, "reset")), passwordHash: NEW_HASH }));
  for (const reply of [await tryTyped(ann), await tryTyped(ann, OLD_PASSWORD, name), await ann.post("/login", name)]) {
    expect(reply.outcome).toBe(REFUSED);
  }
});

test("a tail that bcrypt never checked does not lock the right password out", async () => {
  const start = `${"a".repeat(71)}é`;
  const ann = await bringUser(site, { password: bcryptOf(`${start} right`) });
  await ok(tryTyped(ann, `${start} wrong`));
  const [email, proof] = [newAddress(), { currentPasswordHash: HASH, currentPassword: `${start} wrong` }];
  await ok(ann.put("/username", { username: "long", ...proof, usernamePasswordHash: NAME_HASH }));
  await ok(ann.post("/email/change", { email, ...proof, passwordHash: HASH, usernamePasswordHash: NAME_HASH }));
  await ok(ann.post("/email/change/confirm", await site.link(email, "confirm-email")));
  for (const name of [{ email }, { username: "long" }])
    await ok(tryTyped(ann, `${start} right`, { ...name, passwordHash: NEW_HASH }));
});

test.for([
  ["POST", "/password/change", { passwordHash: NEW_HASH }],
  ["POST", "/email/change", { email: "moved@example.com", passwordHash: NEW_HASH }],
  ["PUT", "/username", { username: "chosen", usernamePasswordHash: NAME_HASH }],
])("%s %s takes an old password, or says to reset it", async ([method, path, body]) => {
  const ann = await inByLink();
  const reasonOf = async (browser, proof) =>
    (await browser.send(method, path, { ...body, ...proof })).json.error.reason;
  expect(await reasonOf(ann, { currentPasswordHash: HASH })).toBe("importedPassword");
  expect(await reasonOf(ann.copy(site.with({ IMPORTED_PASSWORDS: "" })), typed)).toBe("importedPassword");
  expect(await reasonOf(ann, { ...typed, currentPassword: "another" })).toBe("wrongPassword");
  await ok(ann.send(method, path, { ...body, ...typed }));
});

test("an unverified user who may not sign in gets a link, which takes the old password", async () => {
  const ann = await bringUser(site.with({ UNVERIFIED_LOGIN: "false" }), { emailVerified: false });
  expect((await tryTyped(ann)).outcome).toBe(REFUSED);
  const body = { ...(await site.link(ann.email, "verify")), passwordHash: HASH };
  expect((await ann.post("/email/verify", { ...body, password: "another" })).outcome).toBe(REFUSED);
  expect((await ok(ann.post("/email/verify", { ...body, password: OLD_PASSWORD }))).user.emailVerified).toBe(true);
  await ok(tryLogin(site, ann.email));
});

test("an old hash opens under any entry of SECRET, and counts as wrong once its own is gone", async () => {
  const [ann, bob, SECRET] = [
    await bringUser(site),
    await bringUser(site),
    "the-next-secret-for-tests-and-nothing-else",
  ];
  const at = (secrets, { email }) => ({ ...site.with({ SECRET: secrets }).browser(), email });
  await ok(tryTyped(at(`${SECRET},${SETTINGS.SECRET}`, ann)));
  await ok(tryLogin(site.with({ SECRET }), ann.email));
  expect((await tryTyped(at(SECRET, bob))).outcome).toBe(REFUSED);
});

test("while the feature is off, the password is ignored and the binding is not needed", async () => {
  const off = openSite({ OLD_PASSWORDS: undefined });
  expect((await tryTyped(await bringUser(off))).outcome).toBe(REFUSED);
  await ok(tryTyped(await signUp(off)));
  expect((await off.with(MOVING).browser().get("/health")).json.problems).toEqual(["OLD_PASSWORDS"]);
});
