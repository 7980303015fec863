import { env } from "cloudflare:workers";
import { vi } from "vitest";

const DATABASE = Object.getPrototypeOf(env.DB);
const STATEMENT = Object.getPrototypeOf(env.DB.prepare("SELECT 1"));

/**
 * Puts `around(statements, run)` in the place of each call to D1, by the Worker or by an object, until the test ends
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
 * Delays the result of the next D1 call that matches `pattern`, one of `QUERY`, after D1 has run it.
 * `reached` settles when that has happened, and `release` lets the caller go on with what is by then stale.
 */
export function holdNextAnswer(pattern) {
  const state = { reached: false, released: false };
  // Polling, because a promise that one object awaits cannot be settled from another.
  const until = async (flag) => {
    while (!state[flag]) await scheduler.wait(1);
  };
  let taken = false;
  interceptD1(async (statements, run) => {
    const isOurs = !taken && statements.some(({ text }) => pattern.test(text));
    taken ||= isOurs;
    const result = await run();
    if (!isOurs) return result;
    state.reached = true;
    await until("released");
    return result;
  });
  return { reached: () => until("reached"), release: () => Object.assign(state, { released: true }) };
}

/** A namespace in which each call to an object goes through `around(method, run, id)`. `run` may be given other arguments. */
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

/** The calls to D1 from now on, each as its statements. */
export function countD1() {
  const calls = [];
  interceptD1((statements, run) => calls.push(statements) && run());
  return calls;
}

/** The same site, through a Worker whose own calls to D1, tokens and the queue go through `around(what, run, id)`. */
export function through(site, around) {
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

/** A Worker that dies after so many calls: it makes no other, not even to clean up. */
export function dyingAfter(site, calls) {
  const dying = through(site, async (_, run) => {
    if (calls-- > 0) return run();
    dying.hasDied = true;
    throw new Error("The Worker is dead.");
  });
  return dying;
}

/** A Worker that cannot reach these tokens. */
export function cutOffFrom(site, ...tokenIds) {
  const overloaded = Object.assign(new Error("The object is overloaded."), { overloaded: true });
  return through(site, (_, run, id) => (tokenIds.includes(id) ? Promise.reject(overloaded) : run()));
}

/** Format 1's Worker, as its tokens see it. It names no copy's time, sets no mark, and tells them after the commit. */
export function released(site) {
  const checking = through(site, (what, run) => run((args) => (what === "check" ? args.slice(0, 2) : args)));
  async function commitAndTell(uid, update, method) {
    const [, { results }] = await env.DB.batch([
      env.DB.prepare(`UPDATE users SET ${update} WHERE uid = ?`).bind(uid),
      env.DB.prepare("SELECT token_id AS id FROM signins WHERE uid = ?").bind(uid),
    ]);
    await Promise.all(results.map(({ id }) => env.AUTH_TOKENS.get(env.AUTH_TOKENS.idFromString(id))[method]()));
    return { status: 200 };
  }
  const userToken = `user_token = lower(printf('%012x', ${Date.now()}) || hex(randomblob(10)))`;
  return Object.assign(checking, {
    suspend: (uid) => commitAndTell(uid, `suspended = 1, ${userToken}`, "dropLease"),
    signOut: (uid) => commitAndTell(uid, userToken, "destroy"),
  });
}
