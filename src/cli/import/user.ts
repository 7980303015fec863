/** Converts the combined data of a user's rows to the format that the Worker accepts. */
import { normalizeText } from "../../protocol/email.ts";
import { type ImportedUser, MAX_ROW_BYTES } from "../../protocol/import.ts";
import type { UserData } from "./sources/source.ts";

export interface ImportOptions {
  verified?: boolean;
  dropBadHashes?: boolean;
}

export interface UserResult {
  user?: ImportedUser;
  /** Why the user is rejected. */
  reason?: string;
  /** What is not imported with the user. */
  notes: string[];
}

export function reject(reason: string): UserResult {
  return { reason, notes: [] };
}

/** `hashLocation` is appended to an error about the hash, if the hash came from another row. */
export function toUser(email: string, data: UserData, hashLocation: string, options: ImportOptions): UserResult {
  const { notes = [], expects = {}, usesFactor, identities, password, username, totp, ...rest } = data;
  if (password?.algorithm === "unusable") {
    if (!options.dropBadHashes) return reject(`${password.why}${hashLocation}`);
    notes.push(`the password is left behind: ${password.why}${hashLocation}`);
  }
  for (const what of ["password", "totp", "identities"] as const) {
    if (expects[what] && !data[what]) notes.push(expects[what]);
  }
  const user: ImportedUser = {
    ...rest,
    email,
    emailVerified: Boolean(options.verified || data.emailVerified),
    // Systems that require a username often fill it with the email address.
    username: username && normalizeText(username) !== normalizeText(email) ? username : undefined,
    password: password?.algorithm === "unusable" ? undefined : password,
    identities: identities?.length ? identities : undefined,
    totp: usesFactor === false ? undefined : totp,
  };
  const size = Buffer.byteLength(JSON.stringify(user));
  if (size > MAX_ROW_BYTES) return reject(`it has ${size} bytes, and the limit for a user is ${MAX_ROW_BYTES}`);
  return { user, notes };
}
