import { access } from "../shell/texts.ts";

/** Stands beside the name of an app that the operator did not add. */
export function Unverified() {
  return <span class="badge caution">{access.unverified}</span>;
}
