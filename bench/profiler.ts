/** Time in one isolate, by V8's sampling profiler. */
import type { Profiler } from "node:inspector";
import { openInspector } from "./inspector.ts";
import { median } from "./report.ts";
import type { Runtime } from "./runtime.ts";

const SAMPLE_MICROSECONDS = 200;

export interface Busy {
  /** All but idle time: our code, native calls, compiling and garbage collection. */
  all: number;
  /** Without the time inside calls to an object. The local runtime opens the object's SQLite file there. */
  own: number;
}

export type Profile = <Result>(work: () => Promise<Result>) => Promise<[Result, Busy]>;

export async function openProfiler(runtime: Runtime, isolate?: string): Promise<Profile> {
  const inspect = await openInspector(runtime, isolate);
  await inspect("Profiler.enable");
  await inspect("Profiler.setSamplingInterval", { interval: SAMPLE_MICROSECONDS });
  return async (work) => {
    await inspect("Profiler.start");
    const result = await work();
    const { profile } = await inspect<Profiler.StopReturnType>("Profiler.stop");
    return [result, busyMs(profile)];
  };
}

function busyMs({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile): Busy {
  const named = (name: string): Profiler.ProfileNode[] => nodes.filter((node) => node.callFrame.functionName === name);
  const idle = named("(idle)").map(({ id }) => id);
  // These two run a function that only makes the call, so a sample that ends there is the runtime's.
  const stubs = [...named("reach"), ...named("askStub")].flatMap(({ children = [] }) => children);
  // The isolate is not sampled while it waits, so each sample stands for the usual gap, and not for its own.
  const gapMs = Math.min(median(timeDeltas) || 0, 2 * SAMPLE_MICROSECONDS) / 1000;
  const busy = samples.filter((id) => !idle.includes(id));
  return { all: busy.length * gapMs, own: busy.filter((id) => !stubs.includes(id)).length * gapMs };
}
