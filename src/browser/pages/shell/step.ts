/**
 * How far a journey has come on this page. It is kept in the tab's history entry, so a reload and the Back button
 * find it, and a new visit does not.
 */
import type { Challenge } from "../../client/index.ts";

export interface Steps {
  checkMail: { email: string; attempt: string };
  secondFactor: { challenge: Challenge; afterReset: boolean; until: number };
  totpSetup: true;
  deviceAnswered: { allow: boolean };
}

export function beginStep<Name extends keyof Steps>(name: Name, data: Steps[Name]): void {
  history.replaceState({ [name]: data }, "");
}

export function endStep(): void {
  history.replaceState(null, "");
}

export function stepInProgress<Name extends keyof Steps>(name: Name): Steps[Name] | undefined {
  return history.state?.[name];
}
