/** Measures CPU time in one isolate with V8's sampling profiler. */
import type { Profiler } from "node:inspector";
import { openInspector } from "./inspector.ts";
import { median } from "./report.ts";
import { bundle, CONFIG, type Runtime } from "./runtime.ts";

const SAMPLE_MICROSECONDS = 200;

/**
 * Chains of Splitkey's functions, from caller to callee. The last one runs a callback that does nothing but call a
 * Durable Object or another binding, so a sample that ends in that callback is the runtime's time.
 */
const OBJECT_CALL_CHAINS = [["orUnavailable"], ["callObject", "retryTransient", "attempt"]];

export interface CpuTime {
  /** Everything except idle time: our code, native calls, compilation and garbage collection. */
  total: number;
  /** Excludes the time inside calls to a Durable Object, where the local runtime opens the object's SQLite file. */
  excludingObjectCalls: number;
}

export type Profile = <Result>(task: () => Promise<Result>) => Promise<[Result, CpuTime]>;

/** Bundles Splitkey with its function names intact. Fails if a rename would otherwise change the figures unnoticed. */
export async function bundleForProfiling(): Promise<string> {
  const script = await bundle(CONFIG, "--minify=false");
  for (const name of OBJECT_CALL_CHAINS.flat()) {
    if (!new RegExp(`function ${name}\\d*\\(`).test(script))
      throw new Error(`The Worker has no function ${name}. Update OBJECT_CALL_CHAINS in bench/profiler.ts.`);
  }
  return script;
}

export async function openProfiler(runtime: Runtime, isolate?: string): Promise<Profile> {
  const inspect = await openInspector(runtime, isolate);
  await inspect("Profiler.enable");
  await inspect("Profiler.setSamplingInterval", { interval: SAMPLE_MICROSECONDS });
  return async (task) => {
    await inspect("Profiler.start");
    const result = await task();
    const { profile } = await inspect<Profiler.StopReturnType>("Profiler.stop");
    return [result, toCpuTime(profile)];
  };
}

function toCpuTime({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile): CpuTime {
  const idleIds = nodes.filter((node) => node.callFrame.functionName === "(idle)").map(({ id }) => id);
  const objectCallIds = OBJECT_CALL_CHAINS.flatMap((chain) => findCallees(nodes, chain)).map(({ id }) => id);
  // The isolate is not sampled while it waits, so each sample counts as the median interval, not as its own interval.
  const intervalMs = Math.min(median(timeDeltas) || 0, 2 * SAMPLE_MICROSECONDS) / 1000;
  const busySamples = samples.filter((id) => !idleIds.includes(id));
  return {
    total: busySamples.length * intervalMs,
    excludingObjectCalls: busySamples.filter((id) => !objectCallIds.includes(id)).length * intervalMs,
  };
}

/** Returns the nodes of the call tree that the last function of `chain` calls directly. */
function findCallees(nodes: Profiler.ProfileNode[], chain: string[]): Profiler.ProfileNode[] {
  let candidates = nodes;
  for (const name of chain) {
    // The bundler appends a number to a name that is already taken.
    const callers = candidates.filter((node) => node.callFrame.functionName.replace(/\d+$/, "") === name);
    const calleeIds = callers.flatMap(({ children = [] }) => children);
    candidates = nodes.filter(({ id }) => calleeIds.includes(id));
  }
  return candidates;
}
