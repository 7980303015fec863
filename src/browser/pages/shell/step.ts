/**
 * Records the current step of a multi-step page in the tab's history entry. A reload or the Back button then restores
 * the step, while a new visit starts from the beginning.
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
