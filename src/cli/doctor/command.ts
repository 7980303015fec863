import { dirname } from "node:path";
import { planWiring } from "../add/plan.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { readOrigin } from "../shared/http.ts";
import { findAppFolder, findSplitkeyConfig } from "../shared/locate.ts";
import { readOptions } from "../shared/options.ts";
import { printable, printJson } from "../shared/print.ts";
import { findRunningInstance } from "../shared/running.ts";
import { type Check, runChecks, warning } from "./checks.ts";

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(args, { app: { type: "string" }, json: { type: "boolean" } }, 1);
  const config = findSplitkeyConfig();
  const url = positionals[0] ?? (config && findRunningInstance(dirname(config), "Give the URL of one.")?.publicUrl);
  const wiring = config ? checkWiring(config, positionals[0] === undefined) : [];
  if (!url && wiring.length === 0) {
    throw new UsageError("Give Splitkey's URL, as in `splitkey doctor https://example.com`.");
  }
  const app = values.app === undefined ? undefined : readOrigin(values.app);
  const checks = [...wiring, ...(url ? await runChecks(readOrigin(url), app) : [])];
  const ok = checks.every((check) => check.ok);
  if (values.json) printJson({ ok, checks });
  else for (const check of checks) console.log(printable(`${label(check)}  ${check.message}`));
  if (!url && !values.json) console.log("Splitkey is not running here. Start it, or give its URL, to check the rest.");
  if (!ok) throw new CliError();
}

/**
 * Reports what `splitkey add` would still change. A Splitkey at a given URL may not be this project's, so the results
 * are then only warnings.
 */
function checkWiring(config: string, isStrict: boolean): Check[] {
  const folder = findAppFolder(config);
  const plan = folder && planWiring(folder, config);
  if (!plan) return [];
  const problems = [
    ...plan.edits.filter((edit) => !edit.isOptional).map(({ problem }) => `${problem} Run \`npx splitkey add\`.`),
    ...plan.manualSteps.map(({ problem }) => `${problem} \`npx splitkey add\` prints what to do.`),
  ];
  if (problems.length === 0) return [{ name: "wiring", ok: true, message: "The app is connected to Splitkey." }];
  return problems.map((message) => (isStrict ? { name: "wiring", ok: false, message } : warning("wiring", message)));
}

function label(check: Check): string {
  if (check.warning) return "warn";
  return check.ok ? "ok  " : "FAIL";
}
