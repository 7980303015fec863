import { CodeChallengeMethod, OAuth2Client } from "arctic";
import { startErrand } from "./call.ts";
import { checkNoError, readCode } from "./callback.ts";
import { endpointsOf } from "./discovery.ts";
import { exchangeCode, type Tokens } from "./exchange.ts";
import { refused } from "./failure.ts";
import { verifyIdToken } from "./id-token.ts";
import { personInClaims, toProfile } from "./profile.ts";
import type { Endpoints, Errand, Person, Profile, Provider } from "./provider.ts";
import { completePerson } from "./userinfo.ts";

/** What ties a provider's answer to one trip there. */
interface Trip {
  redirectUri: string;
  state: string;
  nonce: string;
  /** The PKCE code verifier. */
  verifier: string;
}

/** Where to send the browser. */
export async function authorizationUrl(provider: Provider, trip: Trip): Promise<URL> {
  const { authorization } = await endpointsOf(startErrand(provider));
  const { state, verifier } = trip;
  const client = new OAuth2Client(provider.clientId, null, trip.redirectUri);
  const url = provider.withoutPkce
    ? client.createAuthorizationURL(authorization, state, provider.scopes)
    : client.createAuthorizationURLWithPKCE(authorization, state, CodeChallengeMethod.S256, verifier, provider.scopes);
  if (!provider.fetchPerson) url.searchParams.set("nonce", trip.nonce);
  if (provider.maxAgeSeconds !== undefined) url.searchParams.set("max_age", `${provider.maxAgeSeconds}`);
  if (provider.responseMode) url.searchParams.set("response_mode", provider.responseMode);
  // Apple reads `+` in the scope as a plus sign. Every provider reads `%20` as a space.
  url.search = url.search.replaceAll("+", "%20");
  return url;
}

/** Who came back from the provider. The caller has matched `state` to the trip, and redeems each trip once. */
export async function redeemCallback(
  provider: Provider,
  callback: URLSearchParams,
  trip: Omit<Trip, "state">,
): Promise<Profile> {
  checkNoError(provider, callback);
  const errand = startErrand(provider);
  const endpoints = await endpointsOf(errand);
  const tokens = await exchangeCode(errand, endpoints, { ...trip, code: readCode(errand, endpoints, callback) });
  const person = await identify(errand, endpoints, tokens, trip.nonce);
  return toProfile(provider, { ...person, name: person.name ?? provider.nameInCallback?.(callback) });
}

async function identify(errand: Errand, endpoints: Endpoints, tokens: Tokens, nonce: string): Promise<Person> {
  const { provider } = errand;
  const { accessToken, idToken } = tokens;
  if (provider.fetchPerson) {
    if (!accessToken) throw refused(provider, "the token endpoint gave no access token");
    return provider.fetchPerson(errand, accessToken);
  }
  if (!idToken) throw refused(provider, "the token endpoint gave no ID token; allow the client the openid scope");
  const claims = await verifyIdToken(errand, endpoints, idToken, { audiences: [provider.clientId], nonce });
  if (!endpoints.userinfo || !accessToken) return personInClaims(provider, claims);
  return completePerson(errand, endpoints.userinfo, accessToken, claims);
}
