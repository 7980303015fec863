/** The three steps of a provider login: start, callback and finish. No account is changed before the last step. */

import { ApiError, orUnavailable } from "../../../protocol/api-error.ts";
import { API_PATH } from "../../../protocol/names.ts";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import { type Cookie, cookieNamed, readCookie, setCookie } from "../../core/sessions/cookie.ts";
import type { TokenRef } from "../../core/tokens/kinds.ts";
import { callObject, stubFor } from "../../core/tokens/stubs.ts";
import { createAuthorizationUrl, profileFromCallback } from "./flow.ts";
import type { OpenIdToken, ProviderLogin } from "./openid-token.ts";
import type { Profile, Provider } from "./provider.ts";

declare module "../../base/env.ts" {
  interface Env {
    OPENID_TOKENS: DurableObjectNamespace<OpenIdToken>;
  }
}

const LOGIN_SECONDS = 600;

/** Returns the provider's authorization URL, and binds the login to this browser with a cookie. */
export async function startLogin(
  c: RequestContext,
  provider: Provider,
  options: Pick<ProviderLogin, "remember" | "next" | "linkFor">,
): Promise<string> {
  const id = c.env.OPENID_TOKENS.newUniqueId();
  const key = randomKey();
  const browserSecret = randomKey();
  const login = { ...options, provider: provider.id, verifier: randomKey(), nonce: randomKey() };
  const url = await createAuthorizationUrl(provider, {
    ...login,
    redirectUri: redirectUri(c, provider),
    state: `${id}.${key}`,
  });
  const keyDigest = await sha256(key);
  const browserDigest = await sha256(browserSecret);
  await orUnavailable(() =>
    callObject(c.env.OPENID_TOKENS, `${id}`, (stub) =>
      stub.create(login, keyDigest, browserDigest, Date.now() + LOGIN_SECONDS * 1000),
    ),
  );
  setCookie(c, loginCookie(c, `${id}`), browserSecret, LOGIN_SECONDS);
  return url.href;
}

/**
 * Redeems the provider's response, and returns the id and key that finish the login. The key is new, because both
 * the provider and whoever started the login know the key in `state`.
 *
 * The login cookie is not checked here, because a callback that is posted from another site carries no cookies.
 */
export async function handleCallback(
  c: RequestContext,
  provider: Provider,
  callback: URLSearchParams,
): Promise<TokenRef> {
  const [id = "", stateKey = ""] = callback.get("state")?.split(".") ?? [];
  const stub = stubFor(c.env.OPENID_TOKENS, id);
  const stateDigest = await sha256(stateKey);
  const login = stub && (await orUnavailable(async () => stub.takeCallback(stateDigest, provider.id)));
  if (!stub || !login) throw invalidLoginError();
  try {
    const profile = await profileFromCallback(provider, callback, { ...login, redirectUri: redirectUri(c, provider) });
    const key = randomKey();
    const keyDigest = await sha256(key);
    await orUnavailable(() =>
      callObject(c.env.OPENID_TOKENS, id, (freshStub) => freshStub.keepProfile(profile, keyDigest)),
    );
    return { id, key };
  } catch (error) {
    await Promise.allSettled([stub.destroy()]);
    throw error;
  }
}

/** Consumes the login, if this browser both started it (the cookie) and received its callback (the key). */
export async function finishLogin(
  c: RequestContext,
  { id, key }: TokenRef,
): Promise<{ login: ProviderLogin; profile: Profile }> {
  const stub = stubFor(c.env.OPENID_TOKENS, id);
  const browserSecret = stub && readCookie(c.request.headers.get("Cookie"), loginCookie(c, id));
  if (!stub || !browserSecret) throw invalidLoginError();
  const keyDigest = await sha256(key);
  const browserDigest = await sha256(browserSecret);
  const finished = await orUnavailable(async () => stub.spend(keyDigest, browserDigest));
  if (!finished) throw invalidLoginError();
  setCookie(c, loginCookie(c, id), "", 0);
  return { login: finished.trip, profile: finished.profile };
}

/** Each login has its own cookie, so that logins in two tabs do not overwrite each other. */
function loginCookie({ settings }: RequestContext, id: string): Cookie {
  return cookieNamed(settings, `splitkey-trip-${id.slice(0, 12)}`);
}

function redirectUri({ settings }: RequestContext, provider: Provider): string {
  return `${settings.publicUrl}${API_PATH}/openid/${provider.id}/callback`;
}

function invalidLoginError(): ApiError {
  return new ApiError("invalid_link", { reason: "challengeOver" });
}
