import { normalizeText } from "./email.ts";

/**
 * Returns the canonical form of a username, or `undefined` if the input is not valid. A username has no `@`, so it
 * cannot be mistaken for an email address. The result salts a password hash, so changing what this returns would lock
 * users out.
 *
 * @example canonicalUsername(" Ann.B ") // "ann.b"
 */
export function canonicalUsername(input: string): string | undefined {
  const username = input.length > 1024 ? "" : normalizeText(input);
  return /^[a-z0-9._-]{3,32}$/.test(username) ? username : undefined;
}
