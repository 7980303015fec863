import { env } from "cloudflare:workers";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { interceptD1, interceptObjects } from "../support/calls.ts";
import { passTime } from "../support/clock.ts";
import { askForLink, eventsOf, NEW_HASH, ok, signInAgain, signUp } from "../support/people.ts";
import { QUERY } from "../support/queries.ts";
import { openSite } from "../support/site.ts";

const UNAVAILABLE = "503 unavailable";
const marked = (marks) => Object.assign(new Error("The object is gone."), marks);
const LOST = new Error("D1_ERROR: Network connection lost.");

beforeEach(() => void vi.spyOn(console, "error").mockReturnValue());

/** Fails the first `times` calls that go through `around`. With `answerIsLost`, each has its effect first. */
function newFault(error, { times = 1, answerIsLost = false, seconds = 0 } = {}) {
  const fault = {
    calls: 0,
    async around(run) {
      if (++fault.calls > times) return run();
      if (answerIsLost) await run();
      passTime(seconds);
      throw error;
    },
  };
  return fault;
}

function breakMethod(site, name, error, options) {
  const fault = newFault(error, options);
  site.env.AUTH_TOKENS = interceptObjects(env.AUTH_TOKENS, (method, run) =>
    method === name ? fault.around(run) : run(),
  );
  return fault;
}

function breakSql(pattern, error, options) {
  const fault = newFault(error, options);
  interceptD1((statements, run) => (statements.some(({ text }) => pattern.test(text)) ? fault.around(run) : run()));
  return fault;
}

describe("an object", () => {
  test.each([
    ["that is lost once is asked again", { retryable: true }, {}, "200", 2],
    ["that stays lost is asked three times", { retryable: true }, { times: 9 }, UNAVAILABLE, 3],
    ["that took long to fail is not asked again", { retryable: true }, { seconds: 3 }, UNAVAILABLE, 1],
    ["that is overloaded is not asked again", { retryable: true, overloaded: true }, {}, UNAVAILABLE, 1],
    ["that throws is not asked again", {}, {}, UNAVAILABLE, 1],
  ])("%s for a check", async (_, marks, options, outcome, calls) => {
    const ann = await signUp(openSite());
    const fault = breakMethod(ann.site, "check", marked(marks), options);
    expect([await ann.check(), fault.calls]).toEqual([outcome, calls]);
  });

  test("is asked again through a new stub, since the one that failed stays broken", async () => {
    const ann = await signUp(openSite());
    breakMethod(ann.site, "check", marked({ retryable: true }));
    const get = vi.spyOn(ann.site.env.AUTH_TOKENS, "get");
    expect([await ann.check(), get.mock.calls.length]).toEqual(["200", 2]);
  });

  test.each([
    ["dropLease", "suspend"],
    ["destroy", "logout"],
  ])("that misses %s is told again, so that no lease is waited out", async (method, action) => {
    const ann = await signUp(openSite());
    await ann.check();
    const fault = breakMethod(ann.site, method, marked({ retryable: true }));
    const wait = vi.spyOn(scheduler, "wait");
    const other = action === "logout" && (await signInAgain(ann));
    await ok(other ? other.post("/logout/everywhere") : ann.site.operator().post(`/admin/users/${ann.uid}/suspend`));
    expect([fault.calls > 1, wait.mock.calls.every(([ms]) => ms < 1000)]).toEqual([true, true]);
    expect(await ann.check()).not.toBe("200");
  });

  test("that was made, though its answer was lost, is one good sign-in", async () => {
    const ann = await signUp(openSite());
    breakMethod(ann.site, "create", marked({ retryable: true }), { answerIsLost: true });
    expect(await (await signInAgain(ann)).check()).toBe("200");
  });

  test("is never asked twice to spend a link", async () => {
    const ann = await signUp(openSite());
    const link = await askForLink(ann, "reset");
    const fault = breakMethod(ann.site, "spend", marked({ retryable: true }), { answerIsLost: true });
    const { outcome } = await ann.site.browser().post("/password/reset", { ...link, passwordHash: NEW_HASH });
    expect([outcome, fault.calls]).toEqual([UNAVAILABLE, 1]);
  });
});

describe("D1", () => {
  test.each([
    ["Network connection lost.", "200", 2],
    ["D1 DB reset because its code was updated.", "200", 2],
    ["Internal error in D1 DB storage caused object to be reset.", "200", 2],
    ["Cannot resolve D1 DB due to transient issue on remote node.", "200", 2],
    ["D1 DB is overloaded. Too many requests queued.", UNAVAILABLE, 1],
    ["D1 DB storage operation exceeded timeout which caused object to be reset.", UNAVAILABLE, 1],
  ])("that says %j to a check gives %s", async (message, outcome, calls) => {
    const ann = await signUp(openSite({ USER_LEASE_SECONDS: "0" }));
    const fault = breakSql(QUERY.readUserForCheck, new Error(`D1_ERROR: ${message}`));
    expect([await ann.check(), fault.calls]).toEqual([outcome, calls]);
  });

  test.each([
    ["never arrived is sent again", false, "200"],
    ["lost its answer is not made twice, and not called a conflict", true, UNAVAILABLE],
  ])("with a change that %s", async (_, answerIsLost, outcome) => {
    const ann = await signUp(openSite());
    breakSql(QUERY.updateUser, LOST, { answerIsLost });
    expect((await ann.patch("/account", { name: "Ann" })).outcome).toBe(outcome);
    expect((await eventsOf(ann)).filter((type) => type === "profile_changed")).toHaveLength(1);
  });

  test("is not sent a count again", async () => {
    const fault = breakSql(QUERY.incrementCount, LOST, { answerIsLost: true });
    await openSite().browser().post("/login", { email: "nobody@example.com", passwordHash: NEW_HASH });
    expect(fault.calls).toBe(1);
  });
});
