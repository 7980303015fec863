import { query } from "../shell/navigate.ts";
import { lookUp, t } from "../shell/texts.ts";

/** Why the trip to a provider failed, if the finish page sent the person here to be told. */
export function providerLoginError(): string | undefined {
  const problem = query("error");
  // The person never saw a link, so the code's usual wording would puzzle them.
  if (problem === "invalid_link") return t.reasons.challengeOver;
  return problem && (lookUp({ ...t.errors, ...t.clientErrors, ...t.reasons }, problem) ?? t.errors.provider_refused);
}
