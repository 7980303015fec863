import type { Config, InboxMessage } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";

export function serviceMethods(api: Api) {
  return {
    /** Resolves if the service's settings and database schema are valid, and rejects otherwise. */
    health: (): Promise<void> => api.act("GET", "/health"),

    /** Returns the public settings: app name, providers, features and password parameters. */
    config: (): Promise<Config> => api.call("GET", "/config"),

    /** Lists the emails that a development server has captured, newest first. */
    async devInbox({ to }: { to?: string } = {}): Promise<InboxMessage[]> {
      const path = to ? `/dev/inbox?${new URLSearchParams({ to })}` : "/dev/inbox";
      return (await api.call<{ messages: InboxMessage[] }>("GET", path)).messages;
    },
  };
}
