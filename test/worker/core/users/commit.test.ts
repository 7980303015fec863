import { runInDurableObject } from "cloudflare:test";
import { env } from "cloudflare:workers";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { addPasskey } from "../../support/authenticator.ts";
import {
  countD1,
  cutOffFrom,
  dyingAfter,
  format1Worker,
  holdNextAnswer,
  interceptCalls,
  interceptD1,
} from "../../support/calls.ts";
import { DAY, HOUR, MINUTE, passTime } from "../../support/clock.ts";
import {
  enrolTotp,
  HASH,
  NEW_HASH,
  newAddress,
  ok,
  requestEmailChange,
  requestLink,
  signInAgain,
  signUp,
  tryLogin,
} from "../../support/people.ts";
import { QUERY } from "../../support/queries.ts";
import { openSite } from "../../support/site.ts";
import { GONE, putToSleep, query, storedIn } from "../../support/storage.ts";

const site = openSite();
const REJECTED = /^40[13] /;
const isCommit = (what) => QUERY.commitChange.test(what);
const suspend = (worker, { uid }) => worker.operator().post(`/admin/users/${uid}/suspend`);

beforeEach(() => void vi.spyOn(console, "error").mockReturnValue());

/** Creates another session whose token has a stored cache and has been evicted from memory. */
async function newEvictedSession(ann) {
  const other = await signInAgain(ann);
  await ok(other.get("/session"));
  await putToSleep(other.tokenId);
  return other;
}

/** A Worker that runs `work` after the tokens have cleared their caches, just before it commits. */
const pauseBeforeCommit = (work) =>
  interceptCalls(site, async (what, run) => (isCommit(what) ? work().then(() => run()) : run()));

const USER_REVOCATIONS = {
  "a reset": async (ann) =>
    ann.site.browser().post("/password/reset", { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH }),
  "a password change": (ann) => ann.post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }),
  "an email address change": async (ann) =>
    ann.post("/email/change/confirm", await requestEmailChange(ann, newAddress())),
  "signing out everywhere": (ann) => ann.post("/logout/everywhere"),
  deletion: (ann) => ann.delete("/account"),
  suspension: ({ site, uid }) => site.operator().post(`/admin/users/${uid}/suspend`),
  "the operator's sign-out": ({ site, uid }) => site.operator().post(`/admin/users/${uid}/logout`),
  "the operator's deletion": ({ site, uid }) => site.operator().delete(`/admin/users/${uid}`),
};
const REVOCATIONS = {
  ...USER_REVOCATIONS,
  "revoking each session": async (ann) => {
    const others = (await ok(ann.get("/sessions"))).sessions.filter(({ current }) => !current);
    for (const { handle } of others) await ok(ann.delete(`/sessions/${handle}`));
    return ann.get("/session");
  },
  "a sign-in over MAX_SESSIONS": (ann) => tryLogin(ann.site.with({ MAX_SESSIONS: "1" }), ann.email),
};

describe.each(Object.entries(REVOCATIONS))("once %s has answered", (_name, revoke) => {
  test("busy sessions are rejected on their very next request", async () => {
    const ann = await signUp(site);
    const others = [await signInAgain(ann), await signInAgain(ann)];
    let answered = false;
    for (const other of others) await ok(other.get("/session"));
    const busy = others.map(async (other) => {
      while (!answered) await other.check();
      return other.check();
    });
    await ok(revoke(ann));
    answered = true;
    for (const outcome of await Promise.all(busy)) expect(outcome).toMatch(REJECTED);
  });

  test("a read that was in progress is not cached for later checks", async () => {
    const ann = await signUp(site);
    const other = await signInAgain(ann);
    const read = holdNextAnswer(QUERY.readUserForCheck);
    const early = other.check();
    await read.reached();
    await ok(revoke(ann));
    const during = await other.check();
    read.release();
    await early;
    expect(during).toMatch(/^40[13] \w+$/);
    expect(await other.check()).toMatch(/^40[13] \w+$/);
  });

  test("an evicted session is rejected, and its stored cache is gone", async () => {
    const ann = await signUp(site);
    const other = await newEvictedSession(ann);
    await ok(revoke(ann));
    expect(JSON.stringify(await storedIn(other.tokenId))).not.toContain(ann.email);
    await putToSleep(other.tokenId);
    expect(await other.check()).toMatch(REJECTED);
  });
});

