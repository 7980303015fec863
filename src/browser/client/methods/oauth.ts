import type { App, Asking, ConsentRequest } from "../../../protocol/oauth-shapes.ts";
import type { Api } from "../api.ts";

export function oauthMethods(api: Api) {
  return {
    /**
     * Returns what an OAuth client is requesting and the next step, without consuming the request. `request` comes from
     * the consent page's URL fragment.
     */
    inspectConsent: (request: string): Promise<ConsentRequest> => api.call("POST", "/oauth/request", { request }),

    /** Allows or denies a request, and consumes it. Returns the URL that takes the result back to the OAuth client. */
    async answerConsent({ request, allow }: { request: string; allow: boolean }): Promise<string> {
      return (await api.call<{ url: string }>("POST", "/oauth/consent", { request, allow })).url;
    },

    /** Returns what the device that shows this code is requesting, without consuming the code. */
    inspectDevice: (userCode: string): Promise<Asking> => api.call("POST", "/oauth/device/request", { userCode }),

    /** Allows or denies a device's request. */
    answerDevice: ({ userCode, allow }: { userCode: string; allow: boolean }): Promise<void> =>
      api.act("POST", "/oauth/device/consent", { userCode, allow }),

    /** Lists the apps that the user has allowed, newest first. */
    async apps(): Promise<App[]> {
      return (await api.call<{ apps: App[] }>("GET", "/apps")).apps;
    },

    /** Withdraws the user's consent for an app and revokes its tokens. */
    removeApp: (id: string): Promise<void> => api.act("DELETE", `/apps/${encodeURIComponent(id)}`),

    /** Returns a JWT for one of `OAUTH_RESOURCES`. It is valid for 60 seconds and cannot be revoked. */
    async jwt({ audience }: { audience: string }): Promise<string> {
      return (await api.call<{ jwt: string }>("POST", "/jwt", { audience })).jwt;
    },
  };
}
