import type { AccountExport, EventPage, ListedSession, OwnAccount, User } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";

/** A field that is left out stays; `null` or `""` clears it. */
export type ProfileChange = Partial<Pick<User, "name" | "locale" | "timezone">>;

export function accountMethods(api: Api) {
  return {
    /** The user and their ways of signing in. Unlike `session`, it works before the address is confirmed. */
    account: (): Promise<OwnAccount> => api.call("GET", "/account"),

    async updateProfile({ name, locale, timezone }: ProfileChange): Promise<User> {
      return (await api.call<{ user: User }>("PATCH", "/account", { name, locale, timezone })).user;
    },

    async sessions(): Promise<ListedSession[]> {
      return (await api.call<{ sessions: ListedSession[] }>("GET", "/sessions")).sessions;
    },

    /** Ends one of the sign-ins that `sessions` lists. */
    endSession: (handle: string): Promise<void> => api.act("DELETE", `/sessions/${encodeURIComponent(handle)}`),

    /** Security events, newest first. Pass a page's `cursor` for the next page. */
    events: ({ cursor }: { cursor?: string | null } = {}): Promise<EventPage> =>
      api.call("GET", cursor ? `/events?${new URLSearchParams({ cursor })}` : "/events"),

    exportAccount: (): Promise<AccountExport> => api.call("GET", "/account/export"),

    async deleteAccount(): Promise<void> {
      await api.act("DELETE", "/account");
      api.keys.set(null);
    },
  };
}