test.each(Object.entries(USER_REVOCATIONS))(
  "a sign-in that checked the old password before %s gets no token",
  async (_, revoke) => {
    const ann = await signUp(site);
    const late = site.browser();
    const read = holdNextAnswer(QUERY.readUserByEmail);
    const login = late.post("/login", { email: ann.email, passwordHash: HASH });
    await read.reached();
    await ok(revoke(ann));
    read.release();
    expect((await login).outcome).toBe("401 invalid_credentials");
    expect(late.sid).toBeUndefined();
  },
);

test("a change of profile shows in other sessions at once", async () => {
  const ann = await signUp(site);
  const other = await signInAgain(ann);
  await other.check();
  await ok(ann.patch("/account", { name: "Ann" }));
  expect((await ok(other.get("/session"))).user.name).toBe("Ann");
});

test("a token that is revoked while it records its use does not come back", async () => {
  const ann = await signUp(site);
  const other = await signInAgain(ann);
  passTime(HOUR);
  const write = holdNextAnswer(QUERY.extendTokenRow);
  const early = other.check();
  await write.reached();
  await ok(ann.post("/logout/everywhere"));
  write.release();
  await early;
  expect(await storedIn(other.tokenId)).toEqual(GONE);
});

test.each([
  ["POST", "/logout"],
  ["POST", "/suspend"],
  ["DELETE", ""],
])("retrying the operator's %s %s after it committed but failed invalidates the tokens", async (method, path) => {
  const ann = await signUp(site);
  await ann.check();
  const call = () => site.operator().send(method, `/admin/users/${ann.uid}${path}`);
  const restore = interceptD1(async (statements, run) => {
    const result = await run();
    if (statements.some(({ text }) => QUERY.writeEvent.test(text))) throw new Error("The answer was lost.");
    return result;
  });
  expect((await call()).outcome).toBe("503 unavailable");
  restore();
  expect((await call()).status).toBeLessThan(500);
  expect(await ann.check()).toMatch(REJECTED);
});

describe("between clearing the caches and the commit", () => {
  test("a token answers checks, but caches nothing", async () => {
    const ann = await signUp(site);
    const sessions = [await newEvictedSession(ann)];
    const worker = pauseBeforeCommit(async () => {
      sessions.push(await signInAgain(ann));
      for (const session of sessions) await ok(session.get("/session"));
    });
    const dead = interceptCalls(worker, (what, run) => (sessions.length > 1 ? Promise.reject(new Error(what)) : run()));
    expect((await suspend(dead, ann)).status).toBe(503);
    for (const session of sessions) expect(await session.check()).toBe("403 account_suspended");
  });

  test("a read that starts is not shared with a check that arrives after the change has answered", async () => {
    const ann = await signUp(site);
    const other = await newEvictedSession(ann);
    const read = holdNextAnswer(QUERY.readUserForCheck);
    const early = Promise.withResolvers();
    const worker = pauseBeforeCommit(async () => {
      early.resolve(other.check());
      await read.reached();
    });
    await ok(suspend(worker, ann));
    const late = other.check();
    await storedIn(other.tokenId).then(() => scheduler.wait(50));
    read.release();
    expect(await early.promise).toBe("200");
    expect(await late).toBe("403 account_suspended");
  });

  test("another change does not remove this change's marker", async () => {
    const ann = await signUp(site);
    const other = await newEvictedSession(ann);
    const worker = pauseBeforeCommit(async () => {
      await ok(other.patch("/account", { name: "Mallory" }));
      await ok(other.get("/session"));
    });
    await ok(suspend(worker, ann));
    expect(await other.check()).toBe("403 account_suspended");
  });

  test.each(["suspension", "the operator's sign-out", "the operator's deletion", "signing out everywhere"])(
    "the user's own change neither cancels %s nor makes it retry",
    async (name) => {
      const ann = await signUp(site);
      await enrolTotp(ann);
      const [attacker, commits] = [ann.copy(), []];
      const worker = pauseBeforeCommit(async () => commits.push(1) === 1 && ok(attacker.delete("/totp")));
      await ok(USER_REVOCATIONS[name](Object.assign(ann, { site: worker })));
      expect(commits).toHaveLength(1);
      expect(await attacker.check()).toMatch(REJECTED);
    },
  );

  test("an expired change marker stops the commit", async () => {
    const ann = await signUp(site);
    const other = await newEvictedSession(ann);
    const worker = pauseBeforeCommit(async () => {
      await query("UPDATE marks SET expires_at = expires_at - 60000 WHERE uid = ?", ann.uid);
      passTime(MINUTE);
      await ok(other.get("/session"));
    });
    expect((await suspend(worker, ann)).outcome).toBe("503 unavailable");
    expect(await query("SELECT suspended FROM users WHERE uid = ?", ann.uid)).toEqual([{ suspended: 0 }]);
  });
});

