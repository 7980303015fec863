import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { addIgnores, readText } from "../shared/env-file.ts";
import { CliError } from "../shared/errors.ts";
import { findSplitkeyConfigIn } from "../shared/locate.ts";
import { nodeRunsWrangler, templatePath } from "../shared/package.ts";

const SCRIPTS = { start: "splitkey dev", deploy: "splitkey deploy" };
const IGNORED = ["node_modules/", ".wrangler/", ".dev.vars*", ".secrets*"];

/**
 * Sets `folder` up to run Splitkey, and overwrites nothing.
 *
 * @param adapt Changes the text of a new wrangler.toml.
 */
export function setUp(folder: string, adapt = (text: string): string => text): { config: string; start: string } {
  const installed = findInstalledPackage(resolve());
  const manifest = readManifest(join(folder, "package.json"));

  mkdirSync(folder, { recursive: true });
  const existing = findSplitkeyConfigIn(folder);
  const config = existing ?? join(folder, "wrangler.toml");
  if (!existing) writeFileSync(config, adapt(configFor(folder, installed)), { flag: "wx" });
  console.log(`${existing ? "Kept" : "Wrote"} ${config}`);
  addIgnores(join(folder, ".gitignore"), IGNORED);
  addScripts(manifest);
  // Install Node next to Splitkey, not in ./auth, because installing Splitkey also upgraded the app's own wrangler.
  if (!nodeRunsWrangler()) installNode(join(installed, "../.."));
  return { config, start: manifest.data.scripts?.start === SCRIPTS.start ? "npm start" : "npx splitkey dev" };
}

/** Returns the path through node_modules. Some package managers change the real path at each update. */
function findInstalledPackage(from: string): string {
  const candidate = join(from, "node_modules/splitkey");
  if (existsSync(candidate)) return candidate;
  if (dirname(from) === from)
    throw new CliError("Splitkey is not installed in this project. Install it with npm first.");
  return findInstalledPackage(dirname(from));
}

interface Manifest {
  path: string;
  text: string;
  data: { scripts?: Record<string, string> };
}

function readManifest(path: string): Manifest {
  const text = readText(path);
  try {
    return { path, text, data: text ? JSON.parse(text) : { private: true } };
  } catch (error) {
    throw new CliError(`${path} is not valid JSON: ${(error as Error).message}`);
  }
}

function addScripts({ path, text, data }: Manifest): void {
  const missing = Object.entries(SCRIPTS).filter(([name]) => data.scripts?.[name] === undefined);
  if (missing.length === 0) return;
  data.scripts = { ...data.scripts, ...Object.fromEntries(missing) };
  const json = `${JSON.stringify(data, null, /^[ \t]+/m.exec(text)?.[0] ?? 2)}\n`;
  writeFileSync(path, text.includes("\r\n") ? json.replaceAll("\n", "\r\n") : json);
  console.log(`Added scripts to ${path}: ${missing.map(([name]) => name).join(", ")}`);
}

/** Installs Node as a dependency of the project. npm and npx put that Node first on the PATH. */
function installNode(folder: string): void {
  const command = "npm install --save-dev --no-audit --no-fund node@24";
  console.log(`wrangler needs a newer Node than ${process.version}, so this project gets its own: ${command}`);
  // Without --loglevel=error, npm warns about the old Node once for every package.
  const { status } = spawnSync(`${command} --loglevel=error`, {
    cwd: folder,
    shell: true,
    stdio: ["ignore", "inherit", "inherit"],
  });
  if (status !== 0) throw new CliError("Could not install Node. Run this again, or install Node 22.19 or later.");
}

/**
 * Returns a wrangler.toml for `folder` that runs the package at `installed`.
 * The Worker, its pages and its migrations stay in the package, so that `npm update` upgrades all three.
 */
export function configFor(folder: string, installed: string): string {
  const prefix = relative(folder, installed).replaceAll("\\", "/");
  return readText(templatePath)
    .replace("src/index.ts", "dist/worker/index.js")
    .replace(/^(?:main|directory|migrations_dir) = "/gm, (start) => `${start}${prefix}/`)
    .replaceAll(" docs/", ` ${prefix}/docs/`);
}
