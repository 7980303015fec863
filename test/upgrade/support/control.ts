/** Runs inside the Worker under test. It gives the test the clock, and outages at will. */

const state = { now: 0, outage: undefined };

const RealDate = Date;
globalThis.Date = class extends RealDate {
  constructor(...parts) {
    super(...(parts.length > 0 ? parts : [state.now]));
  }

  static now() {
    return state.now;
  }
};

const fail = () => Promise.reject(new Error("The test has switched this off."));

const OUTAGES = {
  queue: () => ({ JOBS: { send: fail, sendBatch: fail } }),
  /** A token answers checks, and cannot be told to delete itself. */
  telling: ({ AUTH_TOKENS }) => ({
    AUTH_TOKENS: {
      idFromString: (id) => AUTH_TOKENS.idFromString(id),
      get: (id) => ({ check: (...parts) => AUTH_TOKENS.get(id).check(...parts), destroy: fail, dropLease: fail }),
    },
  }),
};

/** Only a class's own code can call these. */
const INTERNAL = ["constructor", "save", "replace", "unexpired"];

function methodsOf(prototype) {
  if (!prototype || /^(DurableObject|WorkerEntrypoint)/.test(prototype.constructor.name)) return [];
  const own = Object.getOwnPropertyNames(prototype).filter((name) => !INTERNAL.includes(name));
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))];
}

/** The names that the Worker looks up in its environment, and the methods of what it exports. */
async function inspect({ default: worker, ...classes }, env, context) {
  const settings = new Set();
  const watched = new Proxy(env, { get: (_, name) => settings.add(name) && env[name] });
  await worker.fetch(new Request(`${env.PUBLIC_URL}/auth/api/health`), watched, context);
  const methods = Object.entries(classes).flatMap(([name, { prototype }]) =>
    methodsOf(prototype).map((method) => `${name}.${method}`),
  );
  return { settings: [...settings].filter((name) => !env[name] || typeof env[name] === "string"), methods };
}

export function underControl(exports) {
  return {
    ...exports.default,
    async fetch(request, env, context) {
      const { pathname } = new URL(request.url);
      if (pathname === "/auth/api/test-state") return Response.json(Object.assign(state, await request.json()));
      if (pathname === "/auth/api/test-inspect") return Response.json(await inspect(exports, env, context));
      return exports.default.fetch(request, state.outage ? { ...env, ...OUTAGES[state.outage](env) } : env, context);
    },
  };
}
