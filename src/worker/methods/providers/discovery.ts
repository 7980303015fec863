/**
 * Finds a provider's endpoints with OpenID Connect Discovery.
 *
 * `processDiscoveryResponse` of oauth4webapi is not used. It checks only the issuer and none of the endpoints, and it
 * rejects an issuer such as `https://sso.example/tenant/` that differs from the configured one by a trailing slash.
 */

import { isLoopback, isSecureUrl } from "../../../protocol/url.ts";
import { createCache } from "./cache.ts";
import { providerRefused } from "./errors.ts";
import { asObject, asText } from "./json.ts";
import type { ClientAuth, Endpoints, Provider, ProviderContext } from "./provider.ts";
import { fetchJson } from "./request.ts";

const cachedEndpoints = createCache<Endpoints>(3600_000);

/** Returns the fixed endpoints of a built-in provider, or the discovered endpoints of any other. */
export async function getEndpoints(context: ProviderContext): Promise<Endpoints> {
  const { provider, deadline } = context;
  const { server, exactIssuer } = provider;
  if (typeof server !== "string") return server;
  const endpoints = await cachedEndpoints(server, deadline, () => discover(context, server));
  if (exactIssuer && endpoints.issuer !== exactIssuer) throw issuerMismatch(provider, endpoints.issuer, exactIssuer);
  return endpoints;
}

/** Whether the `iss` of a callback or an ID token identifies this provider. */
export function matchesIssuer(provider: Provider, endpoints: Endpoints, iss: unknown): boolean {
  return typeof iss === "string" && (iss === endpoints.issuer || provider.isIssuer?.(iss) === true);
}

async function discover(context: ProviderContext, configuredIssuer: string): Promise<Endpoints> {
  const { provider } = context;
  const metadata = asObject(await fetchJson(context, `${configuredIssuer}/.well-known/openid-configuration`));
  // OpenID Connect Discovery §4.3. A trailing slash is tolerated, because both forms lead to this same document.
  const issuer = asText(metadata.issuer);
  if (issuer?.replace(/\/$/, "") !== configuredIssuer) throw issuerMismatch(provider, issuer, configuredIssuer);

  function readEndpoint(name: string): string {
    const value = asText(metadata[name]);
    const url = value && URL.canParse(value) ? new URL(value) : undefined;
    if (!url || !isSecureUrl(url)) throw providerRefused(provider, `discovery gives no https:// URL as ${name}`);
    if (isLoopback(url.hostname) && !isLoopback(new URL(configuredIssuer).hostname)) {
      throw providerRefused(provider, `discovery gives a URL on localhost as ${name}`);
    }
    return url.href;
  }

  return {
    issuer,
    authorization: readEndpoint("authorization_endpoint"),
    token: readEndpoint("token_endpoint"),
    keys: readEndpoint("jwks_uri"),
    userinfo: metadata.userinfo_endpoint ? readEndpoint("userinfo_endpoint") : undefined,
    clientAuth: chooseClientAuth(metadata.token_endpoint_auth_methods_supported),
    alwaysSendsIssuer: metadata.authorization_response_iss_parameter_supported === true,
  };
}

/** Prefers Basic, which is the default both in discovery (§3) and in a client's registration. */
function chooseClientAuth(methods: unknown): ClientAuth {
  const supports = (method: ClientAuth) => Array.isArray(methods) && methods.includes(method);
  if (supports("client_secret_post") && !supports("client_secret_basic")) return "client_secret_post";
  return "client_secret_basic";
}

function issuerMismatch(provider: Provider, discovered: string | undefined, configured: string): Error {
  return providerRefused(provider, `discovery names the issuer ${discovered}, but the settings say ${configured}`);
}
