/** Vitest's global set-up. It builds the Worker and the pages once, from the current source, for all test servers. */
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readD1Migrations } from "@cloudflare/vitest-plugin";
import { build } from "esbuild";
import { unstable_getMiniflareWorkerOptions } from "wrangler";
import { buildPages } from "../../scripts/build-pages.ts";

export default async function buildOnce({ provide }) {
  // Build outside the checkout, so that another build cannot replace the files during a test.
  const folder = await mkdtemp(join(tmpdir(), "splitkey-test-"));
  const worker = build({
    entryPoints: [join(import.meta.dirname, "worker.ts")],
    outfile: join(folder, "worker.js"),
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker", "browser"],
    external: ["cloudflare:*"],
  });
  await Promise.all([worker, buildPages(join(folder, "public"))]);
  // Use what wrangler.toml deploys, without the developer's own variables.
  const { bindings: _, assets, ...deployed } = unstable_getMiniflareWorkerOptions("wrangler.toml").workerOptions;
  provide("worker", {
    ...deployed,
    name: "splitkey",
    modulesRoot: folder,
    modules: [{ type: "ESModule", path: join(folder, "worker.js") }],
    assets: { ...assets, directory: join(folder, "public") },
    // The Worker binds to its own entrypoint, which gives tests a real service binding.
    serviceBindings: { SPLITKEY: { name: "splitkey", entrypoint: "Splitkey" } },
  });
  provide("migrations", await readD1Migrations("migrations"));
  return () => rm(folder, { recursive: true, force: true });
}
