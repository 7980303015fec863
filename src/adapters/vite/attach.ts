import type { AddressInfo } from "node:net";
import { dirname } from "node:path";
import type { CommonServerOptions, PreviewServer, ViteDevServer } from "vite";
import { findAppFiles, forwardsTo, hasRoute, otherWorkers, readWorkerConfig } from "../../cli/shared/app.ts";
import { awaitForwarding, readyLines } from "../../cli/shared/forwarding.ts";
import { howToJoin, usePrivateRegistry } from "../../cli/shared/registry.ts";
import { isLoopback } from "../../protocol/loopback.ts";
import { PAGES_PATH } from "../../protocol/names.ts";
import { METADATA_PATHS } from "../../protocol/oauth.ts";
import { hold } from "./process.ts";
import { relay } from "./relay.ts";

export interface SplitkeyOptions {
  /** Splitkey's wrangler.toml, if it is not in auth/. */
  config?: string;
  /** An environment in that file. The app's `CLOUDFLARE_ENV` does not choose one. */
  env?: string;
  /** Settings for development, over those in its .dev.vars. */
  vars?: Record<string, string>;
}

/** Marks the plugin's own request, which must not wait with the others. */
const PROBE = "x-splitkey-probe";

/** Ties a Splitkey to this server's life. It starts once the server listens, because only then is the port certain. */
export function attach(
  server: ViteDevServer | PreviewServer,
  { host, https }: CommonServerOptions,
  locate: (root: string) => string,
  { env = "", vars = {} }: SplitkeyOptions,
): void {
  const { httpServer, config: vite } = server;
  // Test runners and build steps make servers that never listen.
  if (!httpServer || process.env.VITEST) return;
  const config = locate(vite.root);
  const registry = usePrivateRegistry(dirname(config));
  const { viaApp, others } = inspect(config, vite);
  const splitkey = hold(config);

  async function start({ port }: AddressInfo): Promise<string> {
    const name = typeof host === "string" && isLoopback(host) ? host : "localhost";
    const origin = `${https ? "https" : "http"}://${name}:${port}`;
    const settings = Object.entries(vars).map(([key, value]) => `--var=${key}:${value}`);
    vite.logger.info("Starting Splitkey. Pages wait until it is ready.");
    const url = await splitkey.start([`--app=${origin}`, `--env=${env}`, ...settings]);
    const problem = viaApp ? await awaitForwarding(origin, { [PROBE]: "1" }) : undefined;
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
    // An early page would show an outage, so requests wait for the few seconds of the start.
    const url = incoming.headers[PROBE] ? undefined : await started;
    if (viaApp || !isSplitkeys(incoming.url)) next();
    else relay(incoming, outgoing, url);
  });

  const close = server.close.bind(server);
  server.close = async () => void (await Promise.all([splitkey.release(), close()]));
}

function isSplitkeys(target = ""): boolean {
  const [path = ""] = target.split("?");
  return path.startsWith(`${PAGES_PATH}/`) || METADATA_PATHS.some((each) => each === path);
}

/** An app that forwards /auth/* in production does so here too, so that a mistake in that shows at once. */
function inspect(config: string, { root, plugins }: ViteDevServer["config"]) {
  const appConfig =
    plugins.some(({ name }) => name.startsWith("vite-plugin-cloudflare")) && findAppFiles(root).wrangler;
  const [own, app] = [readWorkerConfig(config), appConfig ? readWorkerConfig(appConfig) : {}];
  return { viaApp: !hasRoute(own) && forwardsTo(own.name, app), others: otherWorkers(own.name, app) };
}
