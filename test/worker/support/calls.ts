import { env } from "cloudflare:workers";
import { vi } from "vitest";

const DATABASE = Object.getPrototypeOf(env.DB);
const STATEMENT = Object.getPrototypeOf(env.DB.prepare("SELECT 1"));

/**
 * Routes every D1 call, from the Worker or a Durable Object, through `around(statements, run)`, until the test ends
 * or the returned function is called. A statement is `{text, values}`.
 */
export function interceptD1(around) {
  const describe = ({ statement, params }) => ({ text: statement, values: params });
  const methods = [
    [DATABASE, "batch"],
    [STATEMENT, "all"],
    [STATEMENT, "run"],
  ];
  const spies = methods.map(([owner, name]) => {
    const real = owner[name];
    return vi.spyOn(owner, name).mockImplementation(function (...args) {
      return around((name === "batch" ? args[0] : [this]).map(describe), () => real.apply(this, args));
    });
  });
  return () => {
    for (const spy of spies) spy.mockRestore();
  };
}

/**
 * Lets D1 run the next call that matches `pattern` (a member of `QUERY`), but holds back the result. `reached()`
 * resolves once D1 has run the call. `release()` gives the caller the result, which may be stale by then.
 */
export function holdNextAnswer(pattern) {
  const state = { reached: false, released: false };
  // This polls, because a promise that one Durable Object awaits cannot be resolved from another.
  const waitFor = async (flag) => {
    while (!state[flag]) await scheduler.wait(1);
  };
  let hasMatched = false;
  interceptD1(async (statements, run) => {
    const shouldHold = !hasMatched && statements.some(({ text }) => pattern.test(text));
    hasMatched ||= shouldHold;
    const result = await run();
    if (!shouldHold) return result;
    state.reached = true;
    await waitFor("released");
    return result;
  });
  return { reached: () => waitFor("reached"), release: () => Object.assign(state, { released: true }) };
}

/**
 * Wraps a namespace so that each call to an object goes through `around(method, run, id)`. `run` takes an optional
 * function that changes the call's arguments.
 */
export function interceptObjects(namespace, around) {
  const wrap = (stub) =>
    new Proxy(
      {},
      {
        get: (_, method) =>
          method === "then"
            ? undefined
            : (...args) => around(method, (edit = (same) => same) => stub[method](...edit(args)), `${stub.id}`),
      },
    );
  return {
    newUniqueId: () => namespace.newUniqueId(),
    idFromName: (name) => namespace.idFromName(name),
    idFromString: (id) => namespace.idFromString(id),
    get: (id) => wrap(namespace.get(id)),
    getByName: (name) => wrap(namespace.getByName(name)),
  };
}

/** Records every D1 call from now on. Each entry is the list of that call's statements. */
export function countD1() {
  const calls = [];
  interceptD1((statements, run) => calls.push(statements) && run());
  return calls;
}

/**
 * The same site, but the Worker's own calls to D1, tokens and the queue go through `around(what, run, id)`. `what`
 * is the SQL text, the token's method name or "queue". `id` is the token's id.
 */
export function interceptCalls(site, around) {
  const { DB, AUTH_TOKENS, JOBS } = site.env;
  const statement = (real, text) => ({
    real,
    text,
    all: () => around(text, () => real.all()),
    run: () => around(text, () => real.run()),
  });
  return site.with({
    DB: {
      prepare: (text) => ({ bind: (...values) => statement(DB.prepare(text).bind(...values), text) }),
      batch: (all) => around(all.map(({ text }) => text).join(";"), () => DB.batch(all.map(({ real }) => real))),
    },
    AUTH_TOKENS: interceptObjects(AUTH_TOKENS, around),
    JOBS: {
      send: (body) => around("queue", () => JOBS.send(body)),
      sendBatch: (messages) => around("queue", () => JOBS.sendBatch(messages)),
    },
  });
}

/** A Worker that dies after `calls` calls. It makes no further call, not even to clean up. */
export function dyingAfter(site, calls) {
  const dying = interceptCalls(site, async (_, run) => {
    if (calls-- > 0) return run();
    dying.hasDied = true;
    throw new Error("The Worker is dead.");
  });
  return dying;
}

/** A Worker that cannot reach these tokens. */
export function cutOffFrom(site, ...tokenIds) {
  const overloaded = Object.assign(new Error("The object is overloaded."), { overloaded: true });
  return interceptCalls(site, (_, run, id) => (tokenIds.includes(id) ? Promise.reject(overloaded) : run()));
}

/**
 * Imitates the Worker of format 1, as tokens see it. Its checks send no lifetime for the stored cache. Its changes
 * write no change marker, and invalidate the tokens after the commit.
 */
export function format1Worker(site) {
  const oldWorker = interceptCalls(site, (what, run) => run((args) => (what === "check" ? args.slice(0, 2) : args)));
  async function commitThenInvalidate(uid, update, method) {
    const [, { results }] = await env.DB.batch([
      env.DB.prepare(`UPDATE users SET ${update} WHERE uid = ?`).bind(uid),
      env.DB.prepare("SELECT token_id AS id FROM signins WHERE uid = ?").bind(uid),
    ]);
    await Promise.all(results.map(({ id }) => env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(id))[method]()));
    return { status: 200 };
  }
  const userToken = `user_token = lower(printf('%012x', ${Date.now()}) || hex(randomblob(10)))`;
  return Object.assign(oldWorker, {
    suspend: (uid) => commitThenInvalidate(uid, `suspended = 1, ${userToken}`, "dropLease"),
    signOut: (uid) => commitThenInvalidate(uid, userToken, "destroy"),
  });
}
