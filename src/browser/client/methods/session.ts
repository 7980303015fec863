import type { CurrentSession } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { hasCode } from "../error.ts";

export function sessionMethods(api: Api) {
  return {
    /** Who is signed in, or `null`. It rejects with `email_unverified` or `second_factor_missing` while that is so. */
    async session(): Promise<CurrentSession | null> {
      const key = api.keys.get();
      if (!key) return null;
      try {
        return await api.call<CurrentSession>("GET", "/session");
      } catch (error) {
        if (!hasCode(error, "unauthenticated")) throw error;
        // The refusal took the key that was sent. One that is left came from a sign-in in the meantime.
        return api.keys.get() ? api.call<CurrentSession>("GET", "/session") : null;
      }
    },

    /** Ends this sign-in. If the call fails the key stays, since the sign-in does too: try again. */
    async logout(): Promise<void> {
      await api.act("POST", "/logout");
      api.keys.set(null);
    },

    /** Ends every sign-in and emailed link of this user. */
    async logoutEverywhere(): Promise<void> {
      await api.act("POST", "/logout/everywhere");
      api.keys.set(null);
    },
  };
}
