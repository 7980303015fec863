/** Each route's time in the Worker's isolate: once warm, and as a new isolate's first request. */
import { API_PATH } from "../src/protocol/names.ts";
import { PROVIDING } from "./bearers.ts";
import { demand } from "./http.ts";
import { INSPECTABLE } from "./inspector.ts";
import { answerAsIssuer, BREACHED_PASSWORDS_URL, PROVIDER_SETTINGS } from "./issuer.ts";
import type { Plan } from "./load.ts";
import { type Busy, openProfiler, type Profile } from "./profiler.ts";
import { median, round } from "./report.ts";
import { bundle, CONFIG, startRuntime, stopRuntimes } from "./runtime.ts";
import { SETTINGS, type Splitkey, startSplitkey } from "./splitkey.ts";
import { TEAMS } from "./teams.ts";
import { tour } from "./tour.ts";

const WARM_UP_TOURS = 30;
const NEW_ISOLATES = 3;

const variables = { ...PROVIDER_SETTINGS, ...PROVIDING, ...TEAMS, BREACHED_PASSWORDS_URL, USERNAMES_ENABLED: "true" };
// Cloudflare counts the time of an object or a queue's consumer apart from the request's.
const SETUP = { variables, options: INSPECTABLE, apart: true, outside: answerAsIssuer };

type Times = Map<string, Busy[]>;

export async function cpu({ rounds }: Plan): Promise<object> {
  const script = await bundle(CONFIG, "--minify=false");
  const warm = await whenWarm(script, rounds);
  const { first, alone } = await whenNew(script, [...warm.keys()]);
  const ms = (times: Busy[] = [], part: keyof Busy): number => round(median(times.map((busy) => busy[part])));
  const routes = [...warm].map(([route, times]) => ({
    route,
    ownMs: ms(times, "own"),
    allMs: ms(times, "all"),
    firstMs: ms(first.get(route), "own"),
    aloneMs: ms(alone.get(route), "own"),
  }));
  routes.sort((a, b) => b.firstMs - a.firstMs);
  const startUpMs = ms(await whenStarting(await bundle(CONFIG)), "all");
  console.table(routes);
  console.log(`Start-up takes ${startUpMs} ms.`);
  return { routes, startUpMs };
}

async function whenWarm(script: string, rounds: number): Promise<Times> {
  const splitkey = await startSplitkey(script, SETUP);
  const [profile, times] = [await openProfiler(splitkey), new Map<string, Busy[]>()];
  for (let number = 0; number < WARM_UP_TOURS + rounds; number++) {
    await tour(splitkey, number, async (route, request) => {
      if (number < WARM_UP_TOURS) return request();
      const [answer, busy] = await profile(request);
      times.set(route, [...(times.get(route) ?? []), busy]);
      return answer;
    });
  }
  await requireAllRoutes(splitkey, times);
  await stopRuntimes();
  return times;
}

/**
 * A route's first request: `first` in a new isolate that takes the whole tour, and `alone` in one that has served
 * nothing. Their process has served before, as Cloudflare's have.
 */
async function whenNew(script: string, routes: string[]): Promise<Record<"first" | "alone", Times>> {
  const noTimes = (): Times => new Map(routes.map((route) => [route, []]));
  const times = { first: noTimes(), alone: noTimes() };
  const twinOf = (route: string): string => `twin-${routes.indexOf(route)}`;
  for (let round = 0; round < NEW_ISOLATES; round++) {
    const splitkey = await startSplitkey(script, { ...SETUP, twins: ["shared", ...routes.map(twinOf)] });
    async function timeIn(isolateOf: (route: string) => string, into: Times, number: number): Promise<void> {
      const profilers = new Map<string, Profile>();
      await tour(splitkey, number, async (route, request) => {
        const isolate = isolateOf(route);
        const port = Number((await splitkey.miniflare.unsafeGetDirectURL(isolate)).port);
        if (into.get(route)?.length !== round) return request(port);
        const profile = profilers.get(isolate) ?? (await openProfiler(splitkey, isolate));
        profilers.set(isolate, profile);
        const [answer, busy] = await profile(() => request(port));
        into.get(route)?.push(busy);
        return answer;
      });
    }
    await tour(splitkey, 0, (_, request) => request());
    await timeIn(() => "shared", times.first, 1);
    await timeIn(twinOf, times.alone, 2);
    await stopRuntimes();
  }
  return times;
}

/** The profiler cannot watch an isolate start, so a request loads the script, as `wrangler check startup` does. */
async function whenStarting(script: string): Promise<Busy[]> {
  const loader = 'export default { fetch: () => import("./worker.js").then(() => Response.json({})) };';
  const modules = [
    { type: "ESModule", path: "index.js", contents: loader },
    { type: "ESModule", path: "worker.js", contents: script },
  ];
  const times: Busy[] = [];
  while (times.length < NEW_ISOLATES) {
    const runtime = await startRuntime(script, [{ modules, bindings: SETTINGS }], INSPECTABLE);
    const [, busy] = await (await openProfiler(runtime))(() => demand(runtime.port, { path: "/" }));
    times.push(busy);
    await stopRuntimes();
  }
  return times;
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
