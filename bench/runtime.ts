/** Bundles a Worker as a deploy would, and runs it in a runtime of its own on loopback. */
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
/** What wrangler.toml deploys, less the pages and a developer's own variables. */
export const { assets: _, bindings: __, ...DEPLOYED } = unstable_getMiniflareWorkerOptions(CONFIG).workerOptions;

const LIKE_OURS = { minify: true, keep_names: false };

export interface Runtime {
  miniflare: Miniflare;
  /** The Worker's own socket. */
  port: number;
  /** The socket of Miniflare's router, a Worker that runs in front on the same thread. */
  routerPort: number;
  process: ChildProcess;
}

export async function bundle(config: string, ...args: string[]): Promise<string> {
  return inScratchFolder(async (outdir) => {
    await runWrangler(["deploy", ...args, "--dry-run", `--config=${config}`, `--outdir=${outdir}`], "Bundling failed.");
    const [script, ...others] = readdirSync(outdir).filter((name) => name.endsWith(".js"));
    if (!script || others.length > 0) throw new Error("The bundle is not one script.");
    return readFileSync(join(outdir, script), "utf8");
  });
}

/** For a Worker of bench/workers/ that has none of Splitkey's bindings. */
export function bundleOther(name: string, compatibility_flags: string[] = []): Promise<string> {
  return inScratchFolder((folder) => {
    const [config, main] = [join(folder, "wrangler.json"), join(import.meta.dirname, "workers", `${name}.ts`)];
    const compatibility_date = DEPLOYED.compatibilityDate;
    writeFileSync(config, JSON.stringify({ name, main, compatibility_date, compatibility_flags, ...LIKE_OURS }));
    return bundle(config);
  });
}

const running = new Set<Miniflare>();

/** The first of `workers` gets the requests. Start one at a time: a runtime's process is known by being the next one spawned. */
export async function startRuntime(script: string, workers: object[] = [{}], options = {}): Promise<Runtime> {
  const spawned: ChildProcess[] = [];
  const note = (message: unknown): number => spawned.push((message as { process: ChildProcess }).process);
  subscribe("child_process", note);
  const common = {
    name: "worker",
    modules: [{ type: "ESModule", path: "index.js", contents: script }],
    compatibilityDate: DEPLOYED.compatibilityDate,
    unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
    outboundService: () => new Response("Nothing leaves this machine.", { status: 502 }),
  };
  const all = { host: "127.0.0.1", ...options, workers: workers.map((worker) => ({ ...common, ...worker })) };
  const miniflare = new Miniflare(convertV4MiniflareOptions(all as V4MiniflareOptions));
  running.add(miniflare);
  const routerPort = Number((await miniflare.ready.finally(() => unsubscribe("child_process", note))).port);
  const workerd = spawned.find(({ spawnfile }) => spawnfile.includes("workerd"));
  if (!workerd) throw new Error("The runtime's process was not seen to start.");
  return { miniflare, port: Number((await miniflare.unsafeGetDirectURL("worker")).port), routerPort, process: workerd };
}

export async function stopRuntimes(): Promise<void> {
  await Promise.all([...running].map((miniflare) => miniflare.dispose()));
  running.clear();
}

async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), "splitkey-bench-"));
  return work(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
}
