import type { ApiKey, NewApiKey, TokenVerdict } from "../../../protocol/oauth-shapes.ts";
import type { Api } from "../api.ts";

export interface KeyRequest {
  name: string;
  scopes?: readonly string[];
  /** From 1 to 366. By default, 90. */
  expiresInDays?: number;
}

export interface TokenQuestion {
  token: string;
  /** An access token passes only if this is one of its own. */
  resource?: string;
  scopes?: readonly string[];
}

export function apiKeyMethods(api: Api) {
  return {
    /** This user's API keys, newest first, without their tokens. */
    async keys(): Promise<ApiKey[]> {
      return (await api.call<{ keys: ApiKey[] }>("GET", "/keys")).keys;
    },

    /** Makes an API key. Only this reply has its `token`. */
    createKey: ({ name, scopes, expiresInDays }: KeyRequest): Promise<NewApiKey> =>
      api.call("POST", "/keys", { name, scopes, expiresInDays }),

    removeKey: (id: string): Promise<void> => api.act("DELETE", `/keys/${encodeURIComponent(id)}`),

    /** Judges an API key or an access token. It needs no sign-in, and `user` holds only what the scopes allow. */
    verifyToken: ({ token, resource, scopes }: TokenQuestion): Promise<TokenVerdict> =>
      api.call("POST", "/verify/token", { token, resource, scopes }),
  };
}
