import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { vi } from "vitest";
import { QUIET } from "../../src/cli/shared/wrangler.ts";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const PASSWORD = "a long walk to the lighthouse";
export const COMMAND = join(root, "src/cli/main.ts");

/** The developer's own account, tokens and npm script must not reach a command under test. */
const inherited = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(CLOUDFLARE_|CF_|WRANGLER_|SPLITKEY_|ADMIN_TOKEN|VITEST|NODE_ENV|npm_(?!config_(registry|cache)))/.test(name),
  ),
);

/** Takes a third off each start of wrangler. */
const NODE_COMPILE_CACHE = join(root, "node_modules/.cache/node");

const cleanups = [];

/** Stops every command and deletes every folder made so far. Call it in `afterAll`. */
export async function cleanUp() {
  for (const undo of cleanups.splice(0).reverse()) await undo();
}

export function makeFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "splitkey-test-")));
  cleanups.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A project that has this checkout installed as `splitkey`. */
export async function makeProject({ init = true } = {}) {
  const folder = makeFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/splitkey"), "junction");
  if (init) await splitkey(["init"], { cwd: folder });
  return folder;
}

/** Writes these files, by their paths in `folder`. */
export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/**
 * Starts a program. `ended` waits until every process that shares its output has exited.
 * With `group`, `stop` signals the whole process group, as a terminal does.
 */
export function launch(program, args, { cwd, env = {}, input, group = false }) {
  const defaults = { NODE_COMPILE_CACHE, FORCE_COLOR: "0", WRANGLER_REGISTRY_PATH: join(cwd, ".wrangler/registry") };
  const child = spawn(program, args, {
    cwd,
    env: { ...inherited, ...defaults, ...env },
    stdio: "pipe",
    detached: group,
  });
  if (input !== undefined) child.stdin.on("error", () => {}).end(input);
  const printed = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (chunk) => {
      printed[stream] += chunk;
    });
  }
  const ended = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve({ code, ...printed }));
  });
  function stop(signal = "SIGTERM") {
    if (!group) child.kill(signal);
    else if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, signal);
    return ended;
  }
  cleanups.push(stop);

  /** Waits until the program prints `pattern`, and returns the first capture group. */
  const waitFor = (pattern) =>
    new Promise((resolve, reject) => {
      function look() {
        const match = pattern.exec(printed.stdout + printed.stderr);
        if (match) resolve(match[1]);
      }
      child.stdout.on("data", look);
      child.stderr.on("data", look);
      look();
      ended.then(() => reject(new Error(`It never printed ${pattern}:\n${printed.stdout}${printed.stderr}`)), reject);
    });
  return { ended, stop, waitFor, printed };
}

/** Runs the CLI until it exits. */
export function splitkey(args, options) {
  return launch(process.execPath, [COMMAND, ...args], options).ended;
}

/** Runs plain `wrangler dev` with telemetry off, and returns its URL once it is ready. */
export function wranglerDev(port, { cwd, env }) {
  const args = [join(root, "node_modules/wrangler/bin/wrangler.js"), "dev", `--port=${port}`, "--inspector-port=0"];
  return launch(process.execPath, args, { cwd, env: { ...QUIET, ...env } }).waitFor(/Ready on (http:\/\/[\w.]+:\d+)\s/);
}

/** Registers and verifies a user of the Splitkey at `url`, and returns their signed-in client. */
export async function signUp(createClient, url, email, name) {
  const client = createClient({ baseUrl: url });
  await client.register({ email, name, password: PASSWORD });
  const { link } = await vi.waitUntil(async () => (await client.devInbox({ to: email }))[0], { timeout: 90_000 });
  await client.verifyEmail({ link, password: PASSWORD });
  return client;
}
