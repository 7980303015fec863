import type { SettingProblem } from "../base/config/reader.ts";
import { createSettingsReader } from "../base/config/reader.ts";
import type { Settings } from "../base/config/settings.ts";
import { readCoreSettings } from "../base/config/settings.ts";
import { features } from "./features.ts";

/**
 * Reads and validates every variable. The CLI runs this in Node to apply the same rules, so no feature may import
 * "cloudflare:workers" from its index.ts, directly or indirectly. Import an object class only as a type.
 *
 * @example const { settings, problems } = parseSettings(env);
 */
export function parseSettings(variables: object): { settings?: Settings; problems: SettingProblem[] } {
  const read = createSettingsReader(variables);
  const settings = readCoreSettings(read);
  for (const feature of features) Object.assign(settings, feature.settings?.(read, settings));
  return read.problems.length > 0 ? { problems: read.problems } : { settings: settings as Settings, problems: [] };
}
