import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { CACHE_VERSION } from "../../../../src/worker/core/tokens/user-cache.ts";
import { countD1, holdNextAnswer, interceptD1 } from "../../support/calls.ts";
import { DAY, HOUR, MINUTE, passTime } from "../../support/clock.ts";
import { ok, signInAgain, signUp, tally, times } from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { putToSleep, query, storedIn } from "../../support/storage.ts";

const site = openSite();
const storedRecord = async ({ tokenId }) => (await storedIn(tokenId)).records[0];
const sessionRow = async ({ tokenId }) => (await query("SELECT * FROM signins WHERE token_id = ?", tokenId))[0];
const suspendInD1 = ({ uid }) => query("UPDATE users SET suspended = 1 WHERE uid = ?", uid);

/** Moves the clock, runs a check and evicts the token. Eviction waits for the check's background work. */
async function checkAfter(seconds, person) {
  passTime(seconds);
  const outcome = await person.check();
  await putToSleep(person.tokenId);
  return outcome;
}

function takeD1Down() {
  vi.spyOn(console, "error").mockReturnValue();
  return interceptD1(() => Promise.reject(new Error("D1 is down.")));
}

test("ordinary use costs at most two D1 calls in any hour", async () => {
  const ann = await signUp(site);
  const calls = countD1();
  const totals = [0];
  for (let step = 0; step < 45; step++) {
    expect(await checkAfter(4 * MINUTE, ann)).toBe("200");
    totals.push(calls.length);
  }
  expect(Math.max(...totals.slice(15).map((total, index) => total - totals[index]))).toBe(2);
});

test.each([[{}], [{ SESSION_IDLE_SECONDS: "900" }]])(
  "while D1 is down, users stay signed in until the stored cache expires: %j",
  async (variables) => {
    const ann = await signUp(site.with(variables));
    await checkAfter(0, ann);
    const restoreD1 = takeD1Down();
    const outcomes = [];
    for (let step = 0; step < 6; step++) outcomes.push(await checkAfter(10 * MINUTE, ann));
    expect(outcomes).toEqual([...times(5, () => "200"), "503 unavailable"]);
    restoreD1();
    expect(await ann.check()).toBe("200");
  },
);

test("a token that stays in memory reads D1 again after 1,000 checks", async () => {
  const ann = await signUp(site);
  await checkAfter(0, ann);
  await suspendInD1(ann);
  for (let round = 0; round < 10; round++)
    expect(await tally(times(100, () => ann.get("/session")))).toEqual({ 200: 100 });
  expect(await ann.check()).toBe("403 account_suspended");
});

test("checks with a wrong key count towards those 1,000", async () => {
  const ann = await signUp(site);
  await checkAfter(0, ann);
  await suspendInD1(ann);
  const token = env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(ann.tokenId));
  await Promise.all(times(1000, () => token.check("wrong", 10_000, 3_600_000)));
  expect(await ann.check()).toBe("403 account_suspended");
});

describe("a direct edit in D1 takes effect", () => {
  test.each([
    ["when the stored cache expires", "3600", "3600", HOUR],
    ["sooner if USER_COPY_SECONDS is lowered", "3600", "60", MINUTE],
    ["when the in-memory cache expires, if the stored cache is disabled", "3600", "0", 10],
    ["no later if USER_COPY_SECONDS is raised", "60", "3600", MINUTE],
  ])("%s", async (_, before, after, seconds) => {
    const ann = await signUp(site.with({ USER_COPY_SECONDS: before }));
    await checkAfter(0, ann);
    await suspendInD1(ann);
    const later = ann.copy(site.with({ USER_COPY_SECONDS: after }));
    expect(await checkAfter(seconds - 9, later)).toBe("200");
    expect(await checkAfter(9, later)).toBe("403 account_suspended");
  });
});

test("the cached user holds no secret, and CACHE_VERSION must be raised when its members change", async () => {
  const ann = await signUp(site);
  await ann.check();
  const members =
    "createdAt email emailVerified externalId hasTotp lastLoginAt locale memberships name roles suspended timezone uid userToken username";
  expect(CACHE_VERSION).toBe(3);
  expect(
    Object.keys((await storedRecord(ann)).copy.user)
      .sort()
      .join(" "),
  ).toEqual(members);
});

test("a stored cached user that lacks a feature's part is read from D1 again", async () => {
  const ann = await signUp(site);
  await checkAfter(0, ann);
  const calls = countD1();
  expect(await checkAfter(0, ann)).toBe("200");
  expect(calls, "a complete cached user needs no read").toHaveLength(0);

  const record = await storedRecord(ann);
  expect(record.copy.user).toHaveProperty("memberships");
  delete record.copy.user.memberships;
  const token = env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(ann.tokenId));
  await runInDurableObject(token, (_, { storage }) => storage.kv.put("record", record));
  await putToSleep(ann.tokenId);

  expect(await checkAfter(0, ann)).toBe("200");
  expect(calls.filter(([{ text }]) => QUERY.readUserForCheck.test(text))).toHaveLength(1);
  expect((await storedRecord(ann)).copy.user).toHaveProperty("memberships");
});

describe("a session's last use", () => {
  test("is written to D1 in the background, and the token never outlives its row", async () => {
    const ann = await signUp(site);
    passTime(23 * HOUR);
    const write = holdNextAnswer(QUERY.extendTokenRow);
    const [{ expires_at: before }, { session }] = [await sessionRow(ann), await ok(ann.get("/session"))];
    await write.reached();
    expect((await storedRecord(ann)).expiresAt).toBe(before);
    write.release();
    await putToSleep(ann.tokenId);
    const { expiresAt } = await storedRecord(ann);
    expect(Date.parse(session.expiresAt)).toBe(expiresAt);
    expect((await sessionRow(ann)).expires_at).toEqual(expiresAt + HOUR * 1000);
  });

  test("is written by a later check if D1 was down", async () => {
    const ann = await signUp(site);
    await checkAfter(30 * MINUTE, ann);
    const restoreD1 = takeD1Down();
    await checkAfter(40 * MINUTE, ann);
    restoreD1();
    await checkAfter(1, ann);
    expect(await checkAfter(DAY - MINUTE, ann)).toBe("200");
  });

  test("is listed even if only the token knows it, and an expired session is not listed", async () => {
    const ann = await signUp(site.with({ SESSION_IDLE_SECONDS: "1200" }));
    await signInAgain(ann);
    await checkAfter(11 * MINUTE, ann);
    passTime(11 * MINUTE);
    const { session } = await ok(ann.get("/session"));
    const lastUsedAt = new Date(Date.parse(session.expiresAt) - 1200_000).toISOString();
    expect((await ok(ann.get("/sessions"))).sessions).toEqual([expect.objectContaining({ ...session, lastUsedAt })]);
  });

  test("protects the session from MAX_SESSIONS even if only the token knows it", async () => {
    const ann = await signUp(site.with({ MAX_SESSIONS: "2" }));
    const unused = await signInAgain(ann);
    await checkAfter(6 * MINUTE, ann);
    await signInAgain(ann);
    expect(await ann.check()).toBe("200");
    expect(await unused.check()).toBe("401 unauthenticated");
  });
});
