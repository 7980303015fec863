/** Runs inside the Worker under test, and lets the test control the clock, watch the queue and simulate outages. */

interface Conditions {
  /** `down` makes sending fail. `held` accepts a message but never delivers it, as if the upgrade came first. */
  queue?: "down" | "held";
  /** Limits `queue` to jobs of this kind. */
  onlyJob?: string;
  /** Token objects still answer checks, but cannot be invalidated or deleted. */
  tokensUnreachable?: boolean;
}

const state = {
  now: 0,
  conditions: {} as Conditions,
  /** The number of messages that were sent and that the consumer has not finished yet. */
  pendingJobs: 0,
  heldJobs: [],
  retriedJobs: [],
};

const RealDate = Date;
globalThis.Date = class extends RealDate {
  constructor(...parts) {
    super(...(parts.length > 0 ? parts : [state.now]));
  }

  static now() {
    return state.now;
  }
};

const fail = () => Promise.reject(new Error("The test is simulating an outage."));

function controlledQueue(realQueue) {
  async function sendBatch(messages, options) {
    const { queue, onlyJob } = state.conditions;
    const bodies = [...messages].map(({ body }) => body);
    const isAffected = !onlyJob || bodies.some(({ what }) => what === onlyJob);
    if (isAffected && queue === "down") return fail();
    if (isAffected && queue === "held") return void state.heldJobs.push(...bodies);
    state.pendingJobs += bodies.length;
    return realQueue.sendBatch(messages, options);
  }
  return { sendBatch, send: (body, options) => sendBatch([{ body, ...options }]) };
}

function unreachableTokens(tokens) {
  return {
    idFromString: (id) => tokens.idFromString(id),
    get: (id) => ({ check: (...args) => tokens.get(id).check(...args), destroy: fail, dropLease: fail }),
  };
}

/** The runtime passes the same `env` object to every call, and the Worker may cache by it, so it is wrapped once. */
const wrappedEnvs = new WeakMap();

function controlledEnv(env) {
  if (!wrappedEnvs.has(env)) wrappedEnvs.set(env, { ...env, JOBS: controlledQueue(env.JOBS) });
  const wrapped = wrappedEnvs.get(env);
  return state.conditions.tokensUnreachable ? { ...wrapped, AUTH_TOKENS: unreachableTokens(env.AUTH_TOKENS) } : wrapped;
}

/** Passes a batch to the Worker's consumer, and notes the jobs that the consumer wants to retry. */
async function consume(worker, batch, env, context) {
  const messages = batch.messages.map((message) => ({
    id: message.id,
    timestamp: message.timestamp,
    attempts: message.attempts,
    body: message.body,
    ack: () => message.ack(),
    retry(options) {
      state.retriedJobs.push(message.body);
      message.retry(options);
    },
  }));
  try {
    await worker.queue({ queue: batch.queue, messages }, controlledEnv(env), context);
  } catch (error) {
    state.retriedJobs.push(...messages.map(({ body }) => body));
    throw error;
  } finally {
    state.pendingJobs -= messages.filter(({ attempts }) => attempts === 1).length;
  }
}

/** Methods that a release had on its prototypes, but that only the class itself calls. */
const INTERNAL_METHODS = ["constructor", "save", "replace", "unexpired"];

function methodsOf(prototype) {
  if (!prototype || /^(DurableObject|WorkerEntrypoint)/.test(prototype.constructor.name)) return [];
  const own = Object.getOwnPropertyNames(prototype).filter((name) => !INTERNAL_METHODS.includes(name));
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))];
}

/** Lists the settings that the Worker reads from its environment, and the methods of the classes that it exports. */
async function inspect({ default: worker, ...classes }, env, context) {
  const settings = new Set();
  const watched = new Proxy(env, { get: (_, name) => settings.add(name) && env[name] });
  await worker.fetch(new Request(`${env.PUBLIC_URL}/auth/api/health`), watched, context);
  const methods = Object.entries(classes).flatMap(([name, { prototype }]) =>
    methodsOf(prototype).map((method) => `${name}.${method}`),
  );
  return { settings: [...settings].filter((name) => !env[name] || typeof env[name] === "string"), methods };
}

/** Wraps the Worker's handlers, and adds the routes that `deployment.ts` calls. */
export function withTestControls(exports) {
  const worker = exports.default;
  return {
    async fetch(request, env, context) {
      const { pathname } = new URL(request.url);
      if (pathname === "/auth/api/test-state") return Response.json(Object.assign(state, await request.json()));
      if (pathname === "/auth/api/test-inspect") return Response.json(await inspect(exports, env, context));
      if (pathname === "/auth/api/test-enqueue") {
        await controlledEnv(env).JOBS.sendBatch((await request.json()).map((body) => ({ body })));
        return Response.json({});
      }
      return worker.fetch(request, controlledEnv(env), context);
    },
    queue: (batch, env, context) => consume(worker, batch, env, context),
    scheduled: (controller, env, context) => worker.scheduled(controller, controlledEnv(env), context),
  };
}
