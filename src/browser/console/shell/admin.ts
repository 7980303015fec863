import { canonicalEmail } from "../../../protocol/email.ts";
import { createAdminClient } from "../../client/index.ts";
import { FormError } from "../../pages/shell/errors.ts";
import { t } from "../../pages/shell/texts.ts";
import { w } from "./wording.ts";

export const admin = createAdminClient();

/** Accepts an email address or a uid, and returns the uid that the API needs. Errors are shown at `field`. */
export async function findUid(input: string, field: string): Promise<string> {
  if (!input.includes("@")) {
    if (/^[0-9a-f-]{36}$/i.test(input.trim())) return input.trim();
    throw new FormError(t.errors.invalid_email, field);
  }
  const email = canonicalEmail(input);
  const [first] = email ? (await admin.users({ q: email, limit: 1 })).users : [];
  if (!first || first.email !== email) throw new FormError(w.noSuchAddress, field);
  return first.uid;
}
