import { createSettingsReader } from "../../worker/base/config/reader.ts";
import { readSite } from "../../worker/base/config/site.ts";
import { findWarnings, isSetting, nearestSetting } from "../../worker/entry/warnings.ts";
import { findCrossSiteProblem } from "./sites.ts";

/** Prints warnings about probable mistakes in these settings. Returns whether there were any. */
export function printSettingsWarnings(variables: object): boolean {
  const { publicUrl, appOrigins } = readSite(createSettingsReader(variables));
  const warnings = [
    ...findWarnings(variables),
    ...Object.keys(variables)
      .filter((name) => !isSetting(name) && !nearestSetting(name))
      .map((name) => `${name} is not a setting, and Splitkey does not read it.`),
    ...appOrigins.flatMap((app) => (app && publicUrl && findCrossSiteProblem(app, publicUrl)) || []),
  ];
  for (const warning of warnings) console.error(`Warning: ${warning}`);
  return warnings.length > 0;
}
