/** Runs `splitkey dev` as a child process. The child exits by itself when this process exits. */
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { packageRoot } from "../../cli/shared/package.ts";

interface SharedProcess {
  users: number;
  running?: { args: string; child: ChildProcess; url: Promise<string> };
}

/**
 * One process for each config file. When Vite restarts, it creates the new server before it closes the old one, so
 * sharing the process keeps Splitkey running.
 */
const processes = new Map<string, SharedProcess>();

/** Registers one more user of the process for this config file. The last `release` stops the process. */
export function acquireProcess(config: string) {
  const shared = processes.get(config) ?? { users: 0 };
  processes.set(config, shared);
  shared.users += 1;
  let isHeld = true;

  async function stop(): Promise<void> {
    const child = shared.running?.child;
    shared.running = undefined;
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    if (child.connected) child.disconnect();
    await once(child, "exit");
  }

  return {
    /** Starts Splitkey, unless it already runs with these arguments. Returns the URL that it listens on. */
    async start(args: string[]): Promise<string> {
      if (shared.running?.args === args.join() && shared.running.child.connected) return shared.running.url;
      await stop();
      const command = [join(packageRoot, "dist/cli/main.js"), "dev", `--config=${config}`, ...args];
      // The npm script's options are meant for Vite, so the CLI must not check them.
      const env = { ...process.env, npm_lifecycle_event: "" };
      const child = spawn(process.execPath, command, { env, stdio: ["ignore", "inherit", "inherit", "ipc"] });
      const url = new Promise<string>((resolve, reject) => {
        child.once("message", (message: { url: string }) => resolve(message.url));
        child.once("exit", () => reject(new Error("Splitkey did not start: see its message above.")));
      });
      shared.running = { args: args.join(), child, url };
      return url;
    },

    async release(): Promise<void> {
      if (!isHeld) return;
      isHeld = false;
      shared.users -= 1;
      if (shared.users === 0) await stop();
    },
  };
}
