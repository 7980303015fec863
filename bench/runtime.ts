/** Bundles a Worker as a deploy would, and runs it in its own runtime on loopback. */
import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { convertV4MiniflareOptions, Miniflare, type V4MiniflareOptions } from "miniflare";
import { unstable_getMiniflareWorkerOptions } from "wrangler";
import { packageRoot } from "../src/cli/shared/package.ts";
import { QUIET, runWrangler } from "../src/cli/shared/wrangler.ts";

Object.assign(process.env, QUIET);

export const CONFIG = join(packageRoot, "wrangler.toml");
/** The Worker options from wrangler.toml, without the pages and without a developer's own variables. */
export const {
  assets: _,
  bindings: __,
  ...DEPLOYED_OPTIONS
} = unstable_getMiniflareWorkerOptions(CONFIG).workerOptions;

const SPLITKEY_BUILD_OPTIONS = { minify: true, keep_names: false };

export interface Runtime {
  miniflare: Miniflare;
  /** The Worker's own socket. */
  port: number;
  /** The socket of Miniflare's router, which is a Worker that runs in front of this one, on the same thread. */
  routerPort: number;
  process: ChildProcess;
}

export async function bundle(config: string, ...args: string[]): Promise<string> {
  return inTempFolder(async (outdir) => {
    await runWrangler(["deploy", ...args, "--dry-run", `--config=${config}`, `--outdir=${outdir}`], "Bundling failed.");
    const [script, ...others] = readdirSync(outdir).filter((name) => name.endsWith(".js"));
    if (!script || others.length > 0) throw new Error("Expected the bundle to be exactly one script.");
    return readFileSync(join(outdir, script), "utf8");
  });
}

/** Bundles a Worker from bench/workers/ that has none of Splitkey's bindings. */
export function bundleBenchWorker(name: string, compatibility_flags: string[] = []): Promise<string> {
  return inTempFolder((folder) => {
    const config = join(folder, "wrangler.json");
    const main = join(import.meta.dirname, "workers", `${name}.ts`);
    const compatibility_date = DEPLOYED_OPTIONS.compatibilityDate;
    writeFileSync(
      config,
      JSON.stringify({ name, main, compatibility_date, compatibility_flags, ...SPLITKEY_BUILD_OPTIONS }),
    );
    return bundle(config);
  });
}

const running = new Set<Miniflare>();

/**
 * The first of `workers` receives the requests. Start one runtime at a time, because its process is identified as the
 * next workerd that is spawned.
 */
export async function startRuntime(script: string, workers: object[] = [{}], options = {}): Promise<Runtime> {
  const spawned: ChildProcess[] = [];
  const recordSpawn = (message: unknown): number => spawned.push((message as { process: ChildProcess }).process);
  subscribe("child_process", recordSpawn);
  const common = {
    name: "worker",
    modules: [{ type: "ESModule", path: "index.js", contents: script }],
    compatibilityDate: DEPLOYED_OPTIONS.compatibilityDate,
    unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
    outboundService: () => new Response("The benchmark blocks outbound requests.", { status: 502 }),
  };
  const all = { host: "127.0.0.1", ...options, workers: workers.map((worker) => ({ ...common, ...worker })) };
  const miniflare = new Miniflare(convertV4MiniflareOptions(all as V4MiniflareOptions));
  running.add(miniflare);
  const routerPort = Number((await miniflare.ready.finally(() => unsubscribe("child_process", recordSpawn))).port);
  const workerd = spawned.find(({ spawnfile }) => spawnfile.includes("workerd"));
  if (!workerd) throw new Error("The runtime's workerd process was not found.");
  return { miniflare, port: Number((await miniflare.unsafeGetDirectURL("worker")).port), routerPort, process: workerd };
}

export async function stopRuntimes(): Promise<void> {
  await Promise.all([...running].map((miniflare) => miniflare.dispose()));
  running.clear();
}

async function inTempFolder<Result>(action: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "splitkey-bench-"));
  return action(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}
