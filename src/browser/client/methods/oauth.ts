import type { App, Asking, ConsentRequest } from "../../../protocol/oauth-shapes.ts";
import type { Api } from "../api.ts";

export function oauthMethods(api: Api) {
  return {
    /** What an app asks for, and the next step. `request` is from the consent page's fragment. It spends nothing. */
    inspectConsent: (request: string): Promise<ConsentRequest> => api.call("POST", "/oauth/request", { request }),

    /** Spends the request, and gives the URL that takes the answer to the app. */
    async answerConsent({ request, allow }: { request: string; allow: boolean }): Promise<string> {
      return (await api.call<{ url: string }>("POST", "/oauth/consent", { request, allow })).url;
    },

    /** What the device that shows this code asks for. It spends nothing. */
    inspectDevice: (userCode: string): Promise<Asking> => api.call("POST", "/oauth/device/request", { userCode }),

    answerDevice: ({ userCode, allow }: { userCode: string; allow: boolean }): Promise<void> =>
      api.act("POST", "/oauth/device/consent", { userCode, allow }),

    /** The apps that this user has allowed, newest first. */
    async apps(): Promise<App[]> {
      return (await api.call<{ apps: App[] }>("GET", "/apps")).apps;
    },

    /** Withdraws the consent to an app, and ends its tokens. */
    removeApp: (id: string): Promise<void> => api.act("DELETE", `/apps/${encodeURIComponent(id)}`),

    /** A signed token for one of `OAUTH_RESOURCES`. It lasts 60 seconds, and no revocation ends it sooner. */
    async jwt({ audience }: { audience: string }): Promise<string> {
      return (await api.call<{ jwt: string }>("POST", "/jwt", { audience })).jwt;
    },
  };
}
