import * as oauth from "oauth4webapi";
import { isLoopback } from "../../../protocol/url.ts";
import { providerRefused } from "./errors.ts";
import { asObject, asText } from "./json.ts";
import { type ClientAuth, type Endpoints, type Provider, type ProviderContext, secretName } from "./provider.ts";
import { fetchJson } from "./request.ts";

const GRANT_TYPE = "authorization_code";

interface CodeGrant {
  code: string;
  redirectUri: string;
  /** The PKCE code verifier. */
  verifier: string;
}

/** A provider's tokens are used within one request. They are never stored or logged. */
export interface ProviderTokens {
  accessToken: string | undefined;
  idToken: string | undefined;
}

/**
 * Exchanges an authorization code for tokens (RFC 6749 §4.1.3). oauth4webapi builds the request, and `fetchJson` sends
 * it. The function that `arctic` has for this is not used: it takes no deadline, reads a response of any size, follows
 * redirects, and cannot send the client secret in the form body.
 */
export async function exchangeCode(
  context: ProviderContext,
  endpoints: Endpoints,
  grant: CodeGrant,
): Promise<ProviderTokens> {
  const { provider } = context;
  const secret = provider.createClientSecret ? await provider.createClientSecret(provider) : provider.secret;
  const secrets = [secret && basicCredentials(provider.clientId, secret), secret, grant.verifier, grant.code];
  const parameters = new URLSearchParams({ grant_type: GRANT_TYPE, code: grant.code, redirect_uri: grant.redirectUri });
  if (!provider.withoutPkce) parameters.set("code_verifier", grant.verifier);

  // `authorizationCodeGrantRequest` would only accept a callback that oauth4webapi has validated: see callback.ts.
  const response = await oauth
    .genericTokenEndpointRequest(
      { issuer: endpoints.issuer, token_endpoint: endpoints.token },
      { client_id: provider.clientId },
      clientAuthentication(provider.clientAuth ?? endpoints.clientAuth, secret),
      GRANT_TYPE,
      parameters,
      {
        [oauth.allowInsecureRequests]: isLoopback(new URL(endpoints.token).hostname),
        [oauth.customFetch]: async (url, { body, headers: { authorization } }) => {
          const headers = authorization ? { Authorization: authorization } : undefined;
          return Response.json(await fetchJson(context, url, { form: body, headers, secrets }));
        },
      },
    )
    .catch((error: unknown) => {
      const needsSecret = !secret && error instanceof Error && /invalid_client|secret/.test(String(error.cause));
      if (needsSecret) error.cause = `${error.cause} (${secretName(provider.id)} is not set)`;
      throw error;
    });
  return readTokens(provider, await response.json());
}

function clientAuthentication(method: ClientAuth, secret: string | undefined): oauth.ClientAuth {
  if (!secret) return oauth.None();
  if (method === "client_secret_post") return oauth.ClientSecretPost(secret);
  return (_server, client, _body, headers) => {
    headers.set("Authorization", `Basic ${basicCredentials(client.client_id, secret)}`);
  };
}

/**
 * RFC 6749 §2.3.1: the client id and the secret are each URL-encoded first. `oauth.ClientSecretBasic` is not used,
 * because it also encodes `-`, `_` and `.`. That would break ordinary client ids at a provider that does not decode.
 */
function basicCredentials(clientId: string, secret: string): string {
  return btoa([clientId, secret].map(encodeURIComponent).join(":"));
}

/**
 * `oauth.processAuthorizationCodeResponse` is not used. It requires `access_token` and `token_type` even where the ID
 * token is enough, and it checks the ID token against a single issuer, where Google and Microsoft have several.
 */
function readTokens(provider: Provider, body: unknown): ProviderTokens {
  const { access_token, id_token } = asObject(body);
  const accessToken = asText(access_token);
  if (accessToken && /[^ -~]/.test(accessToken)) {
    throw providerRefused(provider, "the access token cannot go in a header");
  }
  return { accessToken, idToken: asText(id_token) };
}
