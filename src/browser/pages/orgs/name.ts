import type { Values } from "../form/form.tsx";
import { FormError } from "../shell/errors.ts";
import { t } from "../shell/texts.ts";

/** The form lets spaces pass for a value. */
export function readName(value: Values): string {
  const name = value("name").trim();
  if (!name) throw new FormError(t.pages.required, "name");
  return name;
}
