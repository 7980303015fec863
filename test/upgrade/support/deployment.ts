import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createTestHarness, experimental_readRawConfig } from "wrangler";

process.env.WRANGLER_SEND_METRICS = "false";
process.env.CLOUDFLARE_CF_FETCH_ENABLED = "false";

/** Creates a user's project in a temporary folder, with the package from `packageFolder` installed. */
export function createProject(packageFolder) {
  const folder = mkdtempSync(join(tmpdir(), "splitkey-upgrade-"));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(packageFolder, join(folder, "node_modules/splitkey"), "junction");
  return folder;
}

/**
 * Runs the Worker from the project's wrangler.toml, on empty local storage.
 * `handleOutgoing` answers every request that the Worker makes, so no request leaves this machine.
 */
export async function deploy(project, vars, handleOutgoing) {
  const { rawConfig } = experimental_readRawConfig({ config: join(project, "wrangler.toml") });
  const objects = rawConfig.durable_objects.bindings;
  const support = (name) => JSON.stringify(join(import.meta.dirname, name));
  const entries = {
    splitkey: `import { withTestControls } from ${support("control.ts")};
      import * as exports from "./${rawConfig.main}";
      export * from "./${rawConfig.main}";
      export default withTestControls(exports);`,
    bare: `import { BareObject } from ${support("bare-object.ts")};
      ${objects.map(({ class_name }) => `export class ${class_name} extends BareObject {}`).join("\n")}
      export default { fetch: () => new Response() };`,
  };
  for (const [name, text] of Object.entries(entries)) writeFileSync(join(project, `${name}.js`), text);
  const options = (name) => ({ root: project, workers: [{ config: { ...rawConfig, vars, main: `${name}.js` } }] });

  // The harness passes the Worker's outgoing calls through this process's fetch.
  const realFetch = globalThis.fetch;
  globalThis.fetch = async (input, init) => handleOutgoing(new Request(input, init));
  const harness = createTestHarness(options("bare"));
  await harness.listen();

  const fetch = (url, init) => harness.fetch(new URL(url, vars.PUBLIC_URL).href, { ...init, redirect: "manual" });
  const control = async (name, body) =>
    (await fetch(`/auth/api/test-${name}`, { method: "POST", body: JSON.stringify(body) })).json();

  /** Waits until the consumer has handled every message, including follow-up jobs. Throws if a job failed. */
  async function waitForJobs() {
    for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(20)) {
      const { pendingJobs, retriedJobs } = await control("state", {});
      if (pendingJobs > 0) continue;
      if (retriedJobs.length === 0) return;
      await control("state", { retriedJobs: [] });
      throw new Error(`The consumer failed on these jobs: ${JSON.stringify(retriedJobs)}`);
    }
    throw new Error("The queue did not become empty.");
  }

  return {
    objects: objects.map(({ name }) => name),
    worker: () => harness.getWorker(),
    fetch,
    /** Restarts the Worker with Splitkey's code or with `bare` objects, and keeps the storage. */
    restart: (name: keyof typeof entries) => harness.update(options(name)),
    /** Changes the state in control.ts, such as `now`, where the Worker's clock is frozen. Returns the whole state. */
    setState: (changes) => control("state", changes),
    waitForJobs,
    /** Puts message bodies on the real queue, and waits for the consumer. */
    async deliver(jobs) {
      await control("enqueue", jobs);
      await waitForJobs();
    },
    /** Runs the cron trigger, and waits for the jobs that it queues. */
    async runSchedule() {
      const { outcome } = await harness.getWorker().scheduled({});
      if (outcome !== "ok") throw new Error(`The scheduled run ended with "${outcome}".`);
      await waitForJobs();
    },
    async stop() {
      await harness.close();
      globalThis.fetch = realFetch;
      rmSync(project, { recursive: true, force: true });
    },
  };
}
