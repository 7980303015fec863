import { env } from "cloudflare:workers";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { interceptD1, interceptObjects } from "../support/calls.ts";
import { passTime } from "../support/clock.ts";
import { eventsOf, NEW_HASH, ok, requestLink, signInAgain, signUp } from "../support/people.ts";
import { QUERY } from "../support/queries.ts";
import { openSite } from "../support/site.ts";

const UNAVAILABLE = "503 unavailable";
const objectError = (flags) => Object.assign(new Error("The object is gone."), flags);
const CONNECTION_LOST = new Error("D1_ERROR: Network connection lost.");

beforeEach(() => void vi.spyOn(console, "error").mockReturnValue());

/** Fails the first `times` calls through `around`. With `answerIsLost`, each takes effect before it fails. */
function injectFailure(error, { times = 1, answerIsLost = false, seconds = 0 } = {}) {
  const failure = {
    calls: 0,
    async around(run) {
      if (++failure.calls > times) return run();
      if (answerIsLost) await run();
      passTime(seconds);
      throw error;
    },
  };
  return failure;
}

function breakMethod(site, name, error, options) {
  const failure = injectFailure(error, options);
  site.env.AUTH_TOKENS = interceptObjects(env.AUTH_TOKENS, (method, run) =>
    method === name ? failure.around(run) : run(),
  );
  return failure;
}

function breakSql(pattern, error, options) {
  const failure = injectFailure(error, options);
  interceptD1((statements, run) => (statements.some(({ text }) => pattern.test(text)) ? failure.around(run) : run()));
  return failure;
}

describe("a call to a Durable Object", () => {
  test.each([
    ["that fails once is retried", { retryable: true }, {}, "200", 2],
    ["that keeps failing is tried three times", { retryable: true }, { times: 9 }, UNAVAILABLE, 3],
    ["that took long to fail is not retried", { retryable: true }, { seconds: 3 }, UNAVAILABLE, 1],
    ["that reports overload is not retried", { retryable: true, overloaded: true }, {}, UNAVAILABLE, 1],
    ["that throws is not retried", {}, {}, UNAVAILABLE, 1],
  ])("%s during a check", async (_, flags, options, outcome, calls) => {
    const ann = await signUp(openSite());
    const failure = breakMethod(ann.site, "check", objectError(flags), options);
    expect(await ann.check()).toBe(outcome);
    expect(failure.calls).toBe(calls);
  });

  test("is retried with a new stub, because a stub that failed stays broken", async () => {
    const ann = await signUp(openSite());
    breakMethod(ann.site, "check", objectError({ retryable: true }));
    const get = vi.spyOn(ann.site.env.AUTH_TOKENS, "get");
    expect(await ann.check()).toBe("200");
    expect(get.mock.calls).toHaveLength(2);
  });

  test.each([
    ["dropLease", "suspend"],
    ["destroy", "logout"],
  ])(
    "that fails in %s is retried, so the request does not wait for the in-memory cache to expire",
    async (method, action) => {
      const ann = await signUp(openSite());
      await ann.check();
      const failure = breakMethod(ann.site, method, objectError({ retryable: true }));
      const wait = vi.spyOn(scheduler, "wait");
      const other = action === "logout" && (await signInAgain(ann));
      await ok(other ? other.post("/logout/everywhere") : ann.site.operator().post(`/admin/users/${ann.uid}/suspend`));
      expect(failure.calls).toBeGreaterThan(1);
      expect(wait.mock.calls.every(([ms]) => ms < 1000)).toBe(true);
      expect(await ann.check()).not.toBe("200");
    },
  );

  test("that creates a token but loses its answer still gives a valid session", async () => {
    const ann = await signUp(openSite());
    breakMethod(ann.site, "create", objectError({ retryable: true }), { answerIsLost: true });
    expect(await (await signInAgain(ann)).check()).toBe("200");
  });

  test("that consumes a link is never retried", async () => {
    const ann = await signUp(openSite());
    const link = await requestLink(ann, "reset");
    const failure = breakMethod(ann.site, "spend", objectError({ retryable: true }), { answerIsLost: true });
    const { outcome } = await ann.site.browser().post("/password/reset", { ...link, passwordHash: NEW_HASH });
    expect(outcome).toBe(UNAVAILABLE);
    expect(failure.calls).toBe(1);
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
  ])("failing with %j during a check gives %s", async (message, outcome, calls) => {
    const ann = await signUp(openSite({ USER_LEASE_SECONDS: "0" }));
    const failure = breakSql(QUERY.readUserForCheck, new Error(`D1_ERROR: ${message}`));
    expect(await ann.check()).toBe(outcome);
    expect(failure.calls).toBe(calls);
  });

  test.each([
    ["never arrived is sent again", false, "200"],
    ["lost its answer is not applied twice, and is not reported as a conflict", true, UNAVAILABLE],
  ])("write that %s", async (_, answerIsLost, outcome) => {
    const ann = await signUp(openSite());
    breakSql(QUERY.updateUser, CONNECTION_LOST, { answerIsLost });
    expect((await ann.patch("/account", { name: "Ann" })).outcome).toBe(outcome);
    expect((await eventsOf(ann)).filter((type) => type === "profile_changed")).toHaveLength(1);
  });

  test("write that increments a count is not retried", async () => {
    const failure = breakSql(QUERY.incrementCount, CONNECTION_LOST, { answerIsLost: true });
    await openSite().browser().post("/login", { email: "nobody@example.com", passwordHash: NEW_HASH });
    expect(failure.calls).toBe(1);
  });
});
