/** Each running `splitkey dev` writes a file in its project, so that other commands can find it on any port. */
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Misuse } from "./failure.ts";
import { isRunning } from "./lock.js";

export interface RunningCopy {
  /** The URL that the instance listens on. */
  url: string;
  /** The URL that users open. Behind an app, this is the app's origin. */
  publicUrl: string;
  /** The folder with its data. */
  state: string;
}

const notesIn = (folder: string): string => join(folder, ".wrangler/running");

/** Registers this process, and returns a function that unregisters it. */
export function announce(folder: string, instance: RunningCopy): () => void {
  const path = join(notesIn(folder), String(process.pid));
  mkdirSync(notesIn(folder), { recursive: true });
  writeFileSync(`${path}.new`, JSON.stringify(instance));
  renameSync(`${path}.new`, path);
  return () => rmSync(path, { force: true });
}

function runningCopies(folder: string): RunningCopy[] {
  const pids = existsSync(notesIn(folder)) ? readdirSync(notesIn(folder)) : [];
  return pids
    .filter((pid) => /^\d+$/.test(pid) && isRunning(Number(pid)))
    .map((pid) => JSON.parse(readFileSync(join(notesIn(folder), pid), "utf8")));
}

/**
 * Finds the instance that runs in this project. If there are several, only the one at `defaultUrl` is chosen, because a
 * guess could change the wrong data.
 */
export function runningCopy(folder: string, howToChoose: string, defaultUrl?: string): RunningCopy | undefined {
  const copies = runningCopies(folder);
  const chosen = copies.length > 1 ? copies.find(({ url }) => url === defaultUrl) : copies[0];
  if (chosen || copies.length === 0) return chosen;
  const list = copies.map(({ publicUrl, state }) => `${publicUrl} (data in ${state})`).join(" and ");
  throw new Misuse(`Splitkey runs more than once here: at ${list}. ${howToChoose}`);
}
