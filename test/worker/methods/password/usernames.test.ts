import { expect, test } from "vitest";
import { bringUser } from "../../support/imported.ts";
import {
  askForLink,
  enrolTotp,
  eventsOf,
  HASH,
  hashOf,
  NEW_HASH,
  newAddress,
  ok,
  signUp,
  tally,
  times,
  tryLogin,
  WRONG_HASH,
} from "../../support/people.ts";
import { openSite, SETTINGS } from "../../support/site.ts";
import { query } from "../../support/storage.ts";

const site = openSite({ USERNAMES_ENABLED: "true" });
const REFUSED = "401 invalid_credentials";
const [NAME_HASH, NEW_NAME_HASH] = [hashOf("under the username"), hashOf("new under the username")];
const proof = { currentPasswordHash: HASH, usernamePasswordHash: NAME_HASH };

async function named(at = site) {
  const person = await signUp(at);
  const { user } = await ok(person.put("/username", { username: person.email.split("@")[0], ...proof }));
  return Object.assign(person, { username: user.username });
}

const byName = ({ username }, passwordHash = NAME_HASH, browser = site.browser()) =>
  browser.post("/login", { username, passwordHash });

test("a username signs in in any spelling, shows at once in every check, and can be changed and given up", async () => {
  const ann = await signUp(site);
  await ann.check();
  await ok(ann.put("/username", { username: " Ａnn.B\u200b ", ...proof }));
  expect((await ok(ann.get("/session"))).user.username).toBe("ann.b");
  expect((await ok(byName({ username: "ANN.b" }))).user.uid).toBe(ann.uid);
  expect((await byName({ username: "ann.b" }, HASH)).outcome).toBe(REFUSED);
  await ok(ann.put("/username", { username: "ann.c", ...proof, usernamePasswordHash: NEW_NAME_HASH }));
  expect((await byName({ username: "ann.b" })).outcome).toBe(REFUSED);
  await ok(byName({ username: "ann.c" }, NEW_NAME_HASH));
  expect((await ok(ann.delete("/username"))).user.username).toBe(null);
  expect((await byName({ username: "ann.c" }, NEW_NAME_HASH)).outcome).toBe(REFUSED);
  const events = (await eventsOf(ann)).filter((event) => event.startsWith("username"));
  expect(events).toEqual(["username_set", "username_set", "username_removed"]);
  expect((await site.mailsTo(ann.email)).filter(({ subject }) => subject.includes("username"))).toHaveLength(3);
});

test("choosing one takes a valid and free name, and the password under both names", async () => {
  const [ann, bob] = [await signUp(site), await signUp(site)];
  const choose = (changes, person = ann) => person.put("/username", { username: "wanted", ...proof, ...changes });
  for (const username of ["ab", "a".repeat(33), "a@b.example", "änn", "a b"]) {
    expect((await choose({ username })).outcome).toBe("400 invalid_username");
  }
  for (const field of Object.keys(proof))
    expect((await choose({ [field]: undefined })).outcome).toBe("403 password_required");
  expect((await choose({ currentPasswordHash: WRONG_HASH })).outcome).toBe(REFUSED);
  expect(await tally([choose({}), choose({}, bob)])).toEqual({ 200: 1, "409 username_taken": 1 });
});

test("someone without a password chooses a name, which opens nothing until they set one", async () => {
  const ann = await bringUser(site, { password: undefined });
  await ok(ann.post("/magic-link/confirm", await askForLink(ann, "magic-link")));
  const { user } = await ok(ann.put("/username", { username: "nopassword", usernamePasswordHash: NAME_HASH }));
  expect((await byName(user)).outcome).toBe(REFUSED);
  await ok(ann.post("/password/change", { passwordHash: HASH, usernamePasswordHash: NAME_HASH }));
  await ok(byName(user));
});

const REPLACEMENTS = {
  change: (ann, body) => ann.post("/password/change", { currentPasswordHash: HASH, ...body }),
  async reset(ann, body) {
    const link = await askForLink(ann, "reset");
    expect((await ok(ann.post("/link/inspect", link))).username).toBe(ann.username);
    return ann.post("/password/reset", { ...link, ...body });
  },
  async move(ann, body) {
    ann.email = newAddress();
    await ok(ann.post("/email/change", { email: ann.email, currentPasswordHash: HASH, ...body }));
    const link = await site.link(ann.email, "confirm-email");
    expect((await ok(ann.post("/link/inspect", link))).username).toBeUndefined();
    return ann.post("/email/change/confirm", link);
  },
};

