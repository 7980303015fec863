import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";
import { CliError } from "../shared/errors.ts";
import { startWrangler } from "../shared/wrangler.ts";

/** wrangler's notice about cron triggers. It is hidden, because nothing in development needs the scheduled cleanup. */
const CRON_NOTICE = /^.*Scheduled Workers are not automatically triggered.*\n(?:(?: .*)?\n)*/m;

export interface Server {
  /** Settles when the server has exited. Rejects if it exited with an error without being stopped. */
  ended: Promise<void>;
  stop(): void;
}

export interface ServeOptions {
  /** Selects which lines of wrangler's standard output to print. Warnings and errors are always printed. */
  shouldPrint?(line: string, isReady: boolean): boolean;
  /** The folder to run in. The wrangler installed for that folder is used. */
  cwd?: string;
}

/** Runs `wrangler dev`, and returns once it accepts requests. */
export async function serveWrangler(args: string[], { shouldPrint, cwd }: ServeOptions = {}): Promise<Server> {
  const colours = process.stdout.isTTY ? { FORCE_COLOR: process.env.FORCE_COLOR ?? "1" } : undefined;
  const output = shouldPrint ? "pipe" : "inherit";
  const child = startWrangler(["dev", ...args], ["ignore", output, output, "ipc"], { env: colours, cwd });
  if (shouldPrint) relayOutput(child, shouldPrint);
  const ended = once(child, "close").then(([code]) => {
    // 130 is Ctrl-C, which the terminal may deliver to wrangler first.
    if (code !== 0 && code !== 130 && !child.killed) throw new CliError("wrangler dev failed: see its message above.");
  });
  const ready = new Promise<boolean>((resolve) => {
    child.on("message", (message) => String(message).includes("DEV_SERVER_READY") && resolve(true));
  });
  if (!(await Promise.race([ready, ended]))) throw new CliError("wrangler dev ended before it was ready.");
  return { ended, stop: () => child.kill() };
}

function relayOutput({ stdout, stderr }: ChildProcess, shouldPrint: NonNullable<ServeOptions["shouldPrint"]>): void {
  let isReady = false;
  if (!stdout || !stderr) return;
  createInterface(stdout).on("line", (line) => {
    const text = stripVTControlCharacters(line);
    if (shouldPrint(text, isReady)) console.log(line);
    isReady ||= text.includes("Ready on http");
  });
  stderr.setEncoding("utf8").on("data", (text: string) => process.stderr.write(text.replace(CRON_NOTICE, "")));
}
