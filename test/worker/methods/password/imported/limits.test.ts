import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { estimateCheckMs } from "../../../../../src/protocol/hash-cost.ts";
import { interceptObjects } from "../../../support/calls.ts";
import { passTime } from "../../../support/clock.ts";
import { IMPORT_SETTINGS, importUser, tryPlaintextLogin } from "../../../support/imported.ts";
import { eventsOf, NEW_HASH, newAddress, ok, signUp, tally, times, tryLogin } from "../../../support/people.ts";
import { openSite } from "../../../support/site.ts";
import { VECTORS } from "./vectors.ts";

const site = openSite(IMPORT_SETTINGS);
const withInterceptedObjects = (around, variables = {}) =>
  site.with({ OLD_PASSWORDS: interceptObjects(env.OLD_PASSWORDS, around), ...variables });
const unknownUser = (at) => ({ ...at.browser(), email: newAddress() });
const outOfMemory = (method, run) => (method === "check" ? Promise.reject(new Error("Memory limit exceeded.")) : run());

test("the slowest hash that was ever imported sets the length of the time slot", async () => {
  const { hash } = VECTORS.find(({ name }) => name === "Firebase");
  await importUser(site, { password: hash });
  await importUser(site);
  const booked = Promise.withResolvers();
  const OLD_PASSWORDS = { getByName: () => ({ book: (slotMs) => booked.resolve(slotMs) ?? null }) };
  const reply = tryPlaintextLogin(unknownUser(site.with({ IMPORTED_PASSWORD_MS: "", OLD_PASSWORDS })));
  expect(await booked.promise).toBe(2 * estimateCheckMs(hash));
  await reply;
});

test("an attempt that would wait more than 30 seconds for a time slot answers 503", async () => {
  const ann = await importUser(site);
  await env.OLD_PASSWORDS.getByName("0").book(60_000);
  const { outcome } = await tryPlaintextLogin(ann);
  passTime(60);
  expect(outcome).toBe("503 unavailable");
  await ok(tryPlaintextLogin(ann));
});

test("plaintext attempts have their own limit, which applies before hashing, even to concurrent requests", async () => {
  let checks = 0;
  const counting = (method, run) => {
    if (method === "check") checks += 1;
    return run();
  };
  const ann = await importUser(withInterceptedObjects(counting, { WRONG_PASSWORDS_PER_NETWORK: "3" }));
  const outcomes = await tally(times(8, () => tryPlaintextLogin(ann, "a guess")));
  expect(outcomes).toEqual({ "401 invalid_credentials": 3, "429 rate_limited": 5 });
  expect(checks).toBe(3);
  expect((await tryPlaintextLogin(ann)).outcome).toBe("429 rate_limited");
  expect((await tryLogin(ann.site, ann.email, NEW_HASH, { ip: ann.ip })).outcome).toBe("401 invalid_credentials");
});

/** This asserts only lower bounds on time, so a slow machine cannot make it fail. */
test("attempts run one after another and each takes a full time slot, for any email address and even if the object crashes", async () => {
  const slotMs = 150;
  const vars = { IMPORTED_PASSWORD_MS: `${slotMs}` };
  const [slow, crashing] = [site.with(vars), withInterceptedObjects(outOfMemory, vars)];
  const people = [await importUser(slow), await signUp(slow), unknownUser(slow), await importUser(crashing)];
  const startedAt = Date.now();
  const replies = await Promise.all(
    people.map(async (person) => ({ ...(await tryPlaintextLogin(person, "a guess")), at: Date.now() })),
  );
  expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
  const ends = replies.map(({ at }) => at - startedAt).sort((one, other) => one - other);
  for (const [index, end] of ends.entries()) expect(end).toBeGreaterThanOrEqual((index + 1) * slotMs - 5);
});

test("if an imported hash cannot be computed, its user is sent a reset link, and other users are not", async () => {
  const crashing = withInterceptedObjects(outOfMemory);
  const { password, hash } = VECTORS.find(({ name }) => name === "Django's Argon2");
  const [ann, bob] = [await importUser(crashing, { password: hash }), await signUp(crashing)];
  for (const person of [ann, bob])
    expect((await tryPlaintextLogin(person, password)).outcome).toBe("401 invalid_credentials");
  expect(await eventsOf(ann)).toEqual(["login_failed old_hash_failed"]);
  expect(await site.links(bob.email, "reset")).toEqual([]);
  await ok(ann.post("/password/reset", { ...(await site.link(ann.email, "reset")), passwordHash: NEW_HASH }));
});
