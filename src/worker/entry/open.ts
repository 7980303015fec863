import { waitUntil } from "cloudflare:workers";
import { ApiError } from "../../protocol/api-error.ts";
import type { SettingProblem } from "../base/config/reader.ts";
import type { Settings } from "../base/config/settings.ts";
import { deriveKeyring } from "../base/crypto/keyring.ts";
import { parametersId } from "../base/crypto/verifier.ts";
import type { Env } from "../base/env.ts";
import type { Service } from "../base/service.ts";
import type { RequiredBinding } from "../feature.ts";
import { features } from "./features.ts";
import { parseSettings } from "./settings.ts";
import { findWarnings } from "./warnings.ts";

const CORE_BINDINGS = ["DB", "AUTH_TOKENS", "THROTTLES", "JOBS", "WRITE_LIMIT"] as const;

/** This caches values, never promises: in a Worker, awaiting another request's promise can hang. */
const services = new WeakMap<Env, Service>();

/** Validates the settings and derives the keys, once for each isolate. Throws `misconfigured`. */
export async function openService(env: Env): Promise<Service> {
  const cached = services.get(env);
  if (cached) return cached;
  const settings = requireSettings(env);
  const { current, previous } = settings.password;
  const parameterIds = { current: await parametersId(current), previous: previous && (await parametersId(previous)) };
  const keyring = await deriveKeyring(settings.secrets);
  let found: string[] | undefined;
  const warnings = (): string[] => (found ??= findWarnings(env));
  const service = { env, settings, features, parameterIds, keyring, warnings, waitUntil };
  services.set(env, service);
  return service;
}

function requireSettings(env: Env): Settings {
  const { settings, problems } = parseSettings(env);
  problems.push(...missingBindings(env, settings));
  if (settings && problems.length === 0) return settings;
  const cause = problems.map(({ fix }) => fix).join(" ");
  throw new ApiError("misconfigured", { cause, problems: problems.map(({ setting }) => setting) });
}

function missingBindings(env: Env, settings: Settings | undefined): SettingProblem[] {
  const required: RequiredBinding[] = [
    ...CORE_BINDINGS.map((name) => ({ name })),
    ...features.flatMap((feature) => feature.bindings?.(settings) ?? []),
  ];
  return required
    .filter(({ name }) => !env[name])
    .map(({ name, hint = "Copy it from Splitkey's wrangler.toml." }) => ({
      setting: name,
      fix: `The binding ${name} is missing. ${hint}`,
    }));
}
