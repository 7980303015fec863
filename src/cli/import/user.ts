/** Converts the combined data of a user's rows to the format that the Worker accepts. */
import { normalizeText } from "../../protocol/email.ts";
import { type ImportedUser, MAX_ROW_BYTES } from "../../protocol/import.ts";
import type { Facts } from "./sources/source.ts";

export interface Choices {
  verified?: boolean;
  dropBadHashes?: boolean;
}

export interface Verdict {
  user?: ImportedUser;
  /** Why the user is rejected. */
  reason?: string;
  /** What is not imported with the user. */
  notes: string[];
}

export function refuse(reason: string): Verdict {
  return { reason, notes: [] };
}

/** `hashPlace` is appended to an error about the hash, if the hash came from another row. */
export function toUser(email: string, facts: Facts, hashPlace: string, choices: Choices): Verdict {
  const { notes = [], expects = {}, usesFactor, identities, password, username, totp, ...rest } = facts;
  if (password?.algorithm === "unusable") {
    if (!choices.dropBadHashes) return refuse(`${password.why}${hashPlace}`);
    notes.push(`the password is left behind: ${password.why}${hashPlace}`);
  }
  for (const what of ["password", "totp", "identities"] as const) {
    if (expects[what] && !facts[what]) notes.push(expects[what]);
  }
  const user: ImportedUser = {
    ...rest,
    email,
    emailVerified: Boolean(choices.verified || facts.emailVerified),
    // Systems that require a username often fill it with the email address.
    username: username && normalizeText(username) !== normalizeText(email) ? username : undefined,
    password: password?.algorithm === "unusable" ? undefined : password,
    identities: identities?.length ? identities : undefined,
    totp: usesFactor === false ? undefined : totp,
  };
  const size = Buffer.byteLength(JSON.stringify(user));
  if (size > MAX_ROW_BYTES) return refuse(`it has ${size} bytes, and the limit for a user is ${MAX_ROW_BYTES}`);
  return { user, notes };
}
