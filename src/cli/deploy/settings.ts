import { isLoopback } from "../../protocol/url.ts";
import { createSettingsReader } from "../../worker/base/config/reader.ts";
import { readSite } from "../../worker/base/config/site.ts";
import { parseSettings } from "../../worker/entry/settings.ts";
import { ADD_OLD_PASSWORDS } from "../../worker/methods/password/settings.ts";
import { readProviders } from "../../worker/methods/providers/settings.ts";
import { templatePath } from "../shared/package.ts";
import { type Project, readProject } from "../shared/project.ts";
import { findDevelopmentSecrets } from "./secrets.ts";

/** Settings that belong among the Worker's secrets. `PASSWORD_SALT` is public, and may be either. */
const SECRET_NAME = /^(?:(?:TURNSTILE_|WEBHOOK_|OPENID_\w+_)?SECRET|(?:ADMIN|SERVICE)_TOKEN|RESEND_API_KEY)$/;

/**
 * TOML puts a key into the table above it. Under [vars], wrangler would deploy these as variables, and add no route.
 */
const TOP_LEVEL_KEYS = ["route", "routes", "workers_dev"];

export type Vars = Record<string, unknown>;

/** Finds every mistake that can be found without a Cloudflare account. */
export async function findMistakes(project: Project, vars: Vars): Promise<string[]> {
  const { problems } = parseSettings(vars);
  const maybeSecret = (name: string) => (SECRET_NAME.test(name) || name === "PASSWORD_SALT") && !(name in vars);
  // wrangler would deploy under the overriding name, but the secrets would have been checked for another Worker.
  const forcedName = process.env.WRANGLER_CI_OVERRIDE_NAME ?? project.config.name;
  return [
    ...problems.filter((problem) => !maybeSecret(problem.setting)).map((problem) => problem.fix),
    ...Object.keys(vars)
      .filter((name) => SECRET_NAME.test(name))
      .map((name) => `${name} is a secret. Remove it from [vars] and set it with \`npx splitkey secret ${name}\`.`),
    ...TOP_LEVEL_KEYS.filter((name) => name in vars).map((name) => `${name} is not a setting. Move it above [vars].`),
    ...findLoopbackUrls(vars),
    ...findDevelopmentSecrets(project, vars),
    ...(await findMissingBindings(project, vars)),
    ...(forcedName === project.config.name
      ? []
      : [`This build deploys as ${forcedName}. Set name in wrangler.toml to the same value.`]),
  ];
}

/** A deployed secret cannot be read back, so it is assumed to be valid. */
export function findMissingSecrets(variables: Vars, deployed: string[]): string[] {
  const { problems } = parseSettings({ ...Object.fromEntries(deployed.map((name) => [name, "?"])), ...variables });
  return problems.filter((problem) => !deployed.includes(problem.setting)).map((problem) => problem.fix);
}

function findLoopbackUrls(vars: Vars): string[] {
  const read = createSettingsReader(vars);
  const site = readSite(read);
  const urls = {
    PUBLIC_URL: [site.publicUrl],
    APP_ORIGINS: site.appOrigins,
    APP_LOGO_URL: [site.logoUrl],
    WEBHOOK_URL: [read.text("WEBHOOK_URL")],
    OPENID_PROVIDERS: [...readProviders(read).values()].map(({ server }) => (typeof server === "string" ? server : "")),
  };
  return Object.entries(urls).flatMap(([name, values]) =>
    values
      .filter((url) => url && isLoopback(URL.parse(url)?.hostname ?? ""))
      .map(
        (url) =>
          `${name} has the development value ${url}. Set the production value; the development value belongs in .dev.vars.`,
      ),
  );
}

/** `npm update` cannot change a project's wrangler.toml, so this reports the bindings that a new version needs. */
async function findMissingBindings(project: Project, vars: Vars): Promise<string[]> {
  const read = createSettingsReader(vars);
  const isNeeded: Record<string, boolean> = {
    EMAIL: read.text("MAIL_TRANSPORT")?.toLowerCase() === "cloudflare",
    OLD_PASSWORDS: read.flag("IMPORTED_PASSWORDS", false),
  };
  const fix = (name: string) => (name === "OLD_PASSWORDS" ? ADD_OLD_PASSWORDS : `Copy it from ${templatePath}.`);
  const template = await readProject(templatePath, "");
  return template.bindings
    .filter((name) => !(name in template.config.vars) && (isNeeded[name] ?? true))
    .filter((name) => !project.bindings.includes(name))
    .map((name) => `The binding ${name} is missing. ${fix(name)}`);
}
