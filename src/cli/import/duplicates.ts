/**
 * If several users have the same username or provider account, the first one gets it. The Worker cannot decide this,
 * because it handles several requests at once, and stores nothing in a dry run.
 */
import { canonicalUsername } from "../../protocol/username.ts";
import { formatLocation, type RowLocation } from "./read-rows.ts";
import { createSpool } from "./spool.ts";
import type { UserResult } from "./user.ts";

export function createDuplicateFilter() {
  const reserved = createSpool<[key: string, location: RowLocation]>(([key]) => [key]);

  /** Removes the username and the provider accounts that an earlier user already has. */
  function removeDuplicates(result: UserResult, location: RowLocation): UserResult {
    if (!result.user) return result;
    const [user, notes] = [{ ...result.user }, [...result.notes]];

    function reserve(what: string, key: string): boolean {
      const [earlier] = reserved.find(key, -1);
      if (earlier) notes.push(`${what} is left behind: the user at ${formatLocation(earlier[1])} has the same`);
      else reserved.add([key, location]);
      return !earlier;
    }

    // The Worker itself drops and reports a username that is invalid, or whose user is not verified.
    const username = user.emailVerified && user.username && canonicalUsername(user.username);
    if (username && !reserve("the username", username)) user.username = undefined;
    user.identities &&= user.identities.filter(({ provider, subject }) =>
      reserve(`the link to ${provider}`, `${provider} ${subject}`),
    );
    return { user, notes };
  }

  return { removeDuplicates, close: reserved.close };
}
