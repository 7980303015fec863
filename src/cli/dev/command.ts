import { PAGES_PATH } from "../../protocol/names.ts";
import { bullets, UsageError } from "../shared/errors.ts";
import { readyLines } from "../shared/forwarding.ts";
import { readOrigin } from "../shared/http.ts";
import { optionValues, rejectOptionsKeptByNpm, splitProjectOptions, withoutOptions } from "../shared/options.ts";
import { readProject } from "../shared/project.ts";
import { type DevServer, startSplitkey } from "./start.ts";
import { findApp, startWithApp } from "./with-app.ts";

export async function run(allArgs: string[]): Promise<void> {
  rejectOptionsKeptByNpm(["port", "persist-to", "var", "env", "config"]);
  const separator = allArgs.includes("--") ? allArgs.indexOf("--") : allArgs.length;
  const [args, appArgs] = [allArgs.slice(0, separator), allArgs.slice(separator + 1)];
  const { config, env, rest } = splitProjectOptions(args);
  const [appUrl] = optionValues(args, "--app");
  const project = await readProject(config, env, !appUrl);
  const app = config || appUrl ? undefined : findApp(project);
  if (!app && appArgs.length > 0)
    throw new UsageError("Options after -- are for an app, but there is no app to run here.");

  const server = app
    ? await startWithApp(project, app, rest, appArgs)
    : await startSplitkey(project, withoutOptions(rest, "--app"), appUrl && readOrigin(appUrl).origin);
  // The Vite plugin prints the ready message itself, once the app can reach Splitkey.
  const isStartedByVite = appUrl !== undefined && process.connected;
  if (isStartedByVite) process.send?.({ url: server.url });
  if (!isStartedByVite || !server.parsed.settings) printStatus(server, app !== undefined);
  await server.ended;
}

function printStatus({ url, parsed: { settings, problems } }: DevServer, hasApp: boolean): void {
  if (!settings) {
    const fixes = bullets(problems.map((problem) => problem.fix));
    console.error(`\nSplitkey runs on ${url}, but answers 500 until this is fixed in .dev.vars or --var:\n${fixes}`);
    return;
  }
  const features = { hasInbox: settings.mail.transport === "inbox", hasConsole: Boolean(settings.adminToken) };
  console.log(`\n${readyLines(settings.publicUrl, features)}`);
  if (!hasApp && new URL(settings.publicUrl).port !== new URL(url).port) {
    console.log(`It listens on ${url}, so the server at PUBLIC_URL must forward ${PAGES_PATH}/* there.`);
  }
}
