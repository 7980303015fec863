import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { diffLines } from "diff";
import { setUp } from "../init/set-up.ts";
import { findAppFiles, readWorkerConfig, type WorkerConfig } from "../shared/app.ts";
import { readText } from "../shared/env-file.ts";
import { CliError } from "../shared/errors.ts";
import { AUTH_FOLDER, findAppConfigIn, findSplitkeyConfigIn } from "../shared/locate.ts";
import { readOptions } from "../shared/options.ts";
import { planWiring } from "./plan.ts";

export async function run(args: string[]): Promise<void> {
  readOptions(args, {});
  if (basename(resolve()) === AUTH_FOLDER && findSplitkeyConfigIn(".")) process.chdir("..");
  const { wrangler: appConfig, vite } = findAppFiles(".");
  if (!appConfig && !vite) {
    const fix = "Run this in your app's folder. To run Splitkey alone, run `npx splitkey init`.";
    throw new CliError(`There is no app here: no wrangler configuration and no vite.config. ${fix}`);
  }
  if (findAppConfigIn(AUTH_FOLDER))
    throw new CliError(`./${AUTH_FOLDER} holds another Worker. Move it, and run this again.`);
  const app = appConfig ? readWorkerConfig(appConfig) : {};

  // In an app with no Worker, `init` has put Splitkey in this folder.
  const { config } = setUp(findSplitkeyConfigIn(".") ? "." : AUTH_FOLDER, (text) => nameAfterApp(app, text));
  const { edits = [], manualSteps = [], notes = [] } = planWiring(".", config) ?? {};
  // Each edit of a file includes the earlier ones, so only the last is written.
  for (const [path, text] of new Map(edits.map(({ path, text }) => [path, text]))) writeAndShowDiff(path, text);
  for (const note of notes) console.log(`\nNote: ${note}`);
  for (const { problem, advice, paste } of manualSteps)
    console.log(`\nTo do: ${problem} ${advice}\n\n${paste.replace(/^(?=.)/gm, "    ")}`);

  if (edits.length + manualSteps.length === 0) console.log("The app is already connected to Splitkey.");
  console.log(`\nNext${manualSteps.length > 0 ? ", once that is done" : ""}: npm run dev`);
  console.log("Then open /auth/login. The code for a button and for a protected route is in Splitkey's README.");
}

/** Two apps in one Cloudflare account must not share a Worker, a database or a queue. */
function nameAfterApp({ name, main, account_id: account }: WorkerConfig, template: string): string {
  const app =
    (name ?? basename(resolve()))
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, "-")
      .slice(0, 40)
      .replace(/^-|-$/g, "") || "app";
  const extraLines = [
    ...(account ? [`account_id = "${account}"`] : []),
    ...(main ? ["# The app serves Splitkey under /auth/, so it needs no URL of its own.", "workers_dev = false"] : []),
  ];
  const title = app.replace(/(^|-)(.)/g, (_, dash, letter) => (dash && " ") + letter.toUpperCase());
  return template
    .replace(/^\[vars\]$/m, `[vars]\nAPP_NAME = "${title}"`)
    .replace(/^((?:name|database_name|queue|dead_letter_queue) = ")(?=splitkey)/gm, `$1${app}-`)
    .replace(/^main = .*$/m, (line) => [line, ...extraLines].join("\n"));
}

function writeAndShowDiff(path: string, text: string): void {
  const [isNew, before] = [!existsSync(path), readText(path)];
  const byteOrderMark = !isNew && readFileSync(path, "utf8").startsWith("\uFEFF") ? "\uFEFF" : "";
  writeFileSync(path, byteOrderMark + text);
  console.log(isNew ? `Wrote ${path}` : `Edited ${path}`);
  for (const { added, removed, value } of isNew ? [] : diffLines(before, text)) {
    if (added || removed)
      console.log(
        value
          .replaceAll("\r", "")
          .trimEnd()
          .replace(/^/gm, added ? "  + " : "  - "),
      );
  }
}
