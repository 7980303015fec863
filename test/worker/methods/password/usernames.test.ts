import { expect, test } from "vitest";
import { importUser } from "../../support/imported.ts";
import {
  enrolTotp,
  eventsOf,
  HASH,
  hashOf,
  NEW_HASH,
  newAddress,
  ok,
  requestLink,
  signUp,
  tally,
  times,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite, SETTINGS } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite({ USERNAMES_ENABLED: "true" });
const REJECTED = "401 invalid_credentials";
const [USERNAME_HASH, NEW_USERNAME_HASH] = [hashOf("under the username"), hashOf("new under the username")];
const passwordFields = { currentPasswordHash: HASH, usernamePasswordHash: USERNAME_HASH };

async function signUpWithUsername(targetSite = site) {
  const person = await signUp(targetSite);
  const { user } = await ok(person.put("/username", { username: person.email.split("@")[0], ...passwordFields }));
  return Object.assign(person, { username: user.username });
}

const loginByUsername = ({ username }, passwordHash = USERNAME_HASH, browser = site.browser()) =>
  browser.post("/login", { username, passwordHash });

test("a username is normalised, appears in the session immediately, and can be changed and removed", async () => {
  const ann = await signUp(site);
  await ann.check();
  await ok(ann.put("/username", { username: " Ａnn.B\u200b ", ...passwordFields }));
  expect((await ok(ann.get("/session"))).user.username).toBe("ann.b");
  expect((await ok(loginByUsername({ username: "ANN.b" }))).user.uid).toBe(ann.uid);
  expect((await loginByUsername({ username: "ann.b" }, HASH)).outcome).toBe(REJECTED);
  await ok(ann.put("/username", { username: "ann.c", ...passwordFields, usernamePasswordHash: NEW_USERNAME_HASH }));
  expect((await loginByUsername({ username: "ann.b" })).outcome).toBe(REJECTED);
  await ok(loginByUsername({ username: "ann.c" }, NEW_USERNAME_HASH));
  expect((await ok(ann.delete("/username"))).user.username).toBe(null);
  expect((await loginByUsername({ username: "ann.c" }, NEW_USERNAME_HASH)).outcome).toBe(REJECTED);
  const events = (await eventsOf(ann)).filter((event) => event.startsWith("username"));
  expect(events).toEqual(["username_set", "username_set", "username_removed"]);
  expect((await site.mailsTo(ann.email)).filter(({ subject }) => subject.includes("username"))).toHaveLength(3);
});

test("setting a username requires a valid, unused name and the password hashes for both names", async () => {
  const [ann, bob] = [await signUp(site), await signUp(site)];
  const choose = (changes, person = ann) =>
    person.put("/username", { username: "wanted", ...passwordFields, ...changes });
  for (const username of ["ab", "a".repeat(33), "a@b.example", "änn", "a b"]) {
    expect((await choose({ username })).outcome).toBe("400 invalid_username");
  }
  for (const field of Object.keys(passwordFields))
    expect((await choose({ [field]: undefined })).outcome).toBe("403 password_required");
  expect((await choose({ currentPasswordHash: WRONG_HASH })).outcome).toBe(REJECTED);
  expect(await tally([choose({}), choose({}, bob)])).toEqual({ 200: 1, "409 username_taken": 1 });
});

test("a user without a password can set a username, but cannot sign in with it until they set a password", async () => {
  const ann = await importUser(site, { password: undefined });
  await ok(ann.post("/magic-link/confirm", await requestLink(ann, "magic-link")));
  const { user } = await ok(ann.put("/username", { username: "nopassword", usernamePasswordHash: USERNAME_HASH }));
  expect((await loginByUsername(user)).outcome).toBe(REJECTED);
  await ok(ann.post("/password/change", { passwordHash: HASH, usernamePasswordHash: USERNAME_HASH }));
  await ok(loginByUsername(user));
});

const VERIFIER_CHANGES = {
  "a password change": (ann, body) => ann.post("/password/change", { currentPasswordHash: HASH, ...body }),
  async "a password reset"(ann, body) {
    const link = await requestLink(ann, "reset");
    expect((await ok(ann.post("/link/inspect", link))).username).toBe(ann.username);
    return ann.post("/password/reset", { ...link, ...body });
  },
  async "an email change"(ann, body) {
    ann.email = newAddress();
    await ok(ann.post("/email/change", { email: ann.email, currentPasswordHash: HASH, ...body }));
    const link = await site.link(ann.email, "confirm-email");
    expect((await ok(ann.post("/link/inspect", link))).username).toBeUndefined();
    return ann.post("/email/change/confirm", link);
  },
};

test.for(Object.entries(VERIFIER_CHANGES))("%s replaces both verifiers", async ([, replace]) => {
  const ann = await signUpWithUsername();
  await ok(replace(ann, { passwordHash: NEW_HASH, usernamePasswordHash: NEW_USERNAME_HASH }));
  expect((await loginByUsername(ann)).outcome).toBe(REJECTED);
  await ok(loginByUsername(ann, NEW_USERNAME_HASH));
});

