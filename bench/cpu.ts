/** Measures each route's CPU time in the Worker's isolate, both in a warm isolate and in a new one. */
import { API_PATH } from "../src/protocol/names.ts";
import { OAUTH_SETTINGS } from "./bearer-tokens.ts";
import { sendOrThrow } from "./http.ts";
import { INSPECTABLE } from "./inspector.ts";
import type { Plan } from "./load.ts";
import { BREACHED_PASSWORDS_URL, PROVIDER_SETTINGS, respondAsProvider } from "./mock-provider.ts";
import { bundleForProfiling, type CpuTime, openProfiler, type Profile } from "./profiler.ts";
import { median, round } from "./report.ts";
import { bundle, CONFIG, startRuntime, stopRuntimes } from "./runtime.ts";
import { SETTINGS, type Splitkey, startSplitkey } from "./splitkey.ts";
import { ORG_SETTINGS } from "./teams.ts";
import { tour } from "./tour.ts";

const WARM_UP_TOURS = 30;
const NEW_ISOLATES = 3;

const variables = {
  ...PROVIDER_SETTINGS,
  ...OAUTH_SETTINGS,
  ...ORG_SETTINGS,
  BREACHED_PASSWORDS_URL,
  USERNAMES_ENABLED: "true",
};
// Cloudflare counts the CPU time of a Durable Object or a queue consumer separately from that of the request.
const SETUP = { variables, options: INSPECTABLE, separateObjects: true, outside: respondAsProvider };

type TimesByRoute = Map<string, CpuTime[]>;

export async function cpu({ rounds }: Plan): Promise<object> {
  const script = await bundleForProfiling();
  const warm = await profileWarm(script, rounds);
  const { first, alone } = await profileFirstRequests(script, [...warm.keys()]);
  const medianMs = (times: CpuTime[] = [], part: keyof CpuTime): number =>
    round(median(times.map((cpuTime) => cpuTime[part])));
  const routes = [...warm].map(([route, times]) => ({
    route,
    ownMs: medianMs(times, "excludingObjectCalls"),
    allMs: medianMs(times, "total"),
    firstMs: medianMs(first.get(route), "excludingObjectCalls"),
    aloneMs: medianMs(alone.get(route), "excludingObjectCalls"),
  }));
  routes.sort((a, b) => b.firstMs - a.firstMs);
  const startUpMs = medianMs(await profileStartUp(await bundle(CONFIG)), "total");
  console.table(routes);
  console.log(`Start-up takes ${startUpMs} ms.`);
  return { routes, startUpMs };
}

async function profileWarm(script: string, rounds: number): Promise<TimesByRoute> {
  const splitkey = await startSplitkey(script, SETUP);
  const profile = await openProfiler(splitkey);
  const times: TimesByRoute = new Map();
  for (let number = 0; number < WARM_UP_TOURS + rounds; number++) {
    await tour(splitkey, number, async (route, request) => {
      if (number < WARM_UP_TOURS) return request();
      const [reply, cpuTime] = await profile(request);
      times.set(route, [...(times.get(route) ?? []), cpuTime]);
      return reply;
    });
  }
  await requireAllRoutes(splitkey, times);
  await stopRuntimes();
  return times;
}

/**
 * Profiles the first request to each route. For `first`, one new isolate serves the whole tour. For `alone`, each route
 * gets an isolate that has served nothing. The process itself has already served requests, as it has on Cloudflare.
 */
async function profileFirstRequests(
  script: string,
  routes: string[],
): Promise<Record<"first" | "alone", TimesByRoute>> {
  const emptyTimes = (): TimesByRoute => new Map(routes.map((route) => [route, []]));
  const times = { first: emptyTimes(), alone: emptyTimes() };
  const ownIsolateName = (route: string): string => `route-${routes.indexOf(route)}`;
  for (let round = 0; round < NEW_ISOLATES; round++) {
    const splitkey = await startSplitkey(script, {
      ...SETUP,
      extraIsolates: ["shared", ...routes.map(ownIsolateName)],
    });
    async function profileTour(
      chooseIsolate: (route: string) => string,
      results: TimesByRoute,
      number: number,
    ): Promise<void> {
      const profilers = new Map<string, Profile>();
      await tour(splitkey, number, async (route, request) => {
        const isolate = chooseIsolate(route);
        const port = Number((await splitkey.miniflare.unsafeGetDirectURL(isolate)).port);
        if (results.get(route)?.length !== round) return request(port);
        const profile = profilers.get(isolate) ?? (await openProfiler(splitkey, isolate));
        profilers.set(isolate, profile);
        const [reply, cpuTime] = await profile(() => request(port));
        results.get(route)?.push(cpuTime);
        return reply;
      });
    }
    await tour(splitkey, 0, (_, request) => request());
    await profileTour(() => "shared", times.first, 1);
    await profileTour(ownIsolateName, times.alone, 2);
    await stopRuntimes();
  }
  return times;
}

/** The profiler cannot observe an isolate's start-up, so a request loads the script, as in `wrangler check startup`. */
async function profileStartUp(script: string): Promise<CpuTime[]> {
  const loader = 'export default { fetch: () => import("./worker.js").then(() => Response.json({})) };';
  const modules = [
    { type: "ESModule", path: "index.js", contents: loader },
    { type: "ESModule", path: "worker.js", contents: script },
  ];
  const times: CpuTime[] = [];
  while (times.length < NEW_ISOLATES) {
    const runtime = await startRuntime(script, [{ modules, bindings: SETTINGS }], INSPECTABLE);
    const [, cpuTime] = await (await openProfiler(runtime))(() => sendOrThrow(runtime.port, { path: "/" }));
    times.push(cpuTime);
    await stopRuntimes();
  }
  return times;
}

async function requireAllRoutes({ port }: Splitkey, measured: Map<string, unknown>): Promise<void> {
  const { json } = await sendOrThrow<{ paths: Record<string, object> }>(port, { path: `${API_PATH}/openapi.json` });
  for (const [path, methods] of Object.entries(json.paths)) {
    for (const method of Object.keys(methods)) {
      const route = `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ":$1")}`;
      if (!measured.has(route) && path !== "/dev/inbox") throw new Error(`The tour does not call ${route}.`);
    }
  }
}
