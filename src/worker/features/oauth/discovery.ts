import { API_PATH } from "../../../protocol/names.ts";
import { issuerUrl, METADATA_PATHS } from "../../../protocol/oauth.ts";
import { AUTH_METHODS, GRANT_TYPES } from "./clients/metadata.ts";
import { limitRequests, oauthEndpoint } from "./endpoint.ts";
import { CLAIMS } from "./id-token.ts";
import { supportedScopes } from "./requested-access.ts";
import { publicKeys } from "./signing-keys.ts";

export const metadata = oauthEndpoint({
  method: "GET",
  path: "/oauth/metadata",
  alsoAt: METADATA_PATHS,
  summary:
    "Return the authorization server metadata (RFC 8414 §2, OpenID Discovery §3). Also served at the well-known paths.",
  async handle(c) {
    const { publicUrl, oauth } = c.settings;
    const endpointUrl = (name: string): string => `${publicUrl}${API_PATH}/oauth/${name}`;
    const json = {
      issuer: issuerUrl(publicUrl),
      authorization_endpoint: endpointUrl("authorize"),
      token_endpoint: endpointUrl("token"),
      userinfo_endpoint: endpointUrl("userinfo"),
      jwks_uri: endpointUrl("jwks"),
      revocation_endpoint: endpointUrl("revoke"),
      introspection_endpoint: endpointUrl("introspect"),
      device_authorization_endpoint: endpointUrl("device"),
      end_session_endpoint: endpointUrl("logout"),
      ...(oauth.openClients && {
        registration_endpoint: endpointUrl("register"),
        client_id_metadata_document_supported: true,
      }),
      scopes_supported: supportedScopes(c),
      claims_supported: CLAIMS,
      response_types_supported: ["code"],
      response_modes_supported: ["query"],
      grant_types_supported: GRANT_TYPES,
      code_challenge_methods_supported: ["S256"],
      prompt_values_supported: ["none", "login", "consent", "select_account"],
      subject_types_supported: ["public"],
      id_token_signing_alg_values_supported: ["RS256"],
      token_endpoint_auth_methods_supported: AUTH_METHODS,
      revocation_endpoint_auth_methods_supported: AUTH_METHODS,
      introspection_endpoint_auth_methods_supported: AUTH_METHODS,
      authorization_response_iss_parameter_supported: true,
      // The default of this member is true.
      request_uri_parameter_supported: false,
    };
    return { status: 200, json };
  },
});

export const jwks = oauthEndpoint({
  method: "GET",
  path: "/oauth/jwks",
  summary: "Return the public signing keys, newest first (RFC 7517 §5).",
  async handle(c) {
    await limitRequests(c, "keys");
    return { status: 200, json: { keys: await publicKeys(c) } };
  },
});
