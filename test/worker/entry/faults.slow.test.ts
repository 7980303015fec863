import { env } from "cloudflare:workers";
import { describe, expect, test, vi } from "vitest";
import { dyingAfter, interceptD1, interceptObjects, through } from "../support/calls.ts";
import { MINUTE, passTime } from "../support/clock.ts";
import { JOURNEYS } from "../support/journeys.ts";
import { addClient, judge, makeKey, PROVIDING, tokenIdOf } from "../support/oauth.ts";
import { HASH, NEW_HASH, ok, signInAgain, signUp, tryLogin } from "../support/people.ts";
import { openSite } from "../support/site.ts";
import { putToSleep, query } from "../support/storage.ts";

/**
 * Makes the call with this number fail, be it to D1, an object, the queue, the limiter or the mail transport.
 * With `answerIsLost`, the call has its effect first.
 */
function breakCall(site, number, answerIsLost) {
  const fault = { calls: 0, hit: undefined };
  async function around(what, run) {
    if (fault.calls++ !== number) return run();
    fault.hit = what;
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
    return fault.hit;
  };
}

describe.each(Object.entries(JOURNEYS))("%s", (_, prepare) => {
  test.each([
    ["fails", false],
    ["loses its answer", true],
  ])("is done whole or not at all, and can go on, whichever call %s", async (_, answerIsLost) => {
    vi.spyOn(scheduler, "wait").mockImplementation(async (ms) => passTime(ms / 1000));
    vi.spyOn(console, "error").mockReturnValue();
    let refusals = 0;
    for (let number = 0, hit = "nothing yet"; hit; number++) {
      const { site, actor, act, state, states, goOn, notice } = await prepare(openSite);
      await site.deliver();
      const [sidBefore, mailsBefore] = [actor.sid, site.mails.length];
      const mend = breakCall(site, number, answerIsLost);
      const { outcome } = await act();
      await site.deliver();
      hit = mend();

      const where = `call ${number}: ${hit}`;
      const succeeded = /^20[02]$/.test(outcome);
      if (!succeeded) {
        refusals += 1;
        expect([outcome, actor.sid, Boolean(hit)], where).toEqual(["503 unavailable", sidBefore, true]);
      }
      const now = await state();
      expect(succeeded ? [states.after] : [states.before, states.after], where).toContainEqual(now);
      const isDone = JSON.stringify(now) === JSON.stringify(states.after);
      if (notice) {
        passTime(2 * MINUTE);
        if ((await query("SELECT 1 FROM outbox")).length > 0) await site.runSchedule();
        await site.deliver();
        expect(
          site.mails.slice(mailsBefore).some(({ subject }) => notice.test(subject)),
          where,
        ).toBe(isDone);
      }
      await goOn(isDone, succeeded);
    }
    expect(refusals).toBeGreaterThan(0);
  });
});

const REVOCATIONS = {
  suspending: (worker, ann) => worker.operator().post(`/admin/users/${ann.uid}/suspend`),
  deleting: (worker, ann) => ann.copy(worker).delete("/account"),
  "signing out": (worker, _, other) => other.copy(worker).post("/logout"),
  "signing out everywhere": (worker, ann) => ann.copy(worker).post("/logout/everywhere"),
  "changing the password": (worker, ann) =>
    ann.copy(worker).post("/password/change", { currentPasswordHash: HASH, passwordHash: NEW_HASH }),
  "signing in anew in that browser": (worker, { email }, other) =>
    other.copy(worker).post("/login", { email, passwordHash: HASH }),
  "signing in past MAX_SESSIONS": (worker, ann) => tryLogin(worker, ann.email),
};

test.each(Object.entries(REVOCATIONS))(
  "%s shows from its commit on, whichever call the Worker dies after, to a token that checks and sleeps at every step",
  async (_, revoke) => {
    vi.spyOn(console, "error").mockReturnValue();
    const seen = new Set();
    for (let calls = 0, hasDied = true; hasDied; calls++) {
      const ann = await signUp(openSite());
      const other = await signInAgain(ann);
      const restless = through(ann.site.with({ MAX_SESSIONS: "1" }), async (_, run) => {
        await other.check();
        await putToSleep(other.tokenId);
        return run();
      });
      const worker = dyingAfter(restless, calls);
      const { status } = await revoke(worker, ann, other);
      hasDied = worker.hasDied;

      const standing =
        "SELECT 1 FROM signins JOIN users USING (uid) WHERE token_id = ? AND NOT revoked AND NOT suspended";
      const stands = (await query(standing, other.tokenId)).length > 0;
      expect([(await other.check()) === "200", stands && status === 200], `after ${calls} calls`).toEqual([
        stands,
        false,
      ]);
      seen.add(stands);
    }
    expect([...seen]).toEqual([true, false]);
  },
);

const ENDINGS = {
  "removing a key": (worker, { ann, token }) => ann.copy(worker).delete(`/keys/${token.id}`),
  "removing an app": (worker, { ann, client }) => ann.copy(worker).delete(`/apps/${client.id}`),
  "removing a client": (worker, { client }) => worker.operator().delete(`/admin/clients/${client.id}`),
  "revoking a token": (worker, { client, token }) =>
    client.at(worker).post("/oauth/revoke", { token: token.access_token }),
};

test.each(Object.entries(ENDINGS))(
  "%s shows from its commit on, whichever call the Worker dies after",
  async (name, end) => {
    vi.spyOn(console, "error").mockReturnValue();
    const [site, seen] = [openSite(PROVIDING), new Set()];
    for (let calls = 0, hasDied = true; hasDied; calls++) {
      const [ann, client] = [await signUp(site), await addClient(site)];
      const token = await (name.endsWith("key") ? makeKey(ann) : client.tokens(ann));
      const restless = through(site, async (_, run) => {
        await judge(site, token);
        await putToSleep(tokenIdOf(token));
        return run();
      });
      const worker = dyingAfter(restless, calls);
      const { status } = await end(worker, { ann, client, token });
      hasDied = worker.hasDied;
      const stands =
        (await query("SELECT 1 FROM signins WHERE token_id = ? AND NOT revoked", tokenIdOf(token))).length > 0;
      expect([(await judge(site, token)) === "valid", stands && status === 200], `after ${calls} calls`).toEqual([
        stands,
        false,
      ]);
      seen.add(stands);
    }
    expect([...seen]).toEqual([true, false]);
  },
);

test.each([false, true])(
  "a client stays signed in by a retry, whichever call of a refresh fails (answer lost: %s)",
  async (answerIsLost) => {
    vi.spyOn(console, "error").mockReturnValue();
    const site = openSite(PROVIDING);
    const client = await addClient(site);
    let [tokens, refusals] = [await client.tokens(await signUp(site), { scope: "openid" }), 0];
    for (let number = 0, hit = "nothing yet"; hit; number++) {
      const mend = breakCall(site, number, answerIsLost);
      const { outcome } = await client.refresh(tokens);
      hit = mend();
      expect(outcome, hit).toBe(hit ? "503 temporarily_unavailable" : "200");
      refusals += hit ? 1 : 0;
      tokens = await ok(client.refresh(tokens));
      expect(await judge(site, tokens)).toBe("valid");
      passTime(61);
    }
    expect(refusals).toBeGreaterThan(3);
  },
);
