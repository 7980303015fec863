import { ApiError } from "../../protocol/api-error.ts";
import type { SettingProblem } from "../base/config/reader.ts";
import type { Settings } from "../base/config/settings.ts";
import { deriveKeyring } from "../base/crypto/keyring.ts";
import { parametersId } from "../base/crypto/verifier.ts";
import type { Env } from "../base/env.ts";
import type { Service } from "../base/service.ts";
import { ADD_OLD_PASSWORDS } from "../methods/password/settings.ts";
import { parseSettings } from "./settings.ts";
import { findWarnings } from "./warnings.ts";

const COPY_IT = "Copy it from Splitkey's wrangler.toml.";
/** For the bindings that a released wrangler.toml lacks. */
const HOW_TO_ADD: Partial<Record<keyof Env, string>> = { OLD_PASSWORDS: ADD_OLD_PASSWORDS };

/** Holds values, never promises: a promise made by one request can hang another. */
const opened = new WeakMap<Env, Service>();

/** Checks the settings and derives the keys, once for each isolate. Refuses with `misconfigured`. */
export async function openService(env: Env): Promise<Service> {
  const known = opened.get(env);
  if (known) return known;
  const { settings, problems } = parseSettings(env);
  problems.push(...missingBindings(env, settings));
  if (!settings || problems.length > 0) {
    const cause = problems.map(({ fix }) => fix).join(" ");
    throw new ApiError("misconfigured", { cause, problems: problems.map(({ setting }) => setting) });
  }
  const { current, previous } = settings.password;
  const parameterIds = { current: await parametersId(current), previous: previous && (await parametersId(previous)) };
  let found: string[] | undefined;
  const warnings = (): string[] => (found ??= findWarnings(env));
  const service = { env, settings, parameterIds, warnings, keyring: await deriveKeyring(settings.secrets) };
  opened.set(env, service);
  return service;
}

function missingBindings(env: Env, settings: Settings | undefined): SettingProblem[] {
  const needed: (keyof Env)[] = ["DB", "AUTH_TOKENS", "OPENID_TOKENS", "THROTTLES", "JOBS", "WRITE_LIMIT"];
  if (settings?.mail.transport === "cloudflare") needed.push("EMAIL");
  if (settings?.mail.transport === "inbox") needed.push("INBOX");
  if (settings?.features.importedPasswords) needed.push("OLD_PASSWORDS");
  return needed
    .filter((name) => !env[name])
    .map((name) => ({ setting: name, fix: `The binding ${name} is missing. ${HOW_TO_ADD[name] ?? COPY_IT}` }));
}