test("a dead Worker's change marker is deleted once it has expired, and caching resumes", async () => {
  const ann = await signUp(site);
  await suspend(dyingAfter(site, 2), ann);
  await site.runSchedule();
  expect(await query("SELECT 1 FROM marks WHERE uid = ?", ann.uid)).toHaveLength(1);
  await query("UPDATE marks SET expires_at = expires_at - 60001");
  await ann.check();
  expect(JSON.stringify(await storedIn(ann.tokenId))).toContain(ann.email);
  await site.runSchedule();
  expect(await query("SELECT 1 FROM marks")).toEqual([]);
});

describe("a token that cannot be reached", () => {
  async function revokeWithUnreachableToken(
    act = (worker, ann) => worker.operator().post(`/admin/users/${ann.uid}/logout`),
  ) {
    const ann = await signUp(openSite());
    const [unreachable, reachable] = [await newEvictedSession(ann), await newEvictedSession(ann)];
    const worker = cutOffFrom(ann.site, unreachable.tokenId);
    expect((await act(worker, ann, unreachable)).outcome).toBe("503 unavailable");
    return { ann, unreachable, reachable, worker };
  }

  test("blocks no revocation, and invalidation is retried beyond the queue's retry limit while its cache may be valid", async () => {
    const { ann, unreachable, reachable, worker } = await revokeWithUnreachableToken();
    expect(await reachable.check()).toBe("401 unauthenticated");
    expect(await unreachable.check()).toBe("200");
    for (let tries = 0; tries < 10; tries++, passTime(5 * MINUTE)) await worker.deliver();
    expect(ann.site.jobs.map(({ attempts }) => attempts)).toEqual([1]);
    await ann.site.deliver();
    expect(await unreachable.check()).toBe("401 unauthenticated");
    expect(ann.site.jobs).toEqual([]);
  });

  test("is no longer retried after the longest possible cache lifetime", async () => {
    const { ann, unreachable, worker } = await revokeWithUnreachableToken();
    passTime(DAY + MINUTE);
    await worker.deliver();
    expect(ann.site.jobs).toEqual([]);
    expect(await unreachable.check()).toBe("401 unauthenticated");
  });

  test("is invalidated by the cron trigger if the Worker died right after the commit", async () => {
    const { ann, unreachable } = await revokeWithUnreachableToken((worker, ann) => {
      let isDead = false;
      const dying = interceptCalls(worker, async (what, run) => {
        if (isDead) throw new Error("The Worker is dead.");
        isDead = isCommit(what);
        return run();
      });
      return suspend(dying, ann);
    });
    passTime(2 * MINUTE);
    await ann.site.runSchedule();
    await ann.site.deliver();
    expect(await unreachable.check()).toBe("403 account_suspended");
  });

  test.each([
    ["POST", "/logout"],
    ["POST", "/suspend"],
    ["DELETE", ""],
  ])("keeps its row, so the operator's %s %s succeeds only once the token is invalidated", async (method, path) => {
    const act = (worker, { uid }) => worker.operator().send(method, `/admin/users/${uid}${path}`);
    const { ann, unreachable, worker } = await revokeWithUnreachableToken(act);
    passTime(50 * MINUTE);
    await worker.runSchedule();
    expect((await act(worker, ann)).status).toBe(503);
    expect((await act(ann.site, ann)).status).toBeLessThan(500);
    expect(await unreachable.check()).toMatch(REJECTED);
  });

  test("is not reported as revoked by a second attempt either", async () => {
    const revokeSession = (worker, ann, { handle }) => ann.copy(worker).delete(`/sessions/${handle}`);
    const { ann, unreachable, worker } = await revokeWithUnreachableToken(revokeSession);
    expect((await revokeSession(worker, ann, unreachable)).status).toBe(503);
    expect((await revokeSession(ann.site, ann, unreachable)).status).toBe(404);
    expect(await unreachable.check()).toBe("401 unauthenticated");
  });

  test("does not prevent signing in with a password and a recovery code", async () => {
    const ann = await signUp(site);
    const worker = cutOffFrom(site, (await newEvictedSession(ann)).tokenId);
    const { recoveryCodes } = await enrolTotp(ann);
    const { challenge } = (await tryLogin(worker, ann.email)).json;
    await ok(worker.browser().post("/second-factor", { ...challenge, code: recoveryCodes[0] }));
  });

  test("is still invalidated if the stored cache was disabled at the time and is enabled again", async () => {
    const ann = await signUp(openSite());
    const unreachable = await newEvictedSession(ann);
    const worker = cutOffFrom(ann.site.with({ USER_LEASE_SECONDS: "0" }), unreachable.tokenId);
    await ok(worker.operator().post(`/admin/users/${ann.uid}/logout`));
    passTime(5 * MINUTE);
    await worker.deliver();
    await ann.site.deliver();
    expect(await unreachable.check()).toBe("401 unauthenticated");
  });

  test("still counts towards MAX_SESSIONS, but a sign-in that fails because of it does not", async () => {
    const single = openSite({ MAX_SESSIONS: "1" });
    const ann = await signUp(single);
    await ann.check();
    for (const _ of [1, 2]) expect((await tryLogin(cutOffFrom(single, ann.tokenId), ann.email)).status).toBe(503);
    expect(await query("SELECT 1 FROM signins WHERE uid = ? AND NOT revoked", ann.uid)).toEqual([]);
    await ok(tryLogin(single, ann.email));
    expect(await ann.check()).toBe("401 unauthenticated");
  });

  test("does not keep a reset from lifting the limit on wrong passwords", async () => {
    const ann = await signUp(site.with({ WRONG_PASSWORDS_PER_NETWORK: "1" }));
    const login = (passwordHash) => ann.post("/login", { email: ann.email, passwordHash });
    expect((await login(NEW_HASH)).status).toBe(401);
    expect((await login(HASH)).status).toBe(429);
    const reset = { ...(await requestLink(ann, "reset")), passwordHash: NEW_HASH };
    expect((await cutOffFrom(ann.site, ann.tokenId).browser().post("/password/reset", reset)).status).toBe(503);
    await ok(login(NEW_HASH));
  });

  test("does not prevent getting recovery codes, adding a passkey or requesting an email change", async () => {
    const ann = await signUp(site);
    const unreachable = await newEvictedSession(ann);
    const cutOff = Object.assign(ann, { site: cutOffFrom(site, unreachable.tokenId) });
    await addPasskey(cutOff);
    expect(await requestEmailChange(cutOff, newAddress())).toHaveProperty("key");
    expect((await enrolTotp(cutOff)).recoveryCodes).toHaveLength(10);
    expect(site.jobs.some(({ body }) => body.what === "tell")).toBe(true);
  });

  test("is not waited for if it hangs", async () => {
    const ann = await signUp(site);
    const { setTimeout } = globalThis;
    vi.spyOn(globalThis, "setTimeout").mockImplementation((run, ms) => setTimeout(run, ms / 100));
    const worker = interceptCalls(site, (_, run, id) => (id === ann.tokenId ? new Promise(() => {}) : run()));
    expect((await suspend(worker, ann)).status).toBe(503);
    expect(await ann.check()).toBe("403 account_suspended");
  });
});

