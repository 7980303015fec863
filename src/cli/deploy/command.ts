import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createSettingsReader } from "../../worker/base/config/reader.ts";
import { migrate } from "../shared/database.ts";
import { bullets, CliError } from "../shared/errors.ts";
import { parseVars, readOptions, rejectOptionsKeptByNpm, varOptions } from "../shared/options.ts";
import { PROJECT_OPTIONS, type Project, readProject } from "../shared/project.ts";
import { runWranglerInTerminal } from "../shared/wrangler.ts";
import { createMissing, inspectAccount, readLiveVars, readLiveVersions } from "./account.ts";
import { findLockouts } from "./lockouts.ts";
import { planSecrets, saveSecrets } from "./secrets.ts";
import { findMissingSecrets, findMistakes } from "./settings.ts";
import { findMissingSubdomain } from "./subdomain.ts";
import { warnAboutDeploy } from "./warnings.ts";

const OPTIONS = {
  "dry-run": { type: "boolean" },
  ...PROJECT_OPTIONS,
  var: { type: "string", multiple: true },
} as const;

export async function run(args: string[]): Promise<void> {
  rejectOptionsKeptByNpm(Object.keys(OPTIONS));
  const { values } = readOptions(args, OPTIONS);
  const extraVars = parseVars(values.var ?? []);
  const project = await readProject(values.config, values.env, true);
  const vars = { ...project.config.vars, ...extraVars };
  const deploy = ["deploy", ...project.wranglerOptions, ...varOptions(extraVars)];

  const hasWarnings = warnAboutDeploy(project, vars);
  stopOnMistakes(await findMistakes(project, vars), `\nSettings go under [vars] in ${project.configPath}.`);
  if (values["dry-run"]) {
    await runWranglerInTerminal([...deploy, "--dry-run"], "The Worker could not be bundled: see the message above.");
    // Print the warnings again, because wrangler's table of bindings has scrolled them out of view.
    const summary =
      hasWarnings && warnAboutDeploy(project, vars)
        ? "The settings would work, but see these warnings."
        : "The settings are valid.";
    return console.log(`${summary} A dry run does not look at the account's secrets or database.`);
  }

  const account = await inspectAccount(project);
  const secrets = planSecrets(project, vars, account.secrets ?? []);
  const live = account.secrets ? await readLiveVersions(project) : [];
  stopOnMistakes([
    ...(await findMissingSubdomain(project)),
    ...findMissingSecrets({ ...vars, ...secrets.upload }, account.secrets ?? []),
    ...secrets.mistakes,
    ...(account.hasUsers
      ? findLockouts(vars, secrets, live[0] ? await readLiveVars(project, live[0]) : undefined)
      : []),
  ]);

  // Migrations only add, so the old Worker runs on the new schema. The new Worker would not run on the old one.
  await createMissing(project, account);
  console.log(await migrate({ project }, "A migration failed, so the Worker was not deployed."));
  saveSecrets(secrets);
  await deployWithSecrets(deploy, secrets.upload);
  await requireNewVersion(project, live);
  console.log(
    `\nDeployed. Check it with \`npx splitkey doctor ${createSettingsReader(vars).text("PUBLIC_URL") ?? "URL"}\`.`,
  );
}

function stopOnMistakes(mistakes: string[], hint = ""): void {
  if (mistakes.length > 0) throw new CliError(`Nothing was deployed. Fix this first:\n${bullets(mistakes)}${hint}`);
}

/** wrangler exits with success even if the user answers no to one of its questions. */
async function requireNewVersion(project: Project, before: string[]): Promise<void> {
  const unknown = "Could not read whether the new version is live. It is safe to run the deploy again.";
  if ((await readLiveVersions(project, unknown)).some((id) => !before.includes(id))) return;
  throw new CliError("\nThe Worker was not deployed: no new version is live. It is safe to run the deploy again.");
}

/** Deploys code and secrets as one version. The file is JSON, because wrangler expands `$` in the dotenv format. */
async function deployWithSecrets(deploy: string[], secrets: Record<string, string>): Promise<void> {
  const failure = "The deploy did not finish: see the message above. It is safe to run it again.";
  if (Object.keys(secrets).length === 0) return runWranglerInTerminal(deploy, failure);
  const folder = mkdtempSync(join(tmpdir(), "splitkey-"));
  try {
    writeFileSync(join(folder, "secrets.json"), JSON.stringify(secrets), { mode: 0o600 });
    await runWranglerInTerminal([...deploy, "--secrets-file", join(folder, "secrets.json")], failure);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
