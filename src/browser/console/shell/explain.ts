import { SplitkeyError } from "../../client/index.ts";
import { describeError, type Problem } from "../../pages/shell/errors.ts";
import { lookUp } from "../../pages/shell/texts.ts";
import { w } from "./wording.ts";

/** The pages' wording speaks to an account's owner. Where that would mislead an operator, the console has its own. */
export function explainToOperator(error: unknown): Problem {
  if (!(error instanceof SplitkeyError) || error.reason) return describeError(error);
  // An entry of a list is named with its index.
  const field = error.field?.match(/^\w+/)?.[0];
  const own = error.code === "invalid_request" ? lookUp(w.fieldRules, field) : lookUp(w.errors, error.code);
  return { message: own ?? describeError(error).message, field };
}
