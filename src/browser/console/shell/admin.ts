import { canonicalEmail } from "../../../protocol/email.ts";
import { createAdminClient } from "../../client/index.ts";
import { FormError } from "../../pages/shell/errors.ts";
import { t } from "../../pages/shell/texts.ts";
import { w } from "./wording.ts";

export const admin = createAdminClient();

/** The API names a user by uid, and a person knows them by address. This takes either. */
export async function uidOf(typed: string, field: string): Promise<string> {
  if (!typed.includes("@")) {
    if (/^[0-9a-f-]{36}$/i.test(typed.trim())) return typed.trim();
    throw new FormError(t.errors.invalid_email, field);
  }
  const email = canonicalEmail(typed);
  const [first] = email ? (await admin.users({ q: email, limit: 1 })).users : [];
  if (!first || first.email !== email) throw new FormError(w.noSuchAddress, field);
  return first.uid;
}
