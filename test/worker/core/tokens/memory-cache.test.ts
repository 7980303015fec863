import { expect, test, vi } from "vitest";
import { countD1, cutOffFrom } from "../../support/calls.ts";
import { passTime } from "../../support/clock.ts";
import { ok, signUp, times } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep, query, storedIn } from "../../support/storage.ts";

/** Long enough that the in-memory cache never expires by itself during a test. */
const MEMORY_CACHE_SECONDS = 300;
const site = openSite({ USER_LEASE_SECONDS: `${MEMORY_CACHE_SECONDS}` });

test("a burst of checks reads D1 once, and once more after the in-memory cache expires", async () => {
  const ann = await signUp(site);
  const calls = countD1();
  await Promise.all(times(10, () => ok(ann.get("/session"))));
  await ok(ann.get("/session"));
  expect(calls).toHaveLength(1);
  passTime(MEMORY_CACHE_SECONDS);
  await ok(ann.get("/session"));
  expect(calls.filter(([{ text }]) => QUERY.readUserForCheck.test(text))).toHaveLength(2);
});

test("with USER_LEASE_SECONDS=0, every check reads D1", async () => {
  const ann = await signUp(site.with({ USER_LEASE_SECONDS: "0" }));
  const calls = countD1();
  for (const _ of [1, 2, 3]) await ok(ann.get("/session"));
  expect(calls).toHaveLength(3);
});

test.each([
  ["UPDATE users SET user_token = 'another' WHERE uid = ?", "401 unauthenticated"],
  ["UPDATE users SET suspended = 1 WHERE uid = ?", "403 account_suspended"],
  ["UPDATE users SET email_verified = 0 WHERE uid = ?", "403 email_unverified"],
  ["DELETE FROM signins WHERE uid = ?", "401 unauthenticated"],
  ["DELETE FROM users WHERE uid = ?", "401 unauthenticated"],
])("the direct edit %j takes effect when the in-memory cache expires", async (edit, outcome) => {
  const ann = await signUp(site);
  await ann.check();
  await query(edit, ann.uid);
  passTime(MEMORY_CACHE_SECONDS);
  expect(await ann.check()).toBe(outcome);
});

test("if a token is unreachable, a revocation waits for its in-memory cache to expire before it answers", async () => {
  const ann = await signUp(site);
  await ann.check();
  vi.spyOn(scheduler, "wait").mockImplementation(async (ms) => passTime(ms / 1000));
  await ok(cutOffFrom(site, ann.tokenId).operator().post(`/admin/users/${ann.uid}/logout`));
  expect(await ann.check()).toBe("401 unauthenticated");
});

test.each([
  [{}, 1],
  [{ USER_COPY_SECONDS: "3600" }, 0],
])(
  "setting USER_LEASE_SECONDS disables the stored cache, unless USER_COPY_SECONDS is set too: %j",
  async (variables, reads) => {
    const ann = await signUp(site.with(variables));
    await ann.check();
    expect(JSON.stringify(await storedIn(ann.tokenId)).includes(ann.email)).toBe(reads === 0);
    await putToSleep(ann.tokenId);
    const calls = countD1();
    expect(await ann.check()).toBe("200");
    expect(calls).toHaveLength(reads);
  },
);
