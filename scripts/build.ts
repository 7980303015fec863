/** Builds dist/, which is what the package ships. Does nothing if the build is up to date. */
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, globSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { packageRoot } from "../src/cli/shared/package.ts";
import { buildClient, buildPages } from "./build-pages.ts";

const INPUTS = ["src/**/*.*", "scripts/build*.ts", "tsconfig*.json", "package-lock.json"];
const DIGEST_FILE = "dist/inputs.sha256";
const FOR_NODE: BuildOptions = { platform: "node", target: "node20" };

const PARTS: Record<string, (outDir: string) => unknown> = {
  "dist/public": buildPages,
  "dist/client": buildClient,
  // Code splitting keeps dynamic imports lazy when the user's wrangler bundles this output again.
  "dist/worker": (outDir) => bundle(outDir, "src/index.ts"),
  "dist/hono": (outDir) => bundle(outDir, "src/adapters/hono/index.ts"),
  "dist/server": (outDir) => bundle(outDir, "src/adapters/server/index.ts"),
  "dist/vite": (outDir) => bundle(outDir, "src/adapters/vite/index.ts", FOR_NODE),
  "dist/cli": (outDir) => bundle(outDir, "src/cli/main.ts", FOR_NODE),
  "dist/types": emitTypes,
};

process.chdir(packageRoot);
const digest = digestInputs();
const isUpToDate =
  existsSync(DIGEST_FILE) && readFileSync(DIGEST_FILE, "utf8") === digest && Object.keys(PARTS).every(existsSync);
if (!isUpToDate) {
  rmSync(DIGEST_FILE, { force: true });
  await Promise.all(Object.entries(PARTS).map(([outDir, buildPart]) => buildPart(outDir)));
  writeFileSync(DIGEST_FILE, digest);
}

function digestInputs(): string {
  const hash = createHash("sha256");
  for (const path of globSync(INPUTS).sort()) hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest("hex");
}

/**
 * Dependencies are not bundled, so users get their fixes from `npm update` without a Splitkey release. Hono is the
 * exception: the installed Hono is the app's own, and `splitkey/hono` must share its types.
 */
async function bundle(outdir: string, entry: string, options: BuildOptions = {}): Promise<void> {
  rmSync(outdir, { recursive: true, force: true });
  const external = ["cloudflare:*", ...Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies)];
  const shared = { bundle: true, splitting: true, format: "esm", platform: "neutral" } as const;
  await build({ ...shared, external, entryPoints: [entry], outdir, target: "es2023", ...options });
}

function emitTypes(outDir: string): void {
  rmSync(outDir, { recursive: true, force: true });
  // `npm run check` does the type checking. A type error should not stop anyone from running the code.
  const flags = ["--noCheck", "--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--rootDir", "src"];
  for (const project of [".", "src/browser", "src/adapters/vite"]) {
    const args = ["node_modules/typescript/bin/tsc", "-p", project, ...flags, "--outDir", outDir];
    execFileSync(process.execPath, args, { stdio: "inherit" });
  }
}
