import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { dyingAfter, interceptCalls, interceptD1, interceptObjects } from "../support/calls.ts";
import { MINUTE, passTime } from "../support/clock.ts";
import { JOURNEYS } from "../support/journeys.ts";
import { addClient, makeKey, OAUTH_SETTINGS, tokenIdOf, verifyToken } from "../support/oauth.ts";
import { HASH, NEW_HASH, ok, signInAgain, signUp, tryLogin } from "../support/people.ts";
import { openSite } from "../support/site.ts";
import { putToSleep, query } from "../support/storage.ts";

/**
 * Makes the call with this number fail, whether it goes to D1, a Durable Object, the queue, the rate limiter or the
 * email transport. With `answerIsLost`, the call takes effect before it fails. The returned function restores the
 * bindings, and returns the name of the call that failed, if any did.
 */
function breakCall(site, number, answerIsLost) {
  const failure = { calls: 0, failedCall: undefined };
  async function around(what, run) {
    if (failure.calls++ !== number) return run();
    failure.failedCall = what;
    if (answerIsLost) await run();
    throw new Error(`The test broke ${what}.`);
  }
  const before = { ...site.env };
  const broken = (name, ...methods) =>
    Object.fromEntries(methods.map((method) => [method, (value) => around(name, () => before[name][method](value))]));
  for (const name of ["AUTH_TOKENS", "OPENID_TOKENS", "THROTTLES"]) {
    site.env[name] = interceptObjects(env[name], (method, run) => around(`${name}.${method}`, run));
  }
  Object.assign(site.env, {
    JOBS: broken("JOBS", "send", "sendBatch"),
    EMAIL: broken("EMAIL", "send"),
    WRITE_LIMIT: broken("WRITE_LIMIT", "limit"),
  });
  const restoreD1 = interceptD1((statements, run) => around(statements.at(-1).text.slice(0, 60), run));
  return () => {
    restoreD1();
    Object.assign(site.env, before);
    return failure.failedCall;
  };
}

describe.each(Object.entries(JOURNEYS))("%s", (_, prepare) => {
  test.each([
    ["fails", false],
    ["loses its answer", true],
  ])("is atomic, and the user can continue, whichever call %s", async (_, answerIsLost) => {
    vi.spyOn(scheduler, "wait").mockImplementation(async (ms) => passTime(ms / 1000));
    vi.spyOn(console, "error").mockReturnValue();
    let failedRequests = 0;
    for (let number = 0, failedCall = "nothing yet"; failedCall; number++) {
      const { site, actor, act, state, states, recover, notificationSubject } = await prepare(openSite);
      await site.deliver();
      const [sidBefore, mailsBefore] = [actor.sid, site.mails.length];
      const restore = breakCall(site, number, answerIsLost);
      const { outcome } = await act();
      await site.deliver();
      failedCall = restore();

      const where = `call ${number}: ${failedCall}`;
      const succeeded = /^20[02]$/.test(outcome);
      if (!succeeded) {
        failedRequests += 1;
        expect(outcome, where).toBe("503 unavailable");
        expect(actor.sid, where).toEqual(sidBefore);
        expect(Boolean(failedCall), where).toBe(true);
      }
      const now = await state();
      expect(succeeded ? [states.after] : [states.before, states.after], where).toContainEqual(now);
      const isDone = JSON.stringify(now) === JSON.stringify(states.after);
      if (notificationSubject) {
        passTime(2 * MINUTE);
        if ((await query("SELECT 1 FROM outbox")).length > 0) await site.runSchedule();
        await site.deliver();
        expect(
          site.mails.slice(mailsBefore).some(({ subject }) => notificationSubject.test(subject)),
          where,
        ).toBe(isDone);
      }
      await recover(isDone, succeeded);
    }
    expect(failedRequests).toBeGreaterThan(0);
  });
});

const REVOCATIONS = {
  suspending: (worker, ann) => worker.operator().post(`/admin/users/${ann.uid}/suspend`),
  deleting: (worker, ann) => ann.copy(worker).delete("/account"),
  "signing out": (worker, _, other) => other.copy(worker).post("/logout"),
  "signing out everywhere": (worker, ann) => ann.copy(worker).post("/logout/everywhere"),
  "changing the password": (worker, ann) =>
    ann.copy(worker).post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }),
  "signing in again in the same browser": (worker, { email }, other) =>
    other.copy(worker).post("/login", { email, passwordHash: HASH }),
  "signing in over MAX_SESSIONS": (worker, ann) => tryLogin(worker, ann.email),
};

