/** What can be said of a row without the database. */
import { canonicalEmail, normalizesToOtherMailbox } from "../../../protocol/email.ts";
import { cleanName } from "../../../protocol/fields.ts";
import { hashProblem, ImportedUser, MAX_ROW_BYTES, type OldHash } from "../../../protocol/import.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import type { TotpSecrets } from "../../methods/totp/totp.ts";
import { readCreatedAt, readIdentities, readTotp, readUsername } from "./parts.ts";

export interface Row {
  email: string;
  emailVerified: boolean;
  externalId: string | null;
  /** A digest of the address, by which a second import knows the user. */
  importedAs: string;
  name: string | null;
  username: string | null;
  createdAt: number;
  suspended: boolean;
  password: OldHash | undefined;
  identities: IdentityRow[];
  totp: TotpSecrets | undefined;
  /** What is left behind, and why. */
  notes: string[];
}

const OLD_ID = /^[^\p{Cc}\p{Cs}]{1,255}$/u;
const encoder = new TextEncoder();

/** The row in its clean form, or the reason why it is rejected. A reason never quotes a value: it may be a secret. */
export async function readRow(input: unknown): Promise<Row | string> {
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
  if (normalizesToOtherMailbox(user.email))
    return "a letter before the @ would be changed, and mail would go elsewhere";
  const externalId = user.externalId?.trim() || null;
  if (externalId && !OLD_ID.test(externalId)) return "the old id has control characters, or more than 255 characters";
  const problem = user.password && hashProblem(user.password);
  if (problem) return problem;

  const notes: string[] = [];
  return {
    email,
    emailVerified: user.emailVerified,
    externalId,
    // Without an id, only the spelling tells `Ann@` from `ann@`, who were two people to the old system.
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

/** What names a user from one import to the next. */
export function keyOf({ externalId, importedAs }: Pick<Row, "externalId" | "importedAs">): string {
  return externalId ?? importedAs;
}
