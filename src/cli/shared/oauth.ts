/** Whether Splitkey is a provider, and the paths that it then needs beside /auth/*. */
import { PAGES_PATH } from "../../protocol/names.ts";
import { METADATA_PATHS } from "../../protocol/oauth.ts";
import { createSettingsReader } from "../../worker/base/config/reader.ts";

export const OUTER_PATHS: string[] = METADATA_PATHS.filter((path) => !path.startsWith(`${PAGES_PATH}/`));

export function enablesOAuth(vars: Record<string, unknown>): boolean {
  return createSettingsReader(vars).flag("OAUTH_ENABLED", false);
}
