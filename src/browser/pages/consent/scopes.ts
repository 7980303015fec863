import { config } from "../shell/site.ts";
import { accessTexts, lookUp } from "../shell/texts.ts";

/** A scope that the operator no longer lists has only its name. */
export function scopeText(name: string): string {
  return lookUp(accessTexts.scopes, name) ?? lookUp(config.scopes ?? {}, name) ?? name;
}
