/** Each route's time in the Worker's isolate, by V8's sampling profiler. */
import type { Profiler } from "node:inspector";
import { API_PATH } from "../src/protocol/names.ts";
import { demand } from "./http.ts";
import { INSPECTABLE, openInspector } from "./inspector.ts";
import { answerAsIssuer, BREACHED_PASSWORDS_URL, PROVIDER_SETTINGS } from "./issuer.ts";
import type { Plan } from "./load.ts";
import { median, round } from "./report.ts";
import { bundle, CONFIG } from "./runtime.ts";
import { type Splitkey, startSplitkey } from "./splitkey.ts";
import { ADMIN_TOKEN, tour, type Watch } from "./tour.ts";

export const SAMPLE_MICROSECONDS = 200;
const WARM_UP_TOURS = 30;

export async function cpu({ rounds }: Plan): Promise<object> {
  const variables = { ...PROVIDER_SETTINGS, ADMIN_TOKEN, BREACHED_PASSWORDS_URL, USERNAMES_ENABLED: "true" };
  // Cloudflare counts the time of an object or a queue's consumer apart from the request's.
  const setup = { variables, options: INSPECTABLE, apart: true, outside: answerAsIssuer };
  const splitkey = await startSplitkey(await bundle(CONFIG, "--minify=false"), setup);
  const inspect = await openInspector(splitkey);
  await inspect("Profiler.enable");
  await inspect("Profiler.setSamplingInterval", { interval: SAMPLE_MICROSECONDS });

  const times = new Map<string, Busy[]>();
  const profiled: Watch = async (route, request) => {
    await inspect("Profiler.start");
    const answer = await request();
    const { profile } = await inspect<Profiler.StopReturnType>("Profiler.stop");
    times.set(route, [...(times.get(route) ?? []), busyMs(profile)]);
    return answer;
  };
  for (let number = 0; number <= WARM_UP_TOURS + rounds; number++) {
    await tour(splitkey, number, number === 0 || number > WARM_UP_TOURS ? profiled : (_, request) => request());
  }
  await requireAllRoutes(splitkey, times);

  const rows = [...times].map(([route, [first, ...later]]) => ({
    route,
    ownMs: round(median(later.map(({ all, inStubs }) => all - inStubs))),
    allMs: round(median(later.map(({ all }) => all))),
    firstMs: round(first?.all ?? Number.NaN),
  }));
  const routes = rows.sort((a, b) => b.ownMs - a.ownMs);
  console.table(routes);
  return { routes };
}

export interface Busy {
  /** All but idle time: our code, native calls, compiling and garbage collection. */
  all: number;
  /** The part spent inside calls to an object. The local runtime opens the object's SQLite file there. */
  inStubs: number;
}

export function busyMs({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile): Busy {
  const named = (name: string): Profiler.ProfileNode[] => nodes.filter((node) => node.callFrame.functionName === name);
  const idle = named("(idle)").map(({ id }) => id);
  // These two run a function that only makes the call, so a sample that ends there is the runtime's.
  const stubs = [...named("reach"), ...named("askStub")].flatMap(({ children = [] }) => children);
  // The isolate is not sampled while it waits, so each sample stands for the usual gap, and not for its own.
  const gapMs = Math.min(median(timeDeltas) || 0, 2 * SAMPLE_MICROSECONDS) / 1000;
  return {
    all: samples.filter((id) => !idle.includes(id)).length * gapMs,
    inStubs: samples.filter((id) => stubs.includes(id)).length * gapMs,
  };
}

async function requireAllRoutes({ port }: Splitkey, measured: Map<string, unknown>): Promise<void> {
  const { json } = await demand<{ paths: Record<string, object> }>(port, { path: `${API_PATH}/openapi.json` });
  for (const [path, methods] of Object.entries(json.paths)) {
    for (const method of Object.keys(methods)) {
      const route = `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ":$1")}`;
      if (!measured.has(route) && path !== "/dev/inbox") throw new Error(`The tour leaves out ${route}.`);
    }
  }
}
