import type { ApiKey, NewApiKey } from "../../../protocol/oauth-shapes.ts";
import type { Api } from "../api.ts";

export interface KeyRequest {
  name: string;
  scopes?: readonly string[];
  /** Limits the API key to one organisation, given by id or slug. */
  org?: string;
  /** From 1 to 366. Defaults to 90. */
  expiresInDays?: number;
}

export function apiKeyMethods(api: Api) {
  return {
    /** Lists the user's API keys, newest first, without their tokens. */
    async keys(): Promise<ApiKey[]> {
      return (await api.call<{ keys: ApiKey[] }>("GET", "/keys")).keys;
    },

    /** Creates an API key. Its `token` is returned only this once. */
    createKey: ({ name, scopes, org, expiresInDays }: KeyRequest): Promise<NewApiKey> =>
      api.call("POST", "/keys", { name, scopes, org, expiresInDays }),

    /** Revokes an API key. */
    removeKey: (id: string): Promise<void> => api.act("DELETE", `/keys/${encodeURIComponent(id)}`),
  };
}
