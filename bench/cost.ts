/** Measures the time, D1 rows and Durable Object calls of a request, using the Worker in workers/counted.ts. */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sendOrThrow } from "./http.ts";
import { median, round } from "./report.ts";
import { bundle, CONFIG, type Runtime } from "./runtime.ts";

export function bundleCountingWorker(): Promise<string> {
  return bundle(CONFIG, join(import.meta.dirname, "workers/counted.ts"));
}

/** Returns the counts since the last call and resets them. It first waits for the last request's background jobs. */
export async function takeCounts({ port }: Runtime): Promise<Record<string, number>> {
  await sleep(300);
  return (await sendOrThrow<Record<string, number>>(port, { path: "/counts" })).json;
}

/** Sends `times` requests in sequence and returns the median costs. The counts include background jobs. */
export async function measureCost(
  runtime: Runtime,
  times: number,
  request: (index: number) => Promise<unknown>,
): Promise<Record<string, number>> {
  const samples: Record<string, number>[] = [];
  await takeCounts(runtime);
  for (let index = 0; index < times; index++) {
    const start = performance.now();
    await request(index);
    samples.push({ ms: performance.now() - start, ...(await takeCounts(runtime)) });
  }
  const medianEntry = (name: string): [string, number] => [
    name,
    round(median(samples.map((sample) => sample[name] ?? 0))),
  ];
  return Object.fromEntries(["ms", "D1 rows read", "D1 rows written", "object calls"].map(medianEntry));
}
