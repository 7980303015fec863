import { isLoopback, isSecureUrl } from "../../../protocol/loopback.ts";
import { createCache } from "./cache.ts";
import { fetchJson } from "./call.ts";
import { membersOf, textOf } from "./claims.ts";
import { refused } from "./failure.ts";
import type { ClientAuth, Endpoints, Errand } from "./provider.ts";

const cached = createCache<Endpoints>(3600_000);

export async function endpointsOf(errand: Errand): Promise<Endpoints> {
  const { server, exactIssuer } = errand.provider;
  if (typeof server !== "string") return server;
  const endpoints = await cached(server, errand.deadline, () => discover(errand, server));
  if (!exactIssuer || endpoints.issuer === exactIssuer) return endpoints;
  throw refused(errand.provider, `discovery names the issuer ${endpoints.issuer}, but the settings say ${exactIssuer}`);
}

/** Whether an `iss`, of a callback or an ID token, names this provider. */
export function namesIssuer({ provider }: Errand, endpoints: Endpoints, iss: unknown): boolean {
  return typeof iss === "string" && (iss === endpoints.issuer || provider.isIssuer?.(iss) === true);
}

async function discover(errand: Errand, configured: string): Promise<Endpoints> {
  const document = membersOf(await fetchJson(errand, `${configured}/.well-known/openid-configuration`));
  // OpenID Connect Discovery §4.3. A final slash is let pass, as both forms lead to this same document.
  const issuer = textOf(document.issuer);
  if (issuer?.replace(/\/$/, "") !== configured) {
    throw refused(errand.provider, `discovery names the issuer ${issuer}, but the settings say ${configured}`);
  }

  function endpoint(name: string): string {
    const value = textOf(document[name]);
    const url = value && URL.canParse(value) ? new URL(value) : undefined;
    if (!url || !isSecureUrl(url)) throw refused(errand.provider, `discovery gives no https:// URL as ${name}`);
    if (isLoopback(url.hostname) && !isLoopback(new URL(configured).hostname)) {
      throw refused(errand.provider, `discovery gives a URL on localhost as ${name}`);
    }
    return url.href;
  }

  return {
    issuer,
    authorization: endpoint("authorization_endpoint"),
    token: endpoint("token_endpoint"),
    keys: endpoint("jwks_uri"),
    userinfo: document.userinfo_endpoint ? endpoint("userinfo_endpoint") : undefined,
    clientAuth: chooseClientAuth(document.token_endpoint_auth_methods_supported),
    alwaysSendsIssuer: document.authorization_response_iss_parameter_supported === true,
  };
}

/** Basic is the default, both of discovery (§3) and of a client's registration. */
function chooseClientAuth(methods: unknown): ClientAuth {
  const offers = (method: ClientAuth) => Array.isArray(methods) && methods.includes(method);
  return offers("client_secret_post") && !offers("client_secret_basic") ? "client_secret_post" : "client_secret_basic";
}
