/**
 * Of the users with one username, or one account at a provider, the first gets it. The Worker cannot judge that:
 * it sees several requests at once, and in a dry run it remembers none.
 */
import { canonicalUsername } from "../../protocol/username.ts";
import { type Place, showPlace } from "./gather.ts";
import { createSpool } from "./spool.ts";
import type { Verdict } from "./user.ts";

export function createClaims() {
  const claims = createSpool<[key: string, place: Place]>(([key]) => [key]);

  /** The user, less what an earlier one has. */
  function withFreeParts(verdict: Verdict, place: Place): Verdict {
    if (!verdict.user) return verdict;
    const [user, notes] = [{ ...verdict.user }, [...verdict.notes]];

    function claim(what: string, key: string): boolean {
      const [earlier] = claims.find(key, -1);
      if (earlier) notes.push(`${what} is left behind: the user at ${showPlace(earlier[1])} has the same`);
      else claims.add([key, place]);
      return !earlier;
    }

    // The Worker leaves out, and names, a username that is not valid or whose user is not verified.
    const username = user.emailVerified && user.username && canonicalUsername(user.username);
    if (username && !claim("the username", username)) user.username = undefined;
    user.identities &&= user.identities.filter(({ provider, subject }) =>
      claim(`the link to ${provider}`, `${provider} ${subject}`),
    );
    return { user, notes };
  }

  return { withFreeParts, close: claims.close };
}
