import type { AccountExport, EventPage, ListedSession, OwnAccount, User } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";

/** An omitted field is left unchanged. `null` or `""` clears it. */
export type ProfileChange = Partial<Pick<User, "name" | "locale" | "timezone">>;

export function accountMethods(api: Api) {
  return {
    /** Returns the user and their sign-in methods. Unlike `session`, it works before the email address is verified. */
    account: (): Promise<OwnAccount> => api.call("GET", "/account"),

    /** Changes the user's name, locale or time zone, and returns the updated user. */
    async updateProfile({ name, locale, timezone }: ProfileChange): Promise<User> {
      return (await api.call<{ user: User }>("PATCH", "/account", { name, locale, timezone })).user;
    },

    /** Lists the user's sessions. */
    async sessions(): Promise<ListedSession[]> {
      return (await api.call<{ sessions: ListedSession[] }>("GET", "/sessions")).sessions;
    },

    /** Revokes a session. `handle` is its public id, as listed by `sessions`. */
    endSession: (handle: string): Promise<void> => api.act("DELETE", `/sessions/${encodeURIComponent(handle)}`),

    /** Lists the user's security events, newest first. Pass a page's `cursor` to get the next page. */
    events: ({ cursor }: { cursor?: string | null } = {}): Promise<EventPage> =>
      api.call("GET", cursor ? `/events?${new URLSearchParams({ cursor })}` : "/events"),

    /** Returns an export of the user's data. */
    exportAccount: (): Promise<AccountExport> => api.call("GET", "/account/export"),

    /** Deletes the account and removes the stored key. */
    async deleteAccount(): Promise<void> {
      await api.act("DELETE", "/account");
      api.keys.set(null);
    },
  };
}
