import { createSettingsReader, type SettingProblem } from "../base/config/reader.ts";
import { readCoreSettings, type Settings } from "../base/config/settings.ts";
import { readMail } from "../features/mail/settings.ts";
import { readOAuth } from "../features/oauth/settings.ts";
import { readPassword } from "../methods/password/settings.ts";
import { readProviders } from "../methods/providers/settings.ts";

/**
 * Checks every variable. It needs nothing of the Workers runtime, so the command checks with the same rules.
 *
 * @example const { settings, problems } = parseSettings(env);
 */
export function parseSettings(variables: object): { settings?: Settings; problems: SettingProblem[] } {
  const read = createSettingsReader(variables);
  const core = readCoreSettings(read);
  const [password, mail, providers] = [readPassword(read), readMail(read, core), readProviders(read)];
  const oauth = readOAuth(read);
  if (read.problems.length > 0) return { problems: read.problems };
  const providerNames = new Map([...providers].map(([id, { name }]) => [id, name]));
  return { settings: { ...core, password, mail, providers, providerNames, oauth }, problems: [] };
}
