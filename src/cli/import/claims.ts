/**
 * If several users have the same username or provider account, the first one gets it. The Worker cannot decide this,
 * because it handles several requests at once, and stores nothing in a dry run.
 */
import { canonicalUsername } from "../../protocol/username.ts";
import { type Place, showPlace } from "./gather.ts";
import { createSpool } from "./spool.ts";
import type { Verdict } from "./user.ts";

export function createClaims() {
  const claims = createSpool<[key: string, place: Place]>(([key]) => [key]);

  /** Removes the username and the provider accounts that an earlier user already has. */
  function withFreeParts(result: Verdict, place: Place): Verdict {
    if (!result.user) return result;
    const [user, notes] = [{ ...result.user }, [...result.notes]];

    function claim(what: string, key: string): boolean {
      const [earlier] = claims.find(key, -1);
      if (earlier) notes.push(`${what} is left behind: the user at ${showPlace(earlier[1])} has the same`);
      else claims.add([key, place]);
      return !earlier;
    }

    // The Worker itself drops and reports a username that is invalid, or whose user is not verified.
    const username = user.emailVerified && user.username && canonicalUsername(user.username);
    if (username && !claim("the username", username)) user.username = undefined;
    user.identities &&= user.identities.filter(({ provider, subject }) =>
      claim(`the link to ${provider}`, `${provider} ${subject}`),
    );
    return { user, notes };
  }

  return { withFreeParts, close: claims.close };
}
