import * as z from "zod/mini";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { next, remember, tokenRef } from "../../../protocol/fields.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { safeNext } from "../../../protocol/next.ts";
import { SignedIn, Success } from "../../../protocol/shapes.ts";
import { logFailure } from "../../base/log.ts";
import type { RequestContext } from "../../base/service.ts";
import { limitWrites, spendIdToken } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";
import { removeCredential } from "../../core/users/credentials.ts";
import { requireSession } from "../../http/guard.ts";
import { readText } from "../../http/input.ts";
import { type Route, route, SUCCESS } from "../../http/route.ts";
import { profileFromIdToken } from "./id-token-login.ts";
import { linkProfile, signInWithProfile } from "./identity.ts";
import type { Provider } from "./provider.ts";
import { deleteIdentity } from "./store.ts";
import { finishTrip, returnFromTrip, startTrip } from "./trip.ts";

export const startOpenId = route({
  method: "POST",
  path: "/openid/:provider/start",
  level: "public",
  summary: "Begin a trip to a provider. With `link`, which needs level `fresh`, it links instead of signing in.",
  body: z.object({ next, remember, link: z.optional(z.boolean()) }),
  reply: z.object({ url: z.string() }),
  async handle(c, { params, body }) {
    const provider = providerNamed(c, params.provider);
    const linkFor = body.link ? (await requireSession(c, "fresh")).token.id : undefined;
    return {
      url: await startTrip(c, provider, { remember: body.remember, next: safeNext(body.next, c.settings), linkFor }),
    };
  },
});

export const openIdCallback = callback("GET");
export const openIdPostedCallback = callback("POST");

function callback(method: "GET" | "POST"): Route {
  return route({
    method,
    path: "/openid/:provider/callback",
    level: "public",
    summary: "Take the provider's answer, and send the browser on to the finish page.",
    // The handler applies the limit, so that its refusal reaches the page too.
    limited: false,
    UNSAFE_anyOrigin: true,
    reply: "redirect",
    async handle(c, { params }) {
      const finish = `${c.settings.publicUrl}${PAGES_PATH}/finish`;
      try {
        await limitWrites(c, networkOf(c.ip));
        const answer = method === "GET" ? new URL(c.request.url).search : await readText(c.request);
        const { id, key } = await returnFromTrip(c, providerNamed(c, params.provider), new URLSearchParams(answer));
        return `${finish}#id=${id}&key=${key}`;
      } catch (error) {
        // A person is looking at this reply, so a refusal goes to the page as well.
        if (!(error instanceof ApiError)) throw error;
        if (error.cause) logFailure(`A provider's callback ended in ${error.code}`, error);
        return `${finish}#error=${error.code}`;
      }
    },
  });
}

export const finishOpenId = route({
  method: "POST",
  path: "/openid/finish",
  level: "public",
  summary: "Finish a trip in the browser that began it: sign in, or link.",
  body: z.object(tokenRef),
  reply: SignedIn,
  async handle(c, { body }) {
    const { trip, profile } = await finishTrip(c, body);
    if (!trip.linkFor) return signInWithProfile(c, profile, trip.remember, trip.next);
    return { ...(await linkProfile(c, trip.linkFor, profile)), next: trip.next };
  },
});

export const loginWithIdToken = route({
  method: "POST",
  path: "/login/:provider",
  level: "public",
  summary: "Sign in with an ID token that the app got from the provider itself. Each works once.",
  body: z.object({ idtoken: z.string().check(z.trim()), nonce: z.optional(z.string()), remember }),
  reply: SignedIn,
  async handle(c, { params, body }) {
    const provider = providerNamed(c, params.provider);
    if (!provider.idTokenLogin) throw new ApiError("not_found", { message: "Set idTokenLogin for this provider." });
    const profile = await profileFromIdToken(provider, body.idtoken, body.nonce).catch((error: unknown) => {
      throw isApiError(error, "provider_refused") ? wrongIdToken(error.cause) : error;
    });
    if (!(await spendIdToken(c, body.idtoken))) throw wrongIdToken(`${provider.id}: an ID token came a second time`);
    return signInWithProfile(c, profile, body.remember);
  },
});

export const unlinkIdentity = route({
  method: "DELETE",
  path: "/identities/:provider",
  level: "fresh",
  summary: "Unlink a provider, unless it is the last way to sign in.",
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

function providerNamed({ settings }: RequestContext, id: string): Provider {
  const provider = settings.providers.get(id);
  if (!provider) throw new ApiError("not_found", { message: "No such provider is set up. GET /config lists them." });
  return provider;
}

function wrongIdToken(cause: unknown): ApiError {
  return new ApiError("invalid_credentials", { reason: "wrongIdToken", field: "idtoken", cause });
}
