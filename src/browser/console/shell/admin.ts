import { canonicalEmail } from "../../../protocol/email.ts";
import { createAdminClient } from "../../client/index.ts";
import { Objection } from "../../pages/shell/explain.ts";
import { t } from "../../pages/shell/texts.ts";
import { w } from "./wording.ts";

export const admin = createAdminClient();

/** The API names a user by uid, and a person knows them by address. This takes either. */
export async function uidOf(typed: string, field: string): Promise<string> {
  if (!typed.includes("@")) {
    if (/^[0-9a-f-]{36}$/i.test(typed.trim())) return typed.trim();
    throw new Objection(t.errors.invalid_email, field);
  }
  const email = canonicalEmail(typed);
  const [first] = email ? (await admin.users({ q: email, limit: 1 })).users : [];
  if (!first || first.email !== email) throw new Objection(w.noSuchAddress, field);
  return first.uid;
}
