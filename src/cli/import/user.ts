/** From all that a user's rows say to the one shape that the Worker takes. */
import { normalizeText } from "../../protocol/email.ts";
import { type ImportedUser, MAX_ROW_BYTES } from "../../protocol/import.ts";
import type { Facts } from "./sources/source.ts";

export interface Choices {
  verified?: boolean;
  dropBadHashes?: boolean;
}

export interface Verdict {
  user?: ImportedUser;
  /** Why there is no user. */
  reason?: string;
  /** What the user leaves behind. */
  notes: string[];
}

export function refuse(reason: string): Verdict {
  return { reason, notes: [] };
}

/** `hashPlace` follows a complaint about the hash, if that came from another row. */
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
    // Systems that must have a username often fill it with the address.
    username: username && normalizeText(username) !== normalizeText(email) ? username : undefined,
    password: password?.algorithm === "unusable" ? undefined : password,
    identities: identities?.length ? identities : undefined,
    totp: usesFactor === false ? undefined : totp,
  };
  const size = Buffer.byteLength(JSON.stringify(user));
  return size > MAX_ROW_BYTES
    ? refuse(`it takes ${size} bytes, and a user may take ${MAX_ROW_BYTES}`)
    : { user, notes };
}
