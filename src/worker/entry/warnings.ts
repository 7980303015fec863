import leven from "leven";
import { createSettingsReader } from "../base/config/reader.ts";
import { readSite } from "../base/config/site.ts";
import { parseSettings } from "./settings.ts";

/** Settings that are read only when another setting needs them. */
const DEPENDENT = ["MAIL_FROM", "RESEND_API_KEY", "WEBHOOK_SECRET", "WEBHOOK_EVENTS"];
const MAX_TYPOS = 3;
const PROVIDER_SECRET = /^OPENID_[A-Z0-9_]+_SECRET$/;

/** The names of all settings, found by recording which variables `parseSettings` reads. */
function settingNames(): string[] {
  const names = new Set(DEPENDENT);
  parseSettings(new Proxy({}, { get: (_, name) => void names.add(String(name)) }));
  return [...names];
}

export function isSetting(name: string): boolean {
  return PROVIDER_SECRET.test(name) || settingNames().includes(name);
}

/** The setting that a misspelled name was probably meant to be. */
export function nearestSetting(name: string, known = settingNames()): string | undefined {
  const normalized = name
    .toUpperCase()
    .replace(/^SPLITKEY_/, "")
    .replace(/\W/g, "_");
  const near = known
    .filter((setting) => Math.abs(setting.length - normalized.length) <= MAX_TYPOS)
    .map((setting) => ({ setting, typos: leven(normalized, setting) }));
  const [nearest] = near.sort((one, other) => one.typos - other.typos);
  return nearest && nearest.typos <= Math.min(MAX_TYPOS, nearest.setting.length / 4) ? nearest.setting : undefined;
}

/**
 * Probable mistakes that do not stop the Worker. `/health` publishes them, so they must contain only public values. A
 * name that resembles no setting gets no warning: it may be a binding, or meant for the operator's own code.
 */
export function findWarnings(variables: object): string[] {
  const known = settingNames();
  const unknown = Object.keys(variables).filter((name) => !known.includes(name) && !PROVIDER_SECRET.test(name));
  const { publicUrl, appOrigins, appLandings } = readSite(createSettingsReader(variables));
  const hasLanding = (origin: string): boolean => appLandings.some((landing) => landing.startsWith(`${origin}/`));
  return [
    ...unknown.flatMap((name) => {
      const meant = nearestSetting(name, known);
      return meant ? [`${name} is not a setting, and does nothing. Did you mean ${meant}?`] : [];
    }),
    ...appOrigins
      .filter((origin) => origin && origin !== publicUrl && !hasLanding(origin))
      .map((origin) => `The hosted pages cannot hand a sign-in to ${origin}. Add ${origin}/ to APP_LANDINGS.`),
  ];
}
