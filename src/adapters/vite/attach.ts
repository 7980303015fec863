import type { AddressInfo } from "node:net";
import { dirname } from "node:path";
import type { CommonServerOptions, PreviewServer, ViteDevServer } from "vite";
import { findAppFiles, forwardsTo, hasRoute, otherWorkers, readWorkerConfig } from "../../cli/shared/app.ts";
import { awaitForwarding, readyLines } from "../../cli/shared/forwarding.ts";
import { howToJoin, usePrivateRegistry } from "../../cli/shared/registry.ts";
import { PAGES_PATH } from "../../protocol/names.ts";
import { METADATA_PATHS } from "../../protocol/oauth.ts";
import { isLoopback } from "../../protocol/url.ts";
import { acquireProcess } from "./process.ts";
import { proxyRequest } from "./proxy.ts";

/** Options for the Vite plugin `splitkey`. */
export interface SplitkeyOptions {
  /** The path of Splitkey's wrangler.toml, relative to Vite's root. Needed only if it is not in auth/. */
  config?: string;
  /** The Wrangler environment to use from that file. The app's `CLOUDFLARE_ENV` does not apply to Splitkey. */
  env?: string;
  /** Settings for development. They override those in Splitkey's .dev.vars. */
  vars?: Record<string, string>;
}

/** Marks the plugin's own readiness check, which must not wait for Splitkey to start as other requests do. */
const PROBE_HEADER = "x-splitkey-probe";

/** Runs Splitkey for as long as this server runs. Splitkey starts once the server listens and its port is known. */
export function attach(
  server: ViteDevServer | PreviewServer,
  { host, https }: CommonServerOptions,
  locate: (root: string) => string,
  { env = "", vars = {} }: SplitkeyOptions,
): void {
  const { httpServer, config: vite } = server;
  // Test runners and build steps create servers that never listen.
  if (!httpServer || process.env.VITEST) return;
  const config = locate(vite.root);
  const registry = usePrivateRegistry(dirname(config));
  const { appForwards, others } = inspectWorkers(config, vite);
  const splitkey = acquireProcess(config);

  async function start({ port }: AddressInfo): Promise<string> {
    const name = typeof host === "string" && isLoopback(host) ? host : "localhost";
    const origin = `${https ? "https" : "http"}://${name}:${port}`;
    const settings = Object.entries(vars).map(([key, value]) => `--var=${key}:${value}`);
    vite.logger.info("Starting Splitkey. Pages wait until it is ready.");
    const url = await splitkey.start([`--app=${origin}`, `--env=${env}`, ...settings]);
    const problem = appForwards ? await awaitForwarding(origin, { [PROBE_HEADER]: "1" }) : undefined;
    if (others.length > 0) vite.logger.info(howToJoin(registry, others));
    if (problem) vite.logger.warn(`Splitkey runs, but ${problem}`);
    else vite.logger.info(readyLines(origin));
    return url;
  }

  const listening = new Promise((resolve) => httpServer.once("listening", resolve));
  const started = listening
    .then(() => start(httpServer.address() as AddressInfo))
    .catch((error: Error) => void vite.logger.error(error.message));

  server.middlewares.use(async (incoming, outgoing, next) => {
    // Requests wait the few seconds until Splitkey has started. Otherwise an early page would show an outage.
    const url = incoming.headers[PROBE_HEADER] ? undefined : await started;
    if (appForwards || !isSplitkeyPath(incoming.url)) next();
    else proxyRequest(incoming, outgoing, url);
  });

  const close = server.close.bind(server);
  server.close = async () => void (await Promise.all([splitkey.release(), close()]));
}

function isSplitkeyPath(target = ""): boolean {
  const [path = ""] = target.split("?");
  return path.startsWith(`${PAGES_PATH}/`) || METADATA_PATHS.some((each) => each === path);
}

/** If the app forwards /auth/* in production, it does so in development too, so that a mistake there shows early. */
function inspectWorkers(config: string, { root, plugins }: ViteDevServer["config"]) {
  const appConfig =
    plugins.some(({ name }) => name.startsWith("vite-plugin-cloudflare")) && findAppFiles(root).wrangler;
  const splitkey = readWorkerConfig(config);
  const app = appConfig ? readWorkerConfig(appConfig) : {};
  return {
    appForwards: !hasRoute(splitkey) && forwardsTo(splitkey.name, app),
    others: otherWorkers(splitkey.name, app),
  };
}
