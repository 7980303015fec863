/** Validates and normalises one row of an import. The checks that need the database are in plan.ts. */

import { canonicalEmail, normalizesToOtherMailbox } from "../../../protocol/email.ts";
import { cleanName } from "../../../protocol/fields.ts";
import { hashProblem, ImportedUser, MAX_ROW_BYTES, type OldHash } from "../../../protocol/import.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import type { TotpSecrets } from "../../methods/totp/totp.ts";
import { readCreatedAt, readIdentities, readTotp, readUsername } from "./optional-fields.ts";

export interface ImportRow {
  email: string;
  emailVerified: boolean;
  /** The user's id in the old system. */
  externalId: string | null;
  /** A digest of the email address at the time of the import. A later import uses it to recognise the user. */
  importedAs: string;
  name: string | null;
  username: string | null;
  createdAt: number;
  suspended: boolean;
  password: OldHash | undefined;
  identities: IdentityRow[];
  totp: TotpSecrets | undefined;
  /** Which fields were left out, and why. */
  notes: string[];
}

const EXTERNAL_ID = /^[^\p{Cc}\p{Cs}]{1,255}$/u;
const encoder = new TextEncoder();

/** Returns the normalised row, or the reason why it is rejected. A reason never quotes a value, which may be a secret. */
export async function readRow(input: unknown): Promise<ImportRow | string> {
  if (encoder.encode(JSON.stringify(input)).length > MAX_ROW_BYTES) {
    return `the row is larger than ${MAX_ROW_BYTES} bytes`;
  }
  const { data: user, error } = ImportedUser.safeParse(input);
  if (!user) {
    const field = error.issues[0]?.path.join(".");
    return field ? `"${field}" is missing or not valid` : "the row is not an object";
  }
  if (!user.email.trim()) return "there is no email address";
  const email = canonicalEmail(user.email);
  if (!email) return "the email address is not valid";
  if (normalizesToOtherMailbox(user.email)) {
    return "normalising the email address would change a letter before the @, so email would go elsewhere";
  }
  const externalId = user.externalId?.trim() || null;
  if (externalId && !EXTERNAL_ID.test(externalId))
    return "the old id has control characters, or more than 255 characters";
  const problem = user.password && hashProblem(user.password);
  if (problem) return problem;

  const notes: string[] = [];
  return {
    email,
    emailVerified: user.emailVerified,
    externalId,
    // `Ann@` and `ann@` may be two users in the old system. Without an id, only the spelling tells them apart.
    importedAs: (await sha256(externalId ? email : user.email.trim())).slice(0, 22),
    name: cleanName(user.name ?? ""),
    username: readUsername(user, notes),
    createdAt: readCreatedAt(user, notes),
    suspended: user.suspended ?? false,
    password: user.password,
    identities: readIdentities(user, notes),
    totp: readTotp(user, notes),
    notes,
  };
}

/** The value that identifies a user from one import to the next. */
export function importKey({ externalId, importedAs }: Pick<ImportRow, "externalId" | "importedAs">): string {
  return externalId ?? importedAs;
}
