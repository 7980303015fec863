import type { ApiKey, NewApiKey } from "../../../protocol/oauth-shapes.ts";
import type { Api } from "../api.ts";

export interface KeyRequest {
  name: string;
  scopes?: readonly string[];
  /** The id or slug of the one organisation that the key is for. */
  org?: string;
  /** From 1 to 366. By default, 90. */
  expiresInDays?: number;
}

export function apiKeyMethods(api: Api) {
  return {
    /** This user's API keys, newest first, without their tokens. */
    async keys(): Promise<ApiKey[]> {
      return (await api.call<{ keys: ApiKey[] }>("GET", "/keys")).keys;
    },

    /** Makes an API key. Only this reply has its `token`. */
    createKey: ({ name, scopes, org, expiresInDays }: KeyRequest): Promise<NewApiKey> =>
      api.call("POST", "/keys", { name, scopes, org, expiresInDays }),

    removeKey: (id: string): Promise<void> => api.act("DELETE", `/keys/${encodeURIComponent(id)}`),
  };
}
