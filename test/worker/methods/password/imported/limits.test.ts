import { env } from "cloudflare:workers";
import { expect, test } from "vitest";
import { estimateCheckMs } from "../../../../../src/protocol/hash-cost.ts";
import { interceptObjects } from "../../../support/calls.ts";
import { passTime } from "../../../support/clock.ts";
import { bringUser, MOVING, tryTyped } from "../../../support/imported.ts";
import { eventsOf, NEW_HASH, newAddress, ok, signUp, tally, times, tryLogin } from "../../../support/people.ts";
import { openSite } from "../../../support/site.ts";
import { VECTORS } from "./vectors.ts";

const site = openSite(MOVING);
const through = (around, variables = {}) =>
  site.with({ OLD_PASSWORDS: interceptObjects(env.OLD_PASSWORDS, around), ...variables });
const stranger = (at) => ({ ...at.browser(), email: newAddress() });
const outOfMemory = (method, run) => (method === "check" ? Promise.reject(new Error("Memory limit exceeded.")) : run());

test("the costliest hash that was ever imported sets the turn", async () => {
  const { hash } = VECTORS.find(({ name }) => name === "Firebase");
  await bringUser(site, { password: hash });
  await bringUser(site);
  const booked = Promise.withResolvers();
  const OLD_PASSWORDS = { getByName: () => ({ book: (turnMs) => booked.resolve(turnMs) ?? null }) };
  const reply = tryTyped(stranger(site.with({ IMPORTED_PASSWORD_MS: "", OLD_PASSWORDS })));
  expect(await booked.promise).toBe(2 * estimateCheckMs(hash));
  await reply;
});

test("a try that would wait for over half a minute answers 503", async () => {
  const ann = await bringUser(site);
  await env.OLD_PASSWORDS.getByName("0").book(60_000);
  const { outcome } = await tryTyped(ann);
  passTime(60);
  expect(outcome).toBe("503 unavailable");
  await ok(tryTyped(ann));
});

test("typed tries have their own budget, which applies before the work, also in parallel", async () => {
  let checks = 0;
  const counting = (method, run) => {
    if (method === "check") checks += 1;
    return run();
  };
  const ann = await bringUser(through(counting, { WRONG_PASSWORDS_PER_NETWORK: "3" }));
  const outcomes = await tally(times(8, () => tryTyped(ann, "a guess")));
  expect([outcomes, checks]).toEqual([{ "401 invalid_credentials": 3, "429 rate_limited": 5 }, 3]);
  expect((await tryTyped(ann)).outcome).toBe("429 rate_limited");
  expect((await tryLogin(ann.site, ann.email, NEW_HASH, { ip: ann.ip })).outcome).toBe("401 invalid_credentials");
});

/** These are lower bounds, which a slow machine cannot break. */
test("tries take one whole turn each, one after another, whoever has the address and even if the object dies", async () => {
  const [turnMs, vars] = [150, { IMPORTED_PASSWORD_MS: "150" }];
  const [slow, dying] = [site.with(vars), through(outOfMemory, vars)];
  const people = [await bringUser(slow), await signUp(slow), stranger(slow), await bringUser(dying)];
  const began = Date.now();
  const replies = await Promise.all(
    people.map(async (person) => ({ ...(await tryTyped(person, "a guess")), at: Date.now() })),
  );
  expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
  const ends = replies.map(({ at }) => at - began).sort((one, other) => one - other);
  for (const [index, end] of ends.entries()) expect(end).toBeGreaterThanOrEqual((index + 1) * turnMs - 5);
});

test("a hash that the runtime cannot work out ends in a reset link, for its user alone", async () => {
  const dying = through(outOfMemory);
  const { password, hash } = VECTORS.find(({ name }) => name === "Django's Argon2");
  const [ann, bob] = [await bringUser(dying, { password: hash }), await signUp(dying)];
  for (const person of [ann, bob]) expect((await tryTyped(person, password)).outcome).toBe("401 invalid_credentials");
  expect(await eventsOf(ann)).toEqual(["login_failed old_hash_failed"]);
  expect(await site.links(bob.email, "reset")).toEqual([]);
  await ok(ann.post("/password/reset", { ...(await site.link(ann.email, "reset")), passwordHash: NEW_HASH }));
});
