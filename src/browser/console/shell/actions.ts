import { hasCode } from "../../client/error.ts";
import { SplitkeyError } from "../../client/index.ts";
import type { Action } from "../../pages/form/action.ts";
import { describeError, FormError, type Problem } from "../../pages/shell/errors.ts";
import { navigate } from "../../pages/shell/navigate.ts";
import { lookUp } from "../../pages/shell/texts.ts";
import { refresh } from "./view.tsx";
import { w } from "./wording.ts";

/** Each request processes at least 100 more members or grants. */
const MAX_REPEATS = 50;

/** Turns a call to the admin API into a form or button action that reloads the view afterwards and explains errors. */
export function adminAction<Input = void>(call: Action<Input>, success?: string): Action<Input> {
  return async (input) => {
    try {
      await call(input);
      await refresh();
      return success;
    } catch (error) {
      // The form handles this error: it sends the operator to sign in again, and then back here.
      if (hasCode(error, "fresh_login_required")) throw error;
      // Render the console again, so that it explains why this user no longer has access.
      if (hasCode(error, "unauthenticated") || hasCode(error, "second_factor_missing")) return navigate(location.href);
      const { message, field } = explainToOperator(error);
      throw new FormError(message, field);
    }
  };
}

/** Repeats a change that affects more users than one request can handle. Each request continues where the last stopped. */
export async function repeatUntilFinished(call: () => Promise<unknown>): Promise<void> {
  for (let repeats = 0; ; repeats++) {
    try {
      await call();
      return;
    } catch (error) {
      const isUnfinished = hasCode(error, "unavailable") && (error.reason === "goesOn" || error.reason === "moreToEnd");
      // A background job may have finished the deletion between two requests.
      if (repeats > 0 && hasCode(error, "not_found")) return;
      if (!isUnfinished || repeats === MAX_REPEATS) throw error;
    }
  }
}

/** The pages' error messages address the account's owner. The console replaces those that would mislead an operator. */
export function explainToOperator(error: unknown): Problem {
  if (!(error instanceof SplitkeyError) || error.reason) return describeError(error);
  // The API names an entry of a list with its index, as in `roles.2`. The form has one field for the whole list.
  const field = error.field?.match(/^\w+/)?.[0];
  const consoleMessage = error.code === "invalid_request" ? lookUp(w.fieldRules, field) : lookUp(w.errors, error.code);
  return { message: consoleMessage ?? describeError(error).message, field };
}
