import type { CurrentSession } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { hasCode } from "../error.ts";

export function sessionMethods(api: Api) {
  return {
    /**
     * Returns the current session and its user, or `null` if nobody is signed in. Rejects with `email_unverified` or
     * `second_factor_missing` if the user still has to complete that step.
     */
    async session(): Promise<CurrentSession | null> {
      const key = api.keys.get();
      if (!key) return null;
      try {
        return await api.call<CurrentSession>("GET", "/session");
      } catch (error) {
        if (!hasCode(error, "unauthenticated")) throw error;
        // The 401 removed the key that was sent. If a key is stored now, it is from a newer sign-in, so try again.
        return api.keys.get() ? api.call<CurrentSession>("GET", "/session") : null;
      }
    },

    /** Signs out. If the call fails, the key is kept because the session may still be valid, so try again. */
    async logout(): Promise<void> {
      await api.act("POST", "/logout");
      api.keys.set(null);
    },

    /** Revokes all of the user's sessions and emailed links. */
    async logoutEverywhere(): Promise<void> {
      await api.act("POST", "/logout/everywhere");
      api.keys.set(null);
    },
  };
}
