import { hasCode } from "../../client/error.ts";
import type { Action } from "../../pages/form/action.ts";
import { FormError } from "../../pages/shell/errors.ts";
import { navigate } from "../../pages/shell/navigate.ts";
import { explainToOperator } from "./explain.ts";
import { refresh } from "./view.tsx";

/** Each repeat reaches at least a hundred more members or grants. */
const MAX_REPEATS = 50;

/** Makes an action of a call to the admin API: it sees the change through, and then shows how things stand. */
export function change<Input = void>(call: Action<Input>, success?: string): Action<Input> {
  return async (input) => {
    try {
      await call(input);
      await refresh();
      return success;
    } catch (error) {
      // The form leads to a new sign-in, and back here.
      if (hasCode(error, "fresh_login_required")) throw error;
      // Drawn anew, the console says why it is closed to this person now.
      if (hasCode(error, "unauthenticated") || hasCode(error, "second_factor_missing")) return navigate(location.href);
      const { message, field } = explainToOperator(error);
      throw new FormError(message, field);
    }
  };
}

/** For a change that concerns more people than one request can tell. It is stored at once, and a repeat goes on. */
export async function untilDone(call: () => Promise<unknown>): Promise<void> {
  for (let repeats = 0; ; repeats++) {
    try {
      await call();
      return;
    } catch (error) {
      const goesOn = hasCode(error, "unavailable") && (error.reason === "goesOn" || error.reason === "moreToEnd");
      // The background may have finished a deletion in between.
      if (repeats > 0 && hasCode(error, "not_found")) return;
      if (!goesOn || repeats === MAX_REPEATS) throw error;
    }
  }
}