test.for(Object.entries(REPLACEMENTS))("a %s replaces both verifiers", async ([, replace]) => {
  const ann = await named();
  await ok(replace(ann, { passwordHash: NEW_HASH, usernamePasswordHash: NEW_NAME_HASH }));
  expect((await byName(ann)).outcome).toBe(REFUSED);
  await ok(byName(ann, NEW_NAME_HASH));
});

test.for(Object.entries(REPLACEMENTS))(
  "a %s with one hash clears the other, which only the password restores",
  async ([, replace]) => {
    const ann = await named();
    await ok(replace(ann, { passwordHash: NEW_HASH }));
    const sync = (passwordHash) => ann.post("/password/sync", { passwordHash, usernamePasswordHash: NAME_HASH });
    expect((await sync(HASH)).outcome).toBe(REFUSED);
    expect((await byName(ann)).outcome).toBe(REFUSED);
    expect((await ok(tryLogin(site, ann.email, NEW_HASH))).needsSync).toBe(true);
    await ok(sync(NEW_HASH));
    await ok(byName(ann));
  },
);

test("code that knows only the address's verifier still ends the username's", async () => {
  const [ann, bob, other] = [await named(), await named(), await signUp(site)];
  await query(
    "UPDATE users SET verifier = (SELECT verifier FROM users WHERE uid = ?) WHERE uid = ?",
    other.uid,
    ann.uid,
  );
  await query("UPDATE users SET verifier = NULL WHERE uid = ?", bob.uid);
  expect(await tally([byName(ann), byName(bob)])).toEqual({ [REFUSED]: 2 });
});

test("a second factor follows, its challenge shows no address, and a reset waits for it under both names", async () => {
  const ann = await named();
  const { nextCode } = await enrolTotp(ann);
  const { json } = await REPLACEMENTS.reset(ann, { passwordHash: NEW_HASH, usernamePasswordHash: NEW_NAME_HASH });
  const { outcome, text } = await byName(ann);
  expect([outcome, text.includes("@")]).toEqual(["401 second_factor_required", false]);
  await ok(ann.post("/second-factor", { ...json.challenge, code: nextCode() }));
  expect((await byName(ann)).outcome).toBe(REFUSED);
  expect((await byName(ann, NEW_NAME_HASH)).outcome).toBe("401 second_factor_required");
});

test.for(["email", "username"])("a sign-in by %s moves both verifiers to a new SECRET and cost", async (field) => {
  const ann = await named();
  const next = { SECRET: "the-next-secret-for-tests-and-nothing-else", PASSWORD_ITERATIONS: "4" };
  const PASSWORD_PREVIOUS = { salt: SETTINGS.PASSWORD_SALT, memoryKiB: 65536, iterations: 3 };
  const browser = site.with({ ...next, SECRET: `${next.SECRET},${SETTINGS.SECRET}`, PASSWORD_PREVIOUS }).browser();
  const [passwordHash, previousPasswordHash] = field === "email" ? [NEW_HASH, HASH] : [NEW_NAME_HASH, NAME_HASH];
  const { needsSync } = await ok(browser.post("/login", { [field]: ann[field], passwordHash, previousPasswordHash }));
  expect(needsSync).toBe(true);
  await ok(browser.post("/password/sync", { passwordHash: NEW_HASH, usernamePasswordHash: NEW_NAME_HASH }));
  await ok(tryLogin(site.with(next), ann.email, NEW_HASH));
  await ok(byName(ann, NEW_NAME_HASH, site.with(next).browser()));
});

test("guesses by username have a budget of their own, known or not, which a reset clears", async () => {
  const ann = await named(site.with({ WRONG_PASSWORDS_PER_NETWORK: "2" }));
  const guesses = (person) => Promise.all(times(3, () => byName(person, WRONG_HASH, ann)));
  const [known, unknown] = [await guesses(ann), await guesses({ username: "nobody" })];
  expect(await tally(known)).toEqual({ [REFUSED]: 2, "429 rate_limited": 1 });
  expect(unknown.map(({ text }) => text).sort()).toEqual(known.map(({ text }) => text).sort());
  await ok(ann.post("/login", { email: ann.email, passwordHash: HASH }));
  await ok(REPLACEMENTS.reset(ann, { passwordHash: NEW_HASH, usernamePasswordHash: NEW_NAME_HASH }));
  await ok(byName(ann, NEW_NAME_HASH, ann));
});

test("while usernames are off, their routes answer 404 and a stored one does not sign in", async () => {
  const ann = await named();
  const off = ann.copy(openSite());
  const replies = [off.put("/username", {}), off.delete("/username"), off.post("/password/sync", {})];
  expect(await tally(replies)).toEqual({ "404 not_found": 3 });
  expect((await byName(ann, NAME_HASH, off)).outcome).toBe("400 invalid_request");
});
