import * as z from "zod/mini";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { next, remember, tokenRef } from "../../../protocol/fields.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { safeNext } from "../../../protocol/next.ts";
import { SignedIn, Success } from "../../../protocol/shapes.ts";
import { logFailure } from "../../base/log.ts";
import type { RequestContext } from "../../base/service.ts";
import { limitWrites } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";
import { removeCredential } from "../../core/users/credentials.ts";
import { requireSession } from "../../http/guard.ts";
import { readText } from "../../http/input.ts";
import { type Route, route, SUCCESS } from "../../http/route.ts";
import { consumeIdToken, profileFromIdToken } from "./id-token-login.ts";
import { linkProfile, signInWithProfile } from "./identity.ts";
import { finishLogin, handleCallback, startLogin } from "./login.ts";
import type { Provider } from "./provider.ts";
import { deleteIdentity } from "./store.ts";

export const startOpenId = route({
  method: "POST",
  path: "/openid/:provider/start",
  level: "public",
  summary:
    "Start a provider login. With `link`, which needs level `fresh`, it links the identity instead of signing in.",
  body: z.object({ next, remember, link: z.optional(z.boolean()) }),
  reply: z.object({ url: z.string() }),
  async handle(c, { params, body }) {
    const provider = requireProvider(c, params.provider);
    const linkFor = body.link ? (await requireSession(c, "fresh")).token.id : undefined;
    const options = { remember: body.remember, next: safeNext(body.next, c.settings), linkFor };
    return { url: await startLogin(c, provider, options) };
  },
});

export const openIdCallback = callbackRoute("GET");
export const openIdPostedCallback = callbackRoute("POST");

function callbackRoute(method: "GET" | "POST"): Route {
  return route({
    method,
    path: "/openid/:provider/callback",
    level: "public",
    summary: "Receive the provider's response, and redirect the browser to the finish page.",
    // The handler applies the rate limit itself, so that this error is also shown on the finish page.
    limited: false,
    UNSAFE_anyOrigin: true,
    reply: "redirect",
    async handle(c, { params }) {
      const finishUrl = `${c.settings.publicUrl}${PAGES_PATH}/finish`;
      try {
        await limitWrites(c, networkOf(c.ip));
        const query = method === "GET" ? new URL(c.request.url).search : await readText(c.request);
        const { id, key } = await handleCallback(c, requireProvider(c, params.provider), new URLSearchParams(query));
        return `${finishUrl}#id=${id}&key=${key}`;
      } catch (error) {
        // This is a browser navigation, so an error is also sent to the finish page instead of being returned as JSON.
        if (!(error instanceof ApiError)) throw error;
        if (error.cause) logFailure(`A provider's callback ended in ${error.code}`, error);
        return `${finishUrl}#error=${error.code}`;
      }
    },
  });
}

export const finishOpenId = route({
  method: "POST",
  path: "/openid/finish",
  level: "public",
  summary: "Finish a provider login in the browser that started it, by signing in or linking the identity.",
  body: z.object(tokenRef),
  reply: SignedIn,
  async handle(c, { body }) {
    const { login, profile } = await finishLogin(c, body);
    if (!login.linkFor) return signInWithProfile(c, profile, login.remember, login.next);
    return { ...(await linkProfile(c, login.linkFor, profile)), next: login.next };
  },
});

export const loginWithIdToken = route({
  method: "POST",
  path: "/login/:provider",
  level: "public",
  summary: "Sign in with an ID token that the app got from the provider itself. Each ID token works only once.",
  body: z.object({ idtoken: z.string().check(z.trim()), nonce: z.optional(z.string()), remember }),
  reply: SignedIn,
  async handle(c, { params, body }) {
    const provider = requireProvider(c, params.provider);
    if (!provider.idTokenLogin) throw new ApiError("not_found", { message: "Set idTokenLogin for this provider." });
    const profile = await profileFromIdToken(provider, body.idtoken, body.nonce).catch((error: unknown) => {
      throw isApiError(error, "provider_refused") ? wrongIdToken(error.cause) : error;
    });
    if (!(await consumeIdToken(c, body.idtoken))) throw wrongIdToken(`${provider.id}: an ID token came a second time`);
    return signInWithProfile(c, profile, body.remember);
  },
});

export const unlinkIdentity = route({
  method: "DELETE",
  path: "/identities/:provider",
  level: "fresh",
  summary: "Unlink a provider, unless it is the user's last sign-in method.",
  reply: Success,
  async handle(c, { user, params: { provider } }) {
    await removeCredential(c, user, {
      method: `openid:${provider}`,
      remove: deleteIdentity(user.uid, provider),
      events: [{ type: "identity_unlinked", reason: provider }],
    });
    return SUCCESS;
  },
});

function requireProvider({ settings }: RequestContext, id: string): Provider {
  const provider = settings.providers.get(id);
  if (!provider) throw new ApiError("not_found", { message: "No such provider is set up. GET /config lists them." });
  return provider;
}

function wrongIdToken(cause: unknown): ApiError {
  return new ApiError("invalid_credentials", { reason: "wrongIdToken", field: "idtoken", cause });
}
