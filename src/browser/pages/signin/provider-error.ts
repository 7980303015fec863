import { query } from "../shell/navigate.ts";
import { lookUp, t } from "../shell/texts.ts";

/** The message for a failed provider login, if the finish page redirected here with an error. */
export function providerLoginError(): string | undefined {
  const problem = query("error");
  // The user never saw a link, so the usual text for this error code would confuse them.
  if (problem === "invalid_link") return t.reasons.challengeOver;
  return problem && (lookUp({ ...t.errors, ...t.clientErrors, ...t.reasons }, problem) ?? t.errors.provider_refused);
}
