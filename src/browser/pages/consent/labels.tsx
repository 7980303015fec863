import { accessTexts } from "../shell/texts.ts";

/** Stands beside the name of an app that the operator did not add. */
export function UnverifiedBadge() {
  return <span class="badge caution">{accessTexts.unverified}</span>;
}
