import type { Values } from "../form/form.tsx";
import { Objection } from "../shell/explain.ts";
import { t } from "../shell/texts.ts";

/** The form lets spaces pass for a value. */
export function readName(value: Values): string {
  const name = value("name").trim();
  if (!name) throw new Objection(t.pages.required, "name");
  return name;
}
