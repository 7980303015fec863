/** The client side of the authorization code flow. The state of a login is kept by login.ts. */

import { CodeChallengeMethod, OAuth2Client } from "arctic";
import { readAuthorizationCode, throwIfCallbackError } from "./callback.ts";
import { getEndpoints } from "./discovery.ts";
import { providerRefused } from "./errors.ts";
import { verifyIdToken } from "./id-token.ts";
import { readRawProfile, toProfile } from "./profile.ts";
import type { Endpoints, Profile, Provider, ProviderContext, RawProfile } from "./provider.ts";
import { createProviderContext } from "./request.ts";
import { exchangeCode, type ProviderTokens } from "./token-request.ts";
import { completeFromUserinfo } from "./userinfo.ts";

/** The values that bind a provider's response to one login. */
interface AuthorizationRequest {
  redirectUri: string;
  state: string;
  nonce: string;
  /** The PKCE code verifier. */
  verifier: string;
}

/** Returns the provider's URL to which the browser is sent. */
export async function createAuthorizationUrl(provider: Provider, request: AuthorizationRequest): Promise<URL> {
  const { authorization } = await getEndpoints(createProviderContext(provider));
  const { redirectUri, state, nonce, verifier } = request;
  const client = new OAuth2Client(provider.clientId, null, redirectUri);
  const url = provider.withoutPkce
    ? client.createAuthorizationURL(authorization, state, provider.scopes)
    : client.createAuthorizationURLWithPKCE(authorization, state, CodeChallengeMethod.S256, verifier, provider.scopes);
  // A plain OAuth provider issues no ID token that could carry a nonce.
  if (!provider.fetchProfile) url.searchParams.set("nonce", nonce);
  if (provider.maxAgeSeconds !== undefined) url.searchParams.set("max_age", `${provider.maxAgeSeconds}`);
  if (provider.responseMode) url.searchParams.set("response_mode", provider.responseMode);
  // Apple reads `+` in the scope as a plus sign. Every provider reads `%20` as a space.
  url.search = url.search.replaceAll("+", "%20");
  return url;
}

/**
 * Redeems the callback's authorization code, and returns the profile of the user who signed in.
 * The caller must already have matched `state` to a login, and must call this only once for each login.
 */
export async function profileFromCallback(
  provider: Provider,
  callback: URLSearchParams,
  { redirectUri, nonce, verifier }: Omit<AuthorizationRequest, "state">,
): Promise<Profile> {
  throwIfCallbackError(provider, callback);
  const context = createProviderContext(provider);
  const endpoints = await getEndpoints(context);
  const code = readAuthorizationCode(provider, endpoints, callback);
  const tokens = await exchangeCode(context, endpoints, { code, redirectUri, verifier });
  const raw = await identifyUser(context, endpoints, tokens, nonce);
  return toProfile(provider, { ...raw, name: raw.name ?? provider.readNameFromCallback?.(callback) });
}

async function identifyUser(
  context: ProviderContext,
  endpoints: Endpoints,
  { accessToken, idToken }: ProviderTokens,
  nonce: string,
): Promise<RawProfile> {
  const { provider } = context;
  if (provider.fetchProfile) {
    if (!accessToken) throw providerRefused(provider, "the token endpoint gave no access token");
    return provider.fetchProfile(context, accessToken);
  }
  if (!idToken) {
    throw providerRefused(provider, "the token endpoint gave no ID token; allow the client the openid scope");
  }
  const claims = await verifyIdToken(context, endpoints, idToken, { audiences: [provider.clientId], nonce });
  if (!endpoints.userinfo || !accessToken) return readRawProfile(provider, claims);
  return completeFromUserinfo(context, endpoints.userinfo, accessToken, claims);
}
