import { resolve } from "node:path";
import { parseSettings } from "../../worker/entry/settings.ts";
import { readEnvFile } from "../shared/env-file.ts";
import { defaultOption, optionValues, parseVars, varOptions, withoutOptions } from "../shared/options.ts";
import { devVarsPath, type Project } from "../shared/project.ts";
import { registerInstance } from "../shared/running.ts";
import { printSettingsWarnings } from "../shared/warnings.ts";
import { choosePort } from "./port.ts";
import { startDevProvider } from "./provider.ts";
import { type ServeOptions, type Server, serveWrangler } from "./serve.ts";
import { prepareState } from "./state.ts";
import { completeDevVars, DEFAULT_PORT, DEFAULT_URL } from "./vars.ts";

export interface DevServer extends Server {
  /** The URL that the server listens on. */
  url: string;
  parsed: ReturnType<typeof parseSettings>;
}

/**
 * Starts Splitkey under `wrangler dev`. `args` go to wrangler, and override every value chosen here.
 *
 * @param appUrl The origin of an app that serves Splitkey's pages. Splitkey then prints less, to keep the app's log readable.
 */
export async function startSplitkey(project: Project, args: string[], appUrl?: string): Promise<DevServer> {
  const option = (name: string): string | undefined => optionValues(args, name)[0];
  const commandLineVars = parseVars(optionValues(args, "--var"));
  const { dev, vars } = project.config;
  const requestedPort = appUrl ? "0" : (option("--port") ?? dev.port?.toString());
  const port = await choosePort(requestedPort, DEFAULT_PORT);
  if (!requestedPort && port !== DEFAULT_PORT) {
    console.log(
      `Port ${DEFAULT_PORT} is taken. If another Splitkey uses it, an app's bindings may reach that Splitkey.`,
    );
  }
  const url = `${option("--local-protocol") ?? dev.local_protocol}://localhost:${port}`;

  await completeDevVars(project);
  const state = await prepareState(project, option("--persist-to"), port);

  // With --env-file, wrangler reads .dev.vars only if that file is listed too.
  const envFiles = [
    devVarsPath(project),
    ...optionValues(args, "--env-file").map((file) => resolve(project.folder, file)),
  ];
  const saved: Record<string, unknown> = Object.assign({}, vars, ...envFiles.map(readEnvFile));
  const devVars: Record<string, string> =
    requestedPort || saved.PUBLIC_URL === DEFAULT_URL ? { PUBLIC_URL: appUrl ?? url } : {};
  const variables = { ...saved, ...devVars, ...commandLineVars };
  const parsed = parseSettings(variables);
  printSettingsWarnings(variables);
  const publicUrl = parsed.settings?.publicUrl;
  const provider = publicUrl && !("OPENID_PROVIDERS" in variables) ? await startDevProvider(publicUrl) : undefined;

  const defaultArgs = [
    ...project.wranglerOptions,
    ...(envFiles.length > 1 ? [`--env-file=${envFiles[0]}`] : []),
    ...varOptions({ ...devVars, ...provider?.vars }),
    ...defaultOption(args, "--persist-to", state),
    // Two instances that start together would both pick the default inspector port.
    ...defaultOption(args, "--inspector-port", dev.inspector_port ?? 0),
    // With `routes` set, wrangler would tell the Worker that it runs on the production host.
    ...defaultOption(args, "--infer-origin-from-routes", false),
    `--port=${port}`,
  ];
  try {
    const userArgs = withoutOptions(args, "--port");
    let shouldPrint: ServeOptions["shouldPrint"];
    if (!option("--log-level")) shouldPrint = appUrl ? isWorkerLog : isAfterStartup;
    const server = await serveWrangler([...defaultArgs, ...userArgs], { shouldPrint });
    const unregister = registerInstance(project.folder, { url, publicUrl: publicUrl ?? url, state });
    return { ...server, url, parsed, ended: server.ended.finally(unregister).finally(() => provider?.stop()) };
  } catch (error) {
    await provider?.stop();
    throw error;
  }
}

/** Hides the list of bindings that wrangler prints before it is ready. */
function isAfterStartup(line: string, isReady: boolean): boolean {
  return isReady || line.includes("Ready on http");
}

/** Keeps what the Worker logs, such as an emailed link, and hides wrangler's line for each request. */
function isWorkerLog(line: string, isReady: boolean): boolean {
  return isReady && !/^(\[wrangler:info\]|⎔|$)/.test(line);
}
