import type { SignedIn } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readLink } from "../input.ts";
import type { Next, Remember } from "./options.ts";

export function providerMethods(api: Api) {
  async function start(provider: string, body: object): Promise<string> {
    return (await api.call<{ url: string }>("POST", `/openid/${encodeURIComponent(provider)}/start`, body)).url;
  }

  return {
    /** Starts a provider login. Returns the URL to send the browser to. */
    startProviderLogin: ({ provider, next, remember }: { provider: string } & Next & Remember): Promise<string> =>
      start(provider, { next, remember }),

    /** Starts linking a provider to the signed-in account. Returns the URL to send the browser to. */
    startProviderLink: ({ provider, next }: { provider: string } & Next): Promise<string> =>
      start(provider, { next, link: true }),

    /** Completes a provider login or link. `link` is the URL that the browser was redirected back to. */
    finishProvider: async ({ link }: { link: Link }): Promise<SignedIn> => api.signIn("/openid/finish", readLink(link)),

    /** Signs in with an ID token from a provider's own button or SDK. */
    loginWithIdToken(input: { provider: string; idToken: string; nonce?: string } & Remember): Promise<SignedIn> {
      const { provider, idToken, nonce, remember } = input;
      return api.signIn(`/login/${encodeURIComponent(provider)}`, { idtoken: idToken, nonce, remember });
    },

    /** Removes a linked provider from the user's account. */
    unlinkProvider: (provider: string): Promise<void> =>
      api.act("DELETE", `/identities/${encodeURIComponent(provider)}`),
  };
}