test.each(Object.entries(REVOCATIONS))(
  "%s takes effect at its commit wherever the Worker dies, even if the token is checked and evicted at every step",
  async (_, revoke) => {
    vi.spyOn(console, "error").mockReturnValue();
    const seen = new Set();
    for (let calls = 0, hasDied = true; hasDied; calls++) {
      const ann = await signUp(openSite());
      const other = await signInAgain(ann);
      const evicting = interceptCalls(ann.site.with({ MAX_SESSIONS: "1" }), async (_, run) => {
        await other.check();
        await putToSleep(other.tokenId);
        return run();
      });
      const worker = dyingAfter(evicting, calls);
      const { status } = await revoke(worker, ann, other);
      hasDied = worker.hasDied;

      const validSessionQuery =
        "SELECT 1 FROM signins JOIN users USING (uid) WHERE token_id = ? AND NOT revoked AND NOT suspended";
      const isValidInD1 = (await query(validSessionQuery, other.tokenId)).length > 0;
      expect((await other.check()) === "200", `the check agrees with D1 after ${calls} calls`).toBe(isValidInD1);
      if (status === 200) expect(isValidInD1, `success was reported after ${calls} calls`).toBe(false);
      seen.add(isValidInD1);
    }
    expect([...seen]).toEqual([true, false]);
  },
);

const BEARER_REVOCATIONS = {
  "removing a key": (worker, { ann, token }) => ann.copy(worker).delete(`/keys/${token.id}`),
  "removing an app": (worker, { ann, client }) => ann.copy(worker).delete(`/apps/${client.id}`),
  "removing a client": (worker, { client }) => worker.operator().delete(`/admin/clients/${client.id}`),
  "revoking a token": (worker, { client, token }) =>
    client.at(worker).post("/oauth/revoke", { token: token.access_token }),
};

test.each(Object.entries(BEARER_REVOCATIONS))(
  "%s takes effect at its commit wherever the Worker dies",
  async (name, revoke) => {
    vi.spyOn(console, "error").mockReturnValue();
    const [site, seen] = [openSite(OAUTH_SETTINGS), new Set()];
    for (let calls = 0, hasDied = true; hasDied; calls++) {
      const [ann, client] = [await signUp(site), await addClient(site)];
      const token = await (name.endsWith("key") ? makeKey(ann) : client.tokens(ann));
      const evicting = interceptCalls(site, async (_, run) => {
        await verifyToken(site, token);
        await putToSleep(tokenIdOf(token));
        return run();
      });
      const worker = dyingAfter(evicting, calls);
      const { status } = await revoke(worker, { ann, client, token });
      hasDied = worker.hasDied;
      const isValidInD1 =
        (await query("SELECT 1 FROM signins WHERE token_id = ? AND NOT revoked", tokenIdOf(token))).length > 0;
      expect((await verifyToken(site, token)) === "valid", `the check agrees with D1 after ${calls} calls`).toBe(
        isValidInD1,
      );
      if (status === 200) expect(isValidInD1, `success was reported after ${calls} calls`).toBe(false);
      seen.add(isValidInD1);
    }
    expect([...seen]).toEqual([true, false]);
  },
);

test.each([false, true])(
  "a client stays signed in by retrying, whichever call of a refresh fails (answer lost: %s)",
  async (answerIsLost) => {
    vi.spyOn(console, "error").mockReturnValue();
    const site = openSite(OAUTH_SETTINGS);
    const client = await addClient(site);
    let [tokens, failedRequests] = [await client.tokens(await signUp(site), { scope: "openid" }), 0];
    for (let number = 0, failedCall = "nothing yet"; failedCall; number++) {
      const restore = breakCall(site, number, answerIsLost);
      const { outcome } = await client.refresh(tokens);
      failedCall = restore();
      expect(outcome, failedCall).toBe(failedCall ? "503 temporarily_unavailable" : "200");
      failedRequests += failedCall ? 1 : 0;
      tokens = await ok(client.refresh(tokens));
      expect(await verifyToken(site, tokens)).toBe("valid");
      passTime(61);
    }
    expect(failedRequests).toBeGreaterThan(3);
  },
);
