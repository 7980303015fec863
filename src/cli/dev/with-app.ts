/** Runs Splitkey and a plain wrangler app in one terminal. A Vite app uses the plugin instead. */
import { dirname, resolve } from "node:path";
import { findAppFiles, forwardsTo, otherWorkers, readWorkerConfig, type WorkerConfig } from "../shared/app.ts";
import { awaitForwarding } from "../shared/forwarding.ts";
import { findAppFolder } from "../shared/locate.ts";
import { defaultOption, optionValues, withoutOptions } from "../shared/options.ts";
import type { Project } from "../shared/project.ts";
import { howToJoin, usePrivateRegistry } from "../shared/registry.ts";
import { choosePort } from "./port.ts";
import { serveWrangler } from "./serve.ts";
import { type DevServer, startSplitkey } from "./start.ts";
import { DEFAULT_PORT } from "./vars.ts";

interface App {
  path: string;
  config: WorkerConfig;
}

/** Returns the app in the current folder, if that app forwards requests to this Splitkey. */
export function findApp(project: Project): App | undefined {
  if (findAppFolder(project.configPath) !== resolve()) return undefined;
  const { wrangler: path, vite } = findAppFiles(resolve());
  const app = path && !vite ? { path, config: readWorkerConfig(path) } : undefined;
  return app && forwardsTo(project.config.name, app.config) ? app : undefined;
}

/** Runs Splitkey and the app until either exits. `--port` applies to the app. */
export async function startWithApp(project: Project, app: App, args: string[], appArgs: string[]): Promise<DevServer> {
  const { dev } = app.config;
  const port = await choosePort(
    optionValues([...args, ...appArgs], "--port").at(-1) ?? dev?.port?.toString(),
    DEFAULT_PORT,
  );
  const url = `${optionValues(appArgs, "--local-protocol")[0] ?? dev?.local_protocol ?? "http"}://localhost:${port}`;
  const registry = usePrivateRegistry(project.folder);
  const others = otherWorkers(project.config.name, app.config);
  if (others.length > 0) console.log(howToJoin(registry, others));

  const splitkey = await startSplitkey(project, args, url);
  const wranglerArgs = [
    ...withoutOptions(appArgs, "--port"),
    `--port=${port}`,
    // With `routes`, wrangler would give the app its production host, and Splitkey would reject that origin.
    ...defaultOption(appArgs, "--infer-origin-from-routes", false),
  ];
  const appServer = await serveWrangler(wranglerArgs, { cwd: dirname(app.path) }).catch(async (error: unknown) => {
    splitkey.stop();
    await splitkey.ended;
    throw error;
  });
  const ended = Promise.all([splitkey.ended.finally(appServer.stop), appServer.ended.finally(splitkey.stop)]).then(
    () => {},
  );
  const problem = await Promise.race([awaitForwarding(url), ended]);
  if (problem) console.error(`Warning: ${problem}`);
  return { ...splitkey, ended };
}
