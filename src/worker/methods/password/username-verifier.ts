/**
 * A username's verifier is an ordinary one, then a space and the username. It has the row salt of the address's
 * verifier, and counts only beside that one. So any code that replaces or clears a password has ended both.
 */
import { makeVerifier, rowSaltOf, type VerifierKeys } from "../../base/crypto/verifier.ts";
import type { FullUser } from "../../base/store/users.ts";

/** `verifier` is the address's, as it will be stored. Null if any of the three is missing. */
export async function makeUsernameVerifier(
  keys: VerifierKeys,
  { username, verifier }: Pick<FullUser, "username" | "verifier">,
  hash: string | undefined,
): Promise<string | null> {
  if (!username || !verifier || !hash) return null;
  return `${await makeVerifier(keys, hash, rowSaltOf(verifier))} ${username}`;
}

export function usernameVerifierOf(user: FullUser | undefined): string | undefined {
  const [verifier, username] = user?.usernameVerifier?.split(" ") ?? [];
  const isTied = rowSaltOf(verifier) === rowSaltOf(user?.verifier);
  return isTied && username === user?.username ? verifier : undefined;
}
