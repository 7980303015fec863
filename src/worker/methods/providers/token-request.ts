import { providerRefused } from "./errors.ts";
import { asObject, asText } from "./json.ts";
import { type Endpoints, type ProviderContext, secretName } from "./provider.ts";
import { fetchJson } from "./request.ts";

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
 * Exchanges an authorization code for tokens (RFC 6749 §4.1.3).
 *
 * The function that `arctic` has for this is not used. It takes no deadline, reads a response of any size, follows
 * redirects, and cannot send the client secret in the form body.
 */
export async function exchangeCode(
  context: ProviderContext,
  endpoints: Endpoints,
  grant: CodeGrant,
): Promise<ProviderTokens> {
  const { provider } = context;
  const form = new URLSearchParams({
    grant_type: "authorization_code",
    code: grant.code,
    redirect_uri: grant.redirectUri,
  });
  if (!provider.withoutPkce) form.set("code_verifier", grant.verifier);

  const headers: Record<string, string> = {};
  const secret = provider.createClientSecret ? await provider.createClientSecret(provider) : provider.secret;
  // RFC 6749 §2.3.1: the client id and the secret are each URL-encoded first.
  const basicCredentials = secret && btoa([provider.clientId, secret].map(encodeURIComponent).join(":"));
  if (basicCredentials && (provider.clientAuth ?? endpoints.clientAuth) === "client_secret_basic") {
    headers.Authorization = `Basic ${basicCredentials}`;
  } else {
    form.set("client_id", provider.clientId);
    if (secret) form.set("client_secret", secret);
  }

  const secrets = [basicCredentials, secret, grant.verifier, grant.code];
  const body = await fetchJson(context, endpoints.token, { form, headers, secrets }).catch((error: unknown) => {
    const needsSecret = !secret && error instanceof Error && /invalid_client|secret/.test(String(error.cause));
    if (needsSecret) error.cause = `${error.cause} (${secretName(provider.id)} is not set)`;
    throw error;
  });
  const { access_token, id_token } = asObject(body);
  const accessToken = asText(access_token);
  if (accessToken && /[^ -~]/.test(accessToken)) {
    throw providerRefused(provider, "the access token cannot go in a header");
  }
  return { accessToken, idToken: asText(id_token) };
}
