import { OPENID_SCOPES, ORGS_SCOPE, SCOPE_NAME } from "../../../protocol/oauth.ts";
import type { SettingsReader } from "../../base/config/reader.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    /** `OAUTH_SCOPES`: the description that users see, by the scope's name. */
    scopes: ReadonlyMap<string, string>;
  }
}

const MAX_SCOPES = 100;

/** Reads the operator's scopes, each with the description that users see. */
export function readScopes(read: SettingsReader): ReadonlyMap<string, string> {
  const entries = Object.entries(read.table("OAUTH_SCOPES") ?? {});
  if (entries.length > MAX_SCOPES) read.reject("OAUTH_SCOPES", `may have at most ${MAX_SCOPES} scopes.`);
  for (const [name, description] of entries) {
    if (!SCOPE_NAME.test(name)) {
      read.reject("OAUTH_SCOPES", `has the name "${name}". Use up to 100 ASCII characters, without spaces, " or \\.`);
    } else if (OPENID_SCOPES.some((standard) => standard === name)) {
      read.reject(
        "OAUTH_SCOPES",
        `has "${name}", which is a standard OpenID scope and is always available. Remove it.`,
      );
    } else if (name === ORGS_SCOPE) {
      read.reject("OAUTH_SCOPES", `has "${name}", which is a built-in scope that ORGS_ENABLED adds. Rename it.`);
    } else if (typeof description !== "string" || !description.trim()) {
      const example = '{ "notes.read" = "Read your notes" }';
      read.reject(
        "OAUTH_SCOPES",
        `needs a description for "${name}". Put quotes around a name that contains a dot: ${example}.`,
      );
    }
  }
  return new Map(entries.map(([name, description]) => [name, String(description).trim()]));
}
