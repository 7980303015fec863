import { normalizeText } from "./email.ts";

/**
 * The one form of a username, or `undefined` if the text is none. Having no `@`, it is never an address.
 * It salts a password hash: a change to what this returns locks people out.
 *
 * @example canonicalUsername(" Ann.B ") // "ann.b"
 */
export function canonicalUsername(typed: string): string | undefined {
  const username = typed.length > 1024 ? "" : normalizeText(typed);
  return /^[a-z0-9._-]{3,32}$/.test(username) ? username : undefined;
}
