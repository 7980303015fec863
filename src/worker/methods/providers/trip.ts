/** One trip to a provider, in three steps: away, back, finished. Only the last one touches an account. */

import { ApiError, orUnavailable } from "../../../protocol/api-error.ts";
import { API_PATH } from "../../../protocol/names.ts";
import { randomKey, sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import { type Cookie, cookieNamed, readCookie, setCookie } from "../../core/sessions/cookie.ts";
import type { TokenRef } from "../../core/tokens/kinds.ts";
import { callObject, stubFor } from "../../core/tokens/stubs.ts";
import { authorizationUrl, redeemCallback } from "./flow.ts";
import type { OpenIdToken, TripData } from "./openid-token.ts";
import type { Profile, Provider } from "./provider.ts";

declare module "../../base/env.ts" {
  interface Env {
    OPENID_TOKENS: DurableObjectNamespace<OpenIdToken>;
  }
}

const TRIP_SECONDS = 600;

/** Returns the provider's URL, and ties the trip to this browser with a cookie. */
export async function startTrip(
  c: RequestContext,
  provider: Provider,
  wishes: Pick<TripData, "remember" | "next" | "linkFor">,
): Promise<string> {
  const id = c.env.OPENID_TOKENS.newUniqueId();
  const [key, browserSecret] = [randomKey(), randomKey()];
  const trip = { ...wishes, provider: provider.id, verifier: randomKey(), nonce: randomKey() };
  const url = await authorizationUrl(provider, {
    ...trip,
    redirectUri: redirectUri(c, provider),
    state: `${id}.${key}`,
  });
  const [keyDigest, browserDigest] = [await sha256(key), await sha256(browserSecret)];
  await orUnavailable(() =>
    callObject(c.env.OPENID_TOKENS, `${id}`, (stub) =>
      stub.create(trip, keyDigest, browserDigest, Date.now() + TRIP_SECONDS * 1000),
    ),
  );
  setCookie(c, tripCookie(c, `${id}`), browserSecret, TRIP_SECONDS);
  return url.href;
}

/**
 * Redeems the provider's answer, and returns the secret that finishes the trip. That is a new one: the provider and
 * whoever set out both know `state`. No cookie is read here, since a callback posted from another site carries none.
 */
export async function returnFromTrip(
  c: RequestContext,
  provider: Provider,
  callback: URLSearchParams,
): Promise<TokenRef> {
  const [id = "", stateKey = ""] = callback.get("state")?.split(".") ?? [];
  const stub = stubFor(c.env.OPENID_TOKENS, id);
  const stateDigest = await sha256(stateKey);
  const trip = stub && (await orUnavailable(async () => stub.takeCallback(stateDigest, provider.id)));
  if (!stub || !trip) throw tripIsOver();
  try {
    const profile = await redeemCallback(provider, callback, { ...trip, redirectUri: redirectUri(c, provider) });
    const key = randomKey();
    const keyDigest = await sha256(key);
    await orUnavailable(() => callObject(c.env.OPENID_TOKENS, id, (again) => again.keepProfile(profile, keyDigest)));
    return { id, key };
  } catch (error) {
    await Promise.allSettled([stub.destroy()]);
    throw error;
  }
}

/** Spends the trip, if this is the browser that both set out and came back. */
export async function finishTrip(
  c: RequestContext,
  { id, key }: TokenRef,
): Promise<{ trip: TripData; profile: Profile }> {
  const stub = stubFor(c.env.OPENID_TOKENS, id);
  const browserSecret = stub && readCookie(c.request.headers.get("Cookie"), tripCookie(c, id));
  if (!stub || !browserSecret) throw tripIsOver();
  const [keyDigest, browserDigest] = [await sha256(key), await sha256(browserSecret)];
  const finished = await orUnavailable(async () => stub.spend(keyDigest, browserDigest));
  if (!finished) throw tripIsOver();
  setCookie(c, tripCookie(c, id), "", 0);
  return finished;
}

/** One for each trip, so that two tabs do not undo each other. */
function tripCookie({ settings }: RequestContext, id: string): Cookie {
  return cookieNamed(settings, `splitkey-trip-${id.slice(0, 12)}`);
}

function redirectUri({ settings }: RequestContext, provider: Provider): string {
  return `${settings.publicUrl}${API_PATH}/openid/${provider.id}/callback`;
}

function tripIsOver(): ApiError {
  return new ApiError("invalid_link", { reason: "challengeOver" });
}