/** Adds session rows that have no Durable Object, up to 500, which is the largest MAX_SESSIONS. */
async function fillTo500({ uid }) {
  const ids = Array.from({ length: 499 }, () => `${env.AUTH_TOKENS.newUniqueId()}`);
  await query(
    `INSERT INTO signins (uid, token_id, handle, method, remember, revoked, ip, device, created_at, last_used_at, expires_at)
     SELECT uid, value, value, method, remember, 0, ip, device, created_at, last_used_at, expires_at
     FROM signins, json_each(?) WHERE uid = ?`,
    JSON.stringify(ids),
    uid,
  );
  return ids;
}

test("a user with 500 sessions can sign in within one request's 1,000 calls after MAX_SESSIONS is lowered", async () => {
  const ann = await signUp(site);
  const ids = await fillTo500(ann);
  let calls = 0;
  const worker = interceptCalls(site.with({ MAX_SESSIONS: "5" }), async (what, run, id) => {
    if (++calls > 1000) throw new Error("Too many calls.");
    return ids.includes(id) ? what !== "lastUse" || { lastUsedAt: 1 } : run();
  });
  await ok(tryLogin(worker, ann.email));
  expect(await query("SELECT 1 FROM signins WHERE uid = ?", ann.uid)).toHaveLength(5);
});