test.for(Object.entries(VERIFIER_CHANGES))(
  "%s with only one hash disables the username's verifier, and only a sync with the right password restores it",
  async ([, replace]) => {
    const ann = await signUpWithUsername();
    await ok(replace(ann, { passwordHash: NEW_HASH }));
    const sync = (passwordHash) => ann.post("/password/sync", { passwordHash, usernamePasswordHash: USERNAME_HASH });
    expect((await sync(HASH)).outcome).toBe(REJECTED);
    expect((await loginByUsername(ann)).outcome).toBe(REJECTED);
    expect((await ok(tryLogin(site, ann.email, NEW_HASH))).needsSync).toBe(true);
    await ok(sync(NEW_HASH));
    await ok(loginByUsername(ann));
  },
);

test("replacing or clearing only the email address's verifier also disables the username's", async () => {
  const [ann, bob, other] = [await signUpWithUsername(), await signUpWithUsername(), await signUp(site)];
  await query(
    "UPDATE users SET verifier = (SELECT verifier FROM users WHERE uid = ?) WHERE uid = ?",
    other.uid,
    ann.uid,
  );
  await query("UPDATE users SET verifier = NULL WHERE uid = ?", bob.uid);
  expect(await tally([loginByUsername(ann), loginByUsername(bob)])).toEqual({ [REJECTED]: 2 });
});

test("a sign-in by username requires the second factor without revealing the email address, and a reset takes effect only after it", async () => {
  const ann = await signUpWithUsername();
  const { nextCode } = await enrolTotp(ann);
  const { json } = await VERIFIER_CHANGES["a password reset"](ann, {
    passwordHash: NEW_HASH,
    usernamePasswordHash: NEW_USERNAME_HASH,
  });
  const { outcome, text } = await loginByUsername(ann);
  expect(outcome).toBe("401 second_factor_required");
  expect(text).not.toContain("@");
  await ok(ann.post("/second-factor", { ...json.challenge, code: nextCode() }));
  expect((await loginByUsername(ann)).outcome).toBe(REJECTED);
  expect((await loginByUsername(ann, NEW_USERNAME_HASH)).outcome).toBe("401 second_factor_required");
});

test.for(["email", "username"])(
  "a sign-in by %s and a sync move both verifiers to a new SECRET and new hash parameters",
  async (field) => {
    const ann = await signUpWithUsername();
    const next = { SECRET: "the-next-secret-for-tests-and-nothing-else", PASSWORD_ITERATIONS: "4" };
    const PASSWORD_PREVIOUS = { salt: SETTINGS.PASSWORD_SALT, memoryKiB: 65536, iterations: 3 };
    const browser = site.with({ ...next, SECRET: `${next.SECRET},${SETTINGS.SECRET}`, PASSWORD_PREVIOUS }).browser();
    const [passwordHash, previousPasswordHash] =
      field === "email" ? [NEW_HASH, HASH] : [NEW_USERNAME_HASH, USERNAME_HASH];
    const { needsSync } = await ok(browser.post("/login", { [field]: ann[field], passwordHash, previousPasswordHash }));
    expect(needsSync).toBe(true);
    await ok(browser.post("/password/sync", { passwordHash: NEW_HASH, usernamePasswordHash: NEW_USERNAME_HASH }));
    await ok(tryLogin(site.with(next), ann.email, NEW_HASH));
    await ok(loginByUsername(ann, NEW_USERNAME_HASH, site.with(next).browser()));
  },
);

test("wrong passwords for a username have their own limit, whether or not it exists, and a reset clears it", async () => {
  const ann = await signUpWithUsername(site.with({ WRONG_PASSWORDS_PER_NETWORK: "2" }));
  const guesses = (person) => Promise.all(times(3, () => loginByUsername(person, WRONG_HASH, ann)));
  const [known, unknown] = [await guesses(ann), await guesses({ username: "nobody" })];
  expect(await tally(known)).toEqual({ [REJECTED]: 2, "429 rate_limited": 1 });
  expect(unknown.map(({ text }) => text).sort()).toEqual(known.map(({ text }) => text).sort());
  await ok(ann.post("/login", { email: ann.email, passwordHash: HASH }));
  await ok(
    VERIFIER_CHANGES["a password reset"](ann, { passwordHash: NEW_HASH, usernamePasswordHash: NEW_USERNAME_HASH }),
  );
  await ok(loginByUsername(ann, NEW_USERNAME_HASH, ann));
});

test("while usernames are off, their routes answer 404 and a stored username cannot sign in", async () => {
  const ann = await signUpWithUsername();
  const off = ann.copy(openSite());
  const replies = [off.put("/username", {}), off.delete("/username"), off.post("/password/sync", {})];
  expect(await tally(replies)).toEqual({ "404 not_found": 3 });
  expect((await loginByUsername(ann, USERNAME_HASH, off)).outcome).toBe("400 invalid_request");
});
