/** Each running `splitkey dev` leaves a note in its project, so that the other commands find it on any port. */
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Misuse } from "./failure.ts";
import { isRunning } from "./lock.js";

export interface RunningCopy {
  /** Where it listens. */
  url: string;
  /** Where people reach it: through an app, this is the app's origin. */
  publicUrl: string;
  /** The folder with its data. */
  state: string;
}

const notesIn = (folder: string): string => join(folder, ".wrangler/running");

/** Returns a function that takes the note back. */
export function announce(folder: string, copy: RunningCopy): () => void {
  const path = join(notesIn(folder), String(process.pid));
  mkdirSync(notesIn(folder), { recursive: true });
  writeFileSync(`${path}.new`, JSON.stringify(copy));
  renameSync(`${path}.new`, path);
  return () => rmSync(path, { force: true });
}

function runningCopies(folder: string): RunningCopy[] {
  const pids = existsSync(notesIn(folder)) ? readdirSync(notesIn(folder)) : [];
  return pids
    .filter((pid) => /^\d+$/.test(pid) && isRunning(Number(pid)))
    .map((pid) => JSON.parse(readFileSync(join(notesIn(folder), pid), "utf8")));
}

/** The copy that runs in this project. Of several, only one at `usualUrl` is taken: a guess could hit the wrong data. */
export function runningCopy(folder: string, howToChoose: string, usualUrl?: string): RunningCopy | undefined {
  const copies = runningCopies(folder);
  const chosen = copies.length > 1 ? copies.find(({ url }) => url === usualUrl) : copies[0];
  if (chosen || copies.length === 0) return chosen;
  const list = copies.map(({ publicUrl, state }) => `${publicUrl} (data in ${state})`).join(" and ");
  throw new Misuse(`Splitkey runs more than once here: at ${list}. ${howToChoose}`);
}
