import { OPENID_SCOPES, ORGS_SCOPE, SCOPE_NAME } from "../../../protocol/oauth.ts";
import type { SettingsReader } from "../../base/config/reader.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    /** `OAUTH_SCOPES`: the description that users see, by the scope's name. */
    scopes: ReadonlyMap<string, string>;
  }
}

const MAX_SCOPES = 100;

/** The operator's scopes, each with the sentence that people are shown. */
export function readScopes(read: SettingsReader): ReadonlyMap<string, string> {
  const entries = Object.entries(read.table("OAUTH_SCOPES") ?? {});
  if (entries.length > MAX_SCOPES) read.reject("OAUTH_SCOPES", `may have at most ${MAX_SCOPES} scopes.`);
  for (const [name, sentence] of entries) {
    if (!SCOPE_NAME.test(name)) {
      read.reject("OAUTH_SCOPES", `has the name "${name}". Use up to 100 of ASCII, without spaces, " or \\.`);
    } else if (OPENID_SCOPES.some((own) => own === name)) {
      read.reject("OAUTH_SCOPES", `has "${name}", which is OpenID's own and always there. Leave it out.`);
    } else if (name === ORGS_SCOPE) {
      read.reject("OAUTH_SCOPES", `has "${name}", which is Splitkey's own and comes with ORGS_ENABLED. Rename it.`);
    } else if (typeof sentence !== "string" || !sentence.trim()) {
      const example = '{ "notes.read" = "Read your notes" }';
      read.reject("OAUTH_SCOPES", `needs a sentence for "${name}". Quote a name with a dot: ${example}.`);
    }
  }
  return new Map(entries.map(([name, sentence]) => [name, String(sentence).trim()]));
}
