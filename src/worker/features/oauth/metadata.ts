import { API_PATH } from "../../../protocol/names.ts";
import { issuerUrl, METADATA_PATHS } from "../../../protocol/oauth.ts";
import { scopeNames } from "./asked.ts";
import { AUTH_METHODS, GRANT_TYPES } from "./clients/describe.ts";
import { CLAIMS } from "./id-token.ts";
import { limitCalls, rfcRoute } from "./rfc.ts";
import { publicKeys } from "./signing-keys.ts";

export const metadata = rfcRoute({
  method: "GET",
  path: "/oauth/metadata",
  alsoAt: METADATA_PATHS,
  summary: "Describe this provider (RFC 8414 §2, OpenID Discovery §3). It is also at the well-known paths.",
  async handle(c) {
    const { publicUrl, oauth } = c.settings;
    const at = (name: string): string => `${publicUrl}${API_PATH}/oauth/${name}`;
    const json = {
      issuer: issuerUrl(publicUrl),
      authorization_endpoint: at("authorize"),
      token_endpoint: at("token"),
      userinfo_endpoint: at("userinfo"),
      jwks_uri: at("jwks"),
      revocation_endpoint: at("revoke"),
      introspection_endpoint: at("introspect"),
      device_authorization_endpoint: at("device"),
      end_session_endpoint: at("logout"),
      ...(oauth.openClients && { registration_endpoint: at("register"), client_id_metadata_document_supported: true }),
      scopes_supported: scopeNames(c),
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
      // Left out, it would mean true.
      request_uri_parameter_supported: false,
    };
    return { status: 200, json };
  },
});

export const jwks = rfcRoute({
  method: "GET",
  path: "/oauth/jwks",
  summary: "Give the public signing keys, the newest first (RFC 7517 §5).",
  async handle(c) {
    await limitCalls(c, "keys");
    return { status: 200, json: { keys: await publicKeys(c) } };
  },
});
