import { type ChildProcess, type StdioOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { ZodMiniType } from "zod/mini";
import { CliError } from "./errors.ts";
import { packageRoot } from "./package.ts";

/** Turns off telemetry, the update check (which the banner triggers) and the download of sample request data. */
export const QUIET = {
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
};

/** Takes about a third off each start of wrangler. Node runs without it if the folder cannot be written. */
const NODE_COMPILE_CACHE = join(packageRoot, "node_modules/.cache/node");

export interface WranglerResult {
  ok: boolean;
  stdout: string;
  stderr: string;
}

/** The user has interrupted the command. */
export class Stopped extends CliError {}

/** Runs wrangler until it exits, and captures its output. wrangler cannot prompt in this mode. */
export async function tryWrangler(args: string[], input?: string): Promise<WranglerResult> {
  const child = startWrangler(args, [input === undefined ? "ignore" : "pipe", "pipe", "pipe"], {
    // wrangler copies all that it prints to a log file, and `auth token` prints the login's token.
    env: { WRANGLER_LOG: "log", ...(args[0] === "auth" && { WRANGLER_WRITE_LOGS: "false" }) },
  });
  // Ignore write errors. If wrangler exits before it reads the input, its own message says why.
  child.stdin?.on("error", () => {}).end(input);
  const printed = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (chunk) => {
      printed[stream] += stripVTControlCharacters(chunk);
    });
  }
  const [code] = await once(child, "close");
  if (child.killed) throw new Stopped("Stopped.");
  return { ok: code === 0, ...printed };
}

/** Like `tryWrangler`, but an error ends the command with wrangler's output followed by `failure`. */
export async function runWrangler(args: string[], failure: string, input?: string): Promise<string> {
  const { ok, stdout, stderr } = await tryWrangler(args, input);
  if (!ok) throw wranglerFailure(stderr || stdout, failure);
  return stdout;
}

/** Runs wrangler in the user's terminal. With `isEndless`, an interruption is the normal way to end. */
export async function runWranglerInTerminal(
  args: string[],
  failure: string,
  { isEndless = false } = {},
): Promise<void> {
  const child = startWrangler(args, "inherit");
  const [code] = await once(child, "close");
  const wasStopped = child.killed || code === 130;
  if (wasStopped ? !isEndless : code !== 0) throw new CliError(failure);
}

/** Whether wrangler failed with a message that matches `pattern`. */
export function failedWith({ ok, stdout, stderr }: WranglerResult, pattern: RegExp): boolean {
  return !ok && pattern.test(stdout + stderr);
}

/** Parses the output of a `--json` command. An error ends the command with wrangler's output followed by `failure`. */
export function parseJsonOutput<Shape>(outcome: WranglerResult, shape: ZodMiniType<Shape>, failure: string): Shape {
  try {
    // wrangler may print a notice, such as that it uses a proxy, before the JSON.
    if (outcome.ok) return shape.parse(JSON.parse(outcome.stdout.slice(outcome.stdout.search(/^[[{]/m))));
  } catch {
    // Reported below, with what wrangler printed.
  }
  throw wranglerFailure(outcome.stderr + outcome.stdout, failure);
}

export const LOGIN_ADVICE = "If you are not signed in, run `npx splitkey wrangler login`.";
const ACCOUNT_ADVICE =
  'Your login has several accounts. Put account_id = "…" at the top of Splitkey\'s wrangler.toml, ' +
  "or set CLOUDFLARE_ACCOUNT_ID, with one of the ids above.";

/**
 * Joins wrangler's output and our message. If wrangler needs an account id, that advice replaces the advice to log in.
 */
export function wranglerFailure(printed: string, failure: string): CliError {
  const mustChoose = printed.includes("More than one account available");
  const message = mustChoose ? `${failure.replace(LOGIN_ADVICE, "").trim()} ${ACCOUNT_ADVICE}` : failure;
  return new CliError(`${printed.trim()}\n\n${message}`);
}

interface StartOptions {
  env?: Record<string, string>;
  cwd?: string;
}

export function startWrangler(args: string[], stdio: StdioOptions, { env, cwd }: StartOptions = {}): ChildProcess {
  const paths = [...(cwd ? [cwd] : []), packageRoot];
  const folder = dirname(createRequire(import.meta.url).resolve("wrangler/package.json", { paths }));
  const options = { cwd, stdio, env: { ...QUIET, NODE_COMPILE_CACHE, ...process.env, ...env } };
  const child = spawn(process.execPath, [join(folder, "bin/wrangler.js"), ...args], options);
  const removeStopHandler = onStop(() => child.kill());
  return child.on("close", removeStopHandler);
}

/** `disconnect` fires when the Vite process that started this one has exited, for any reason. */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "disconnect"];
const firstParent = process.ppid;

/** Calls `stop`, instead of exiting at once, when this process is asked to end. Returns a function that undoes this. */
function onStop(stop: () => void): () => void {
  for (const signal of SIGNALS) process.on(signal, stop);
  if (process.connected === false) stop();
  // npm passes a signal only to its shell, and some shells die without passing it on.
  const orphanWatch = setInterval(() => process.env.npm_lifecycle_event && process.ppid !== firstParent && stop(), 200);
  return () => {
    clearInterval(orphanWatch);
    for (const signal of SIGNALS) process.off(signal, stop);
  };
}
