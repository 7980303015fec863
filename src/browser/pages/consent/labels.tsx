import { config } from "../shell/site.ts";
import { accessTexts, lookUp } from "../shell/texts.ts";

/** Shown next to the name of a client that the operator did not add. */
export function UnverifiedBadge() {
  return <span class="badge caution">{accessTexts.unverified}</span>;
}

/** The description of a scope, or its name if it is no longer configured. */
export function scopeText(name: string): string {
  return lookUp(accessTexts.scopes, name) ?? lookUp(config.scopes ?? {}, name) ?? name;
}
