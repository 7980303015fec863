/**
 * A username's verifier is an ordinary verifier, followed by a space and the username. It shares its row salt with the
 * email address's verifier, and is valid only while the two salts are equal. So any code that replaces or clears the
 * email address's verifier also disables the username's.
 */
import { makeVerifier, rowSaltOf, type VerifierKeys } from "../../base/crypto/verifier.ts";
import type { FullUser } from "../../base/store/users.ts";

/** `verifier` is the email address's verifier, as it will be stored. Returns null if any of the three inputs is missing. */
export async function makeUsernameVerifier(
  keys: VerifierKeys,
  { username, verifier }: Pick<FullUser, "username" | "verifier">,
  hash: string | undefined,
): Promise<string | null> {
  if (!username || !verifier || !hash) return null;
  return `${await makeVerifier(keys, hash, rowSaltOf(verifier))} ${username}`;
}

/** Returns `undefined` if the stored verifier belongs to an earlier password or username. */
export function getUsernameVerifier(user: FullUser | undefined): string | undefined {
  const [verifier, username] = user?.usernameVerifier?.split(" ") ?? [];
  const hasSameRowSalt = rowSaltOf(verifier) === rowSaltOf(user?.verifier);
  return hasSameRowSalt && username === user?.username ? verifier : undefined;
}