test.each([
  ["all tokens are reachable", undefined, 200],
  ["no token is reachable", { retryable: true }, 503],
])(
  "a change to a user with 500 sessions commits within one request's 1,000 calls if %s",
  async (_, errorFlags, status) => {
    const ann = await signUp(site);
    const ids = await fillTo500(ann);
    let calls = 0;
    const worker = interceptCalls(openSite(), async (_, run, id) => {
      if (++calls > 1000) throw new Error("Too many calls.");
      if (id && errorFlags) throw Object.assign(new Error("The object is gone."), errorFlags);
      return ids.includes(id) ? true : run();
    });
    expect((await worker.operator().post(`/admin/users/${ann.uid}/logout`)).status).toBe(status);
    expect(await ann.check()).toBe("401 unauthenticated");
    if (!errorFlags) expect(calls).toBeLessThanOrEqual(1000);
  },
);

describe("across a deploy", () => {
  test.each(["suspend", "signOut"])("%s in a format 1 Worker clears the stored cache", async (action) => {
    const ann = await signUp(site);
    const other = await newEvictedSession(ann);
    await format1Worker(site)[action](ann.uid);
    await putToSleep(other.tokenId);
    expect(await other.check()).toMatch(REJECTED);
  });

  test.each([
    ["shortened", { SESSION_IDLE_SECONDS: "900" }, 2 * MINUTE, 900],
    ["extended", {}, 23 * 60 * MINUTE, DAY],
  ])("a token whose row was %s by format 1 code stays valid, and can be revoked", async (_, variables, after, idle) => {
    const ann = await signUp(site.with(variables));
    passTime(after);
    const [usedAt, expiresAt] = [Date.now(), Date.now() + idle * 1000];
    await query("UPDATE signins SET expires_at = ? WHERE token_id = ?", expiresAt, ann.tokenId);
    await runInDurableObject(env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(ann.tokenId)), (_, { storage }) =>
      storage.kv.put("record", { ...storage.kv.get("record"), usedAt, expiresAt }),
    );
    for (const _ of [1, 2, 3]) {
      await putToSleep(ann.tokenId);
      passTime(idle * 0.7);
      expect(await ann.check()).toBe("200");
    }
    await ok(suspend(ann.site, ann));
    expect(await ann.check()).toBe("403 account_suspended");
  });

  test("a format 1 Worker's check does not use the stored cache, and removes it", async () => {
    const other = (await newEvictedSession(await signUp(site))).copy(format1Worker(site));
    passTime(10);
    const calls = countD1();
    expect(await other.check()).toBe("200");
    expect(calls).toHaveLength(1);
    expect((await storedIn(other.tokenId)).records[0].copy).toBeUndefined();
  });

  test("a token that runs format 1 code, and so ignores change markers, is invalidated again after the commit", async () => {
    const ann = await signUp(site);
    const steps = [];
    const worker = interceptCalls(site, async (what, run) => {
      if (what === "dropLease" || isCommit(what)) steps.push(isCommit(what) ? "commit" : "invalidate");
      return what === "dropLease" ? void (await run()) : run();
    });
    await ok(suspend(worker, ann));
    expect(steps).toEqual(["invalidate", "commit", "invalidate"]);
  });
});
