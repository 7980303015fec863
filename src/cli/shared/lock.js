// This file is JavaScript, because the script that installs a newer Node uses it too.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout } from "node:timers/promises";

/**
 * Takes a lock file, unless a running process holds it.
 *
 * @param {string} path
 * @returns {(() => void) | undefined} A function that releases it. The lock is also released on exit.
 */
export function tryLock(path) {
  mkdirSync(dirname(path), { recursive: true });
  if (isAbandoned(path)) rmSync(path, { force: true });
  try {
    writeFileSync(path, String(process.pid), { flag: "wx" });
  } catch (error) {
    if (codeOf(error) === "EEXIST") return undefined;
    throw error;
  }
  function release() {
    process.off("exit", release);
    rmSync(path, { force: true });
  }
  process.on("exit", release);
  return release;
}

/**
 * @param {string} path
 * @param {() => unknown} work
 */
export async function withLock(path, work) {
  let release = tryLock(path);
  if (!release) console.error(`Waiting for another process to finish setting up. If none is running, delete ${path}.`);
  while (!release) release = await setTimeout(200).then(() => tryLock(path));
  try {
    await work();
  } finally {
    release();
  }
}

/** @param {string} path */
function isAbandoned(path) {
  try {
    // The file is empty for a moment after it is created.
    const holder = Number(readFileSync(path, "utf8"));
    return holder > 0 && !isRunning(holder);
  } catch {
    return false;
  }
}

/** @param {number} pid */
export function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== "ESRCH";
  }
}

/** @param {unknown} error */
function codeOf(error) {
  return /** @type {NodeJS.ErrnoException} */ (error).code;
}
