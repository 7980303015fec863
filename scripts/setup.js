// Installs and builds whatever is missing. This file is JavaScript because it runs before Node 24 is installed.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { withLock } from "../src/cli/shared/lock.js";

await withLock(".wrangler/setup.lock", () => {
  if (!isInstalled("."))
    install(".", "the dependencies and this project's own version of Node. This takes a minute the first time");
  if (process.argv.includes("--bench") && !isInstalled("bench"))
    install("bench", "the packages that the benchmark compares Splitkey with");
  // npm puts node_modules/.bin first on the path, so a new shell finds the Node that was just installed.
  run("node scripts/build.ts");
});

/**
 * @param {string} folder
 * @param {string} description
 */
function install(folder, description) {
  console.error(`Installing ${description}.`);
  // `npm ci` first deletes node_modules, which another running process may be using.
  const command = existsSync(`${folder}/node_modules`) ? "install --no-save" : "ci";
  // At its default log level, npm warns about an older Node once for every package.
  run(`npm ${command} --include=dev --no-audit --no-fund --loglevel=error`, folder);
}

/** @param {string} folder */
function isInstalled(folder) {
  const installed = lockedPackages(`${folder}/node_modules/.package-lock.json`);
  const required = Object.entries(lockedPackages(`${folder}/package-lock.json`));
  return required.every(([path, { version, optional }]) => !path || optional || installed[path]?.version === version);
}

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function lockedPackages(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).packages : {};
}

/** @param {string} command */
function run(command, cwd = ".") {
  const { status } = spawnSync(command, { cwd, shell: true, stdio: ["ignore", "inherit", "inherit"] });
  if (status === 0) return;
  console.error(`\`${command}\` failed: see its message above.`);
  process.exit(status ?? 1);
}
