import leven from "leven";
import { createSettingsReader } from "../base/config/reader.ts";
import { readSite } from "../base/config/site.ts";
import { parseSettings } from "./settings.ts";

/** Settings that are read only when another one calls for them. */
const DEPENDENT = ["MAIL_FROM", "RESEND_API_KEY", "WEBHOOK_SECRET", "WEBHOOK_EVENTS"];
const MAX_TYPOS = 3;
const PROVIDER_SECRET = /^OPENID_[A-Z0-9_]+_SECRET$/;

/** Every setting's name, found by watching what is read. */
function settingNames(): string[] {
  const names = new Set(DEPENDENT);
  parseSettings(new Proxy({}, { get: (_, name) => void names.add(String(name)) }));
  return [...names];
}

export function isSetting(name: string): boolean {
  return PROVIDER_SECRET.test(name) || settingNames().includes(name);
}

/** The setting that was probably meant by a name that is none. */
export function nearestSetting(name: string, known = settingNames()): string | undefined {
  const typed = name
    .toUpperCase()
    .replace(/^SPLITKEY_/, "")
    .replace(/\W/g, "_");
  const near = known
    .filter((setting) => Math.abs(setting.length - typed.length) <= MAX_TYPOS)
    .map((setting) => ({ setting, typos: leven(typed, setting) }));
  const [nearest] = near.sort((one, other) => one.typos - other.typos);
  return nearest && nearest.typos <= Math.min(MAX_TYPOS, nearest.setting.length / 4) ? nearest.setting : undefined;
}

/**
 * What is probably a mistake, but stops nothing. `/health` publishes these, so they hold no value that is not public.
 * A name that is like no setting's is left alone: it may be a binding, or meant for the operator's own code.
 */
export function findWarnings(variables: object): string[] {
  const known = settingNames();
  const strangers = Object.keys(variables).filter((name) => !known.includes(name) && !PROVIDER_SECRET.test(name));
  const { publicUrl, appOrigins, appLandings } = readSite(createSettingsReader(variables));
  const hasLanding = (origin: string): boolean => appLandings.some((landing) => landing.startsWith(`${origin}/`));
  return [
    ...strangers.flatMap((name) => {
      const meant = nearestSetting(name, known);
      return meant ? [`${name} is not a setting, and does nothing. Did you mean ${meant}?`] : [];
    }),
    ...appOrigins
      .filter((origin) => origin && origin !== publicUrl && !hasLanding(origin))
      .map((origin) => `The hosted pages cannot hand a sign-in to ${origin}. Add ${origin}/ to APP_LANDINGS.`),
  ];
}
