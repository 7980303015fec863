import { text } from "node:stream/consumers";
import { cleanValue, createSettingsReader, type SettingsReader } from "../worker/base/config/reader.ts";
import { parseSettings } from "../worker/entry/settings.ts";
import { isSetting, nearestSetting } from "../worker/entry/warnings.ts";
import { ask } from "./shared/ask.ts";
import { appendEnvFile, envLine, GENERATED_SECRETS, readEnvFile } from "./shared/env-file.ts";
import { CliError, UsageError } from "./shared/errors.ts";
import { readOptions, rejectOptionsKeptByNpm } from "./shared/options.ts";
import { devVarsPath, PROJECT_OPTIONS, readProject, secretsPath } from "./shared/project.ts";
import { LOGIN_ADVICE, runWrangler } from "./shared/wrangler.ts";

const OPTIONS = { ...PROJECT_OPTIONS, local: { type: "boolean" }, force: { type: "boolean" } } as const;

export async function run(args: string[]): Promise<void> {
  rejectOptionsKeptByNpm(["config", "env", "local"]);
  const { values, positionals } = readOptions(args, OPTIONS, 2);
  const name = readName(positionals);
  const project = await readProject(values.config, values.env);
  if (!values.local && name in project.config.vars) {
    throw new CliError(`${name} is under [vars] in ${project.configPath}. Remove it from there first.`);
  }
  const path = values.local ? devVarsPath(project) : secretsPath(project);
  const saved = readEnvFile(path);
  const value = await readValue(name);
  const newSettings = { ...project.config.vars, ...saved, [name]: value };
  const problem = parseSettings(newSettings).problems.find(({ setting }) => setting === name);
  if (problem) throw new CliError(`Nothing was changed. ${problem.fix}`);
  if (!values.force && (saved[name] || !values.local)) {
    preventLockout(name, createSettingsReader(saved), createSettingsReader(newSettings));
  }

  const shouldSave = (values.local || GENERATED_SECRETS.includes(name) || name in saved) && saved[name] !== value;
  if (!values.local) {
    // Save the value as a comment first. A deployed secret then always has a saved copy, and the file does not show a
    // value as current before it is deployed.
    if (shouldSave) appendEnvFile(path, `Being set: ${envLine([name, value])}`.split("\n"), {});
    await runWrangler(
      ["secret", "put", name, ...project.wranglerOptions],
      `${name} was not set. ${LOGIN_ADVICE}`,
      value,
    );
    console.log(`Set ${name} on the Worker ${project.config.name}.`);
  }
  if (!shouldSave) return;
  // The later line takes effect. The earlier line stays, because older backups need its value.
  appendEnvFile(path, name in saved ? [`This replaces ${name} above.`] : [], { [name]: value });
  console.log(`Wrote ${name} to ${path}.${values.local ? "" : " Update your copy of that file."}`);
}

function readName([typed, extra]: string[]): string {
  // No error message repeats the argument, because the user may have typed the secret value there.
  if (!typed) throw new UsageError("Give the secret's name, as in `splitkey secret RESEND_API_KEY`.");
  if (extra !== undefined || !/^[\w-]+$/.test(typed.trim())) {
    throw new UsageError(
      "Give only the name. Type the value at the prompt or pipe it in, which keeps it out of your shell's history.",
    );
  }
  const name = typed.trim().toUpperCase().replaceAll("-", "_");
  if (isSetting(name)) return name;
  const suggestion = nearestSetting(name);
  throw new UsageError(`Splitkey has no setting of that name.${suggestion ? ` Did you mean ${suggestion}?` : ""}`);
}

async function readValue(name: string): Promise<string> {
  const typed = process.stdin.isTTY ? await ask(`Value of ${name}: `, { hidden: true }) : await text(process.stdin);
  if (/[\0\uFFFD]/.test(typed)) throw new CliError("Nothing was changed. The value is not text in UTF-8.");
  const value = cleanValue(typed.replaceAll("\r\n", "\n"));
  if (!value) throw new CliError(`Nothing was changed. There was no value for ${name}.`);
  return value;
}

/** Stored passwords depend on SECRET and PASSWORD_SALT. The saved file is the only source for their current values. */
function preventLockout(name: string, before: SettingsReader, after: SettingsReader): void {
  if (name !== "SECRET" && name !== "PASSWORD_SALT") return;
  const [inUse] = name === "SECRET" ? before.list(name) : [before.text(name)];
  const stillAccepted =
    name === "SECRET" ? after.list(name) : [after.text(name), after.table("PASSWORD_PREVIOUS")?.salt];
  if (inUse !== undefined && stillAccepted.includes(inUse)) return;
  const fact =
    inUse === undefined
      ? `There is no saved copy of ${name} to compare with`
      : `This removes the ${name} that is in use`;
  const fix = name === "SECRET" ? 'Give "new,old".' : "First deploy with the old salt in PASSWORD_PREVIOUS.";
  throw new CliError(
    `Nothing was changed. ${fact}, and without it no password works. ${fix} If you are sure, pass --force.`,
  );
}
