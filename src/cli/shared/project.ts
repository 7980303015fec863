import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Unstable_Config } from "wrangler";
import { readText } from "./env-file.ts";
import { CliError } from "./errors.ts";
import { AUTH_FOLDER, findAppFolder, findSplitkeyConfig } from "./locate.ts";
import { nodeRunsWrangler } from "./package.ts";

/** A Splitkey Worker's configuration, as wrangler itself reads it. */
export interface Project {
  config: Unstable_Config;
  configPath: string;
  folder: string;
  bindings: string[];
  /** The options that make a wrangler command read the same configuration. */
  wranglerOptions: string[];
}

export const PROJECT_OPTIONS = { env: { type: "string", short: "e" }, config: { type: "string", short: "c" } } as const;

/**
 * @param allowUndeclaredEnv In Splitkey's own folder, `dev` and `deploy` accept an undeclared environment, as wrangler
 * does.
 */
export async function readProject(
  path = findSplitkeyConfig(),
  env?: string,
  allowUndeclaredEnv = false,
): Promise<Project> {
  if (!path) {
    const fix = "In your app's folder run `npx splitkey add`, or in an empty one `npx splitkey init`.";
    throw new CliError(`There is no wrangler.toml for Splitkey here or in ./${AUTH_FOLDER}. ${fix}`);
  }
  if (!nodeRunsWrangler()) {
    const fix = "Run `npm install --save-dev node@24`, then start this through npm or npx.";
    throw new CliError(`wrangler needs Node 22.19 or later, and this is ${process.version}. ${fix}`);
  }
  const wrangler = await import("wrangler");
  let config: Unstable_Config;
  try {
    config = wrangler.unstable_readConfig({ config: path, env }, { hideWarnings: true });
  } catch (error) {
    throw new CliError(describeParseError(error as ParseError));
  }
  const configPath = resolve(path);
  const { targetEnvironment: target, definedEnvironments = [] } = config;
  // wrangler would create a second Worker that uses the first Worker's database.
  if (target && !definedEnvironments.includes(target)) {
    const fact = `${configPath} has no [env.${target}]`;
    if (allowUndeclaredEnv && findAppFolder(configPath) !== resolve()) {
      console.error(`Warning: ${fact}, so the default database is used.`);
    } else if (env) {
      throw new CliError(`${fact}. Add it, with a database of its own, or leave --env out.`);
    } else {
      // The name came from CLOUDFLARE_ENV, which was meant for the app.
      return readProject(path, "");
    }
  }
  // Check the encoding. wrangler accepts a legacy code page, and then garbles every non-ASCII letter.
  readText(configPath);
  const bindings = Object.keys(wrangler.unstable_convertConfigBindingsToStartWorkerBindings(config) ?? {});
  if (!config.durable_objects.bindings.some(({ name }) => name === "AUTH_TOKENS")) {
    const fix = config.targetEnvironment
      ? `Repeat every binding under [env.${config.targetEnvironment}]: an environment inherits none.`
      : "Pass Splitkey's configuration with --config, or leave that option out.";
    throw new CliError(`${configPath} does not describe Splitkey: it has no binding AUTH_TOKENS. ${fix}`);
  }
  // Always pass both options. Otherwise wrangler would take CLOUDFLARE_ENV from an app's .env file.
  const wranglerOptions = [`--config=${configPath}`, `--env=${config.targetEnvironment ?? ""}`];
  return { config, configPath, folder: dirname(configPath), bindings, wranglerOptions };
}

interface ParseError extends Error {
  notes?: { text: string }[];
  location?: { file?: string; line?: number; lineText?: string };
}

function describeParseError({ message, notes = [], location }: ParseError): string {
  const place = location?.file ? `${location.file}, line ${location.line ?? 1}: ` : "";
  return [place + message, ...notes.map((note) => note.text)].join("\n");
}

/** The file that wrangler takes development values from. */
export function devVarsPath({ folder, config }: Project): string {
  const forEnvironment = join(folder, `.dev.vars.${config.targetEnvironment}`);
  return existsSync(forEnvironment) ? forEnvironment : join(folder, ".dev.vars");
}

/** The only readable copy of the deployed secrets, because Cloudflare never shows a secret again. */
export function secretsPath({ folder, config }: Project): string {
  return join(folder, `.secrets.${config.name}`);
}

/** Where development data is kept, unless `--persist-to` says otherwise. */
export function defaultStateFolder({ folder }: Project): string {
  return join(folder, ".wrangler/state");
}
