/** Builds dist/, which is what the package ships. A build that is up to date is left alone. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { packageRoot } from "../src/cli/shared/package.ts";
import { buildClient, buildPages } from "./build-pages.ts";

const INPUTS = ["src/**/*.*", "scripts/build*.ts", "tsconfig*.json", "package-lock.json"];
const STAMP = "dist/inputs.sha256";
const FOR_NODE: BuildOptions = { platform: "node", target: "node20" };

const PARTS: Record<string, (outDir: string) => unknown> = {
  "dist/public": buildPages,
  "dist/client": buildClient,
  // Splitting keeps code behind its dynamic import when the user's wrangler bundles this again.
  "dist/worker": (outDir) => bundle(outDir, "src/index.ts"),
  "dist/hono": (outDir) => bundle(outDir, "src/adapters/hono/index.ts"),
  "dist/server": (outDir) => bundle(outDir, "src/adapters/server/index.ts"),
  "dist/vite": (outDir) => bundle(outDir, "src/adapters/vite/index.ts", FOR_NODE),
  "dist/cli": (outDir) => bundle(outDir, "src/cli/main.ts", FOR_NODE),
  "dist/types": emitTypes,
};

process.chdir(packageRoot);
const digest = digestInputs();
const isCurrent = existsSync(STAMP) && readFileSync(STAMP, "utf8") === digest && Object.keys(PARTS).every(existsSync);
if (!isCurrent) {
  rmSync(STAMP, { force: true });
  await Promise.all(Object.entries(PARTS).map(([outDir, make]) => make(outDir)));
  writeFileSync(STAMP, digest);
}

function digestInputs(): string {
  const hash = createHash("sha256");
  for (const path of globSync(INPUTS).sort()) hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest("hex");
}

/**
 * Dependencies stay imports, so that `npm update` brings their fixes without a release of ours.
 * Our Hono is built in: the installed one is the app's, whose types `splitkey/hono` must share.
 */
async function bundle(outdir: string, entry: string, options: BuildOptions = {}): Promise<void> {
  rmSync(outdir, { recursive: true, force: true });
  const external = ["cloudflare:*", ...Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies)];
  const shared = { bundle: true, splitting: true, format: "esm", platform: "neutral" } as const;
  await build({ ...shared, external, entryPoints: [entry], outdir, target: "es2023", ...options });
}

function emitTypes(outDir: string): void {
  rmSync(outDir, { recursive: true, force: true });
  // Checking is the job of `npm run check`: a type error should not stop anyone from running the code.
  const flags = ["--noCheck", "--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--rootDir", "src"];
  for (const project of [".", "src/browser", "src/adapters/vite"]) {
    const args = ["node_modules/typescript/bin/tsc", "-p", project, ...flags, "--outDir", outDir];
    execFileSync(process.execPath, args, { stdio: "inherit" });
  }
}
