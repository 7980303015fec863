/** Each running `splitkey dev` writes a file in its project, so that other commands can find it on any port. */
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "./errors.ts";
import { isRunning } from "./lock.js";

export interface RunningInstance {
  /** The URL that the instance listens on. */
  url: string;
  /** The URL that users open. Behind an app, this is the app's origin. */
  publicUrl: string;
  /** The folder with its data. */
  state: string;
}

const instancesFolder = (folder: string): string => join(folder, ".wrangler/running");

/** Registers this process, and returns a function that unregisters it. */
export function registerInstance(folder: string, instance: RunningInstance): () => void {
  const path = join(instancesFolder(folder), String(process.pid));
  mkdirSync(instancesFolder(folder), { recursive: true });
  writeFileSync(`${path}.new`, JSON.stringify(instance));
  renameSync(`${path}.new`, path);
  return () => rmSync(path, { force: true });
}

function listInstances(folder: string): RunningInstance[] {
  const pids = existsSync(instancesFolder(folder)) ? readdirSync(instancesFolder(folder)) : [];
  return pids
    .filter((pid) => /^\d+$/.test(pid) && isRunning(Number(pid)))
    .map((pid) => JSON.parse(readFileSync(join(instancesFolder(folder), pid), "utf8")));
}

/**
 * Finds the instance that runs in this project. If there are several, only the one at `defaultUrl` is chosen, because a
 * guess could change the wrong data.
 */
export function findRunningInstance(
  folder: string,
  howToChoose: string,
  defaultUrl?: string,
): RunningInstance | undefined {
  const instances = listInstances(folder);
  const chosen = instances.length > 1 ? instances.find(({ url }) => url === defaultUrl) : instances[0];
  if (chosen || instances.length === 0) return chosen;
  const list = instances.map(({ publicUrl, state }) => `${publicUrl} (data in ${state})`).join(" and ");
  throw new UsageError(`Splitkey runs more than once here: at ${list}. ${howToChoose}`);
}
