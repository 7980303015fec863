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
const recordOf = async ({ tokenId }) => (await storedIn(tokenId)).records[0];
const rowOf = async ({ tokenId }) => (await query("SELECT * FROM signins WHERE token_id = ?", tokenId))[0];
const suspendByHand = ({ uid }) => query("UPDATE users SET suspended = 1 WHERE uid = ?", uid);

/** A check after a pause that the token sleeps through. Eviction waits for what the check left running. */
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

test("no hour of ordinary use costs more than two calls to D1", async () => {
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
  "while D1 is down, people stay signed in for as long as their copy lasts: %j",
  async (variables) => {
    const ann = await signUp(site.with(variables));
    await checkAfter(0, ann);
    const mend = takeD1Down();
    const outcomes = [];
    for (let step = 0; step < 6; step++) outcomes.push(await checkAfter(10 * MINUTE, ann));
    expect(outcomes).toEqual([...times(5, () => "200"), "503 unavailable"]);
    mend();
    expect(await ann.check()).toBe("200");
  },
);

test("a copy serves 1,000 checks in one waking", async () => {
  const ann = await signUp(site);
  await checkAfter(0, ann);
  await suspendByHand(ann);
  for (let round = 0; round < 10; round++)
    expect(await tally(times(100, () => ann.get("/session")))).toEqual({ 200: 100 });
  expect(await ann.check()).toBe("403 account_suspended");
});

test("checks with a wrong key count towards those 1,000", async () => {
  const ann = await signUp(site);
  await checkAfter(0, ann);
  await suspendByHand(ann);
  const token = env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(ann.tokenId));
  await Promise.all(times(1000, () => token.check("wrong", 10_000, 3_600_000)));
  expect(await ann.check()).toBe("403 account_suspended");
});

describe("an edit by hand shows", () => {
  test.each([
    ["once the copy has lapsed", "3600", "3600", HOUR],
    ["sooner once the setting is lowered", "3600", "60", MINUTE],
    ["after one lease once copies are off", "3600", "0", 10],
    ["no later once the setting is raised", "60", "3600", MINUTE],
  ])("%s", async (_, before, after, seconds) => {
    const ann = await signUp(site.with({ USER_COPY_SECONDS: before }));
    await checkAfter(0, ann);
    await suspendByHand(ann);
    const later = ann.copy(site.with({ USER_COPY_SECONDS: after }));
    expect([await checkAfter(seconds - 9, later), await checkAfter(9, later)]).toEqual([
      "200",
      "403 account_suspended",
    ]);
  });
});

test("a copy holds no secret, and a change to what it holds raises COPY_SHAPE", async () => {
  const ann = await signUp(site);
  await ann.check();
  const members =
    "createdAt email emailVerified externalId hasTotp lastLoginAt locale memberships name roles suspended timezone uid userToken username";
  expect([
    CACHE_VERSION,
    Object.keys((await recordOf(ann)).copy.user)
      .sort()
      .join(" "),
  ]).toEqual([3, members]);
});

describe("use", () => {
  test("is written to D1 without the check waiting, and the token never outlasts its row", async () => {
    const ann = await signUp(site);
    passTime(23 * HOUR);
    const write = holdNextAnswer(QUERY.extendTokenRow);
    const [{ expires_at: before }, { session }] = [await rowOf(ann), await ok(ann.get("/session"))];
    await write.reached();
    expect((await recordOf(ann)).expiresAt).toBe(before);
    write.release();
    await putToSleep(ann.tokenId);
    const { expiresAt } = await recordOf(ann);
    expect([Date.parse(session.expiresAt), (await rowOf(ann)).expires_at]).toEqual([
      expiresAt,
      expiresAt + HOUR * 1000,
    ]);
  });

  test("that D1 missed is written by a later check", async () => {
    const ann = await signUp(site);
    await checkAfter(30 * MINUTE, ann);
    const mend = takeD1Down();
    await checkAfter(40 * MINUTE, ann);
    mend();
    await checkAfter(1, ann);
    expect(await checkAfter(DAY - MINUTE, ann)).toBe("200");
  });

  test("that only the token knows shows in the list, which leaves out an expired sign-in", async () => {
    const ann = await signUp(site.with({ SESSION_IDLE_SECONDS: "1200" }));
    await signInAgain(ann);
    await checkAfter(11 * MINUTE, ann);
    passTime(11 * MINUTE);
    const { session } = await ok(ann.get("/session"));
    const lastUsedAt = new Date(Date.parse(session.expiresAt) - 1200_000).toISOString();
    expect((await ok(ann.get("/sessions"))).sessions).toEqual([expect.objectContaining({ ...session, lastUsedAt })]);
  });

  test("that only the token knows saves it from MAX_SESSIONS", async () => {
    const ann = await signUp(site.with({ MAX_SESSIONS: "2" }));
    const unused = await signInAgain(ann);
    await checkAfter(6 * MINUTE, ann);
    await signInAgain(ann);
    expect([await ann.check(), await unused.check()]).toEqual(["200", "401 unauthenticated"]);
  });
});
