/** What one kind of request costs, in a Worker that counts. */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { demand } from "./http.ts";
import { median, round } from "./report.ts";
import { bundle, CONFIG, type Runtime } from "./runtime.ts";

export function bundleCounting(): Promise<string> {
  return bundle(CONFIG, join(import.meta.dirname, "workers/counted.ts"));
}

/** Since it was last asked, and once the jobs of the last request have run. */
export async function countsOf({ port }: Runtime): Promise<Record<string, number>> {
  await sleep(300);
  return (await demand<Record<string, number>>(port, { path: "/counts" })).json;
}

/** The medians of `times` requests, one after the other, each with the jobs that it caused. */
export async function costOf(
  runtime: Runtime,
  times: number,
  request: (turn: number) => Promise<unknown>,
): Promise<Record<string, number>> {
  const samples: Record<string, number>[] = [];
  await countsOf(runtime);
  for (let turn = 0; turn < times; turn++) {
    const start = performance.now();
    await request(turn);
    samples.push({ ms: performance.now() - start, ...(await countsOf(runtime)) });
  }
  const of = (name: string): [string, number] => [name, round(median(samples.map((sample) => sample[name] ?? 0)))];
  return Object.fromEntries(["ms", "D1 rows read", "D1 rows written", "object calls"].map(of));
}
