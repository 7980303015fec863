/**
 * Reads the metadata that a client supplies in a registration or a metadata document (RFC 7591 §2). Unknown members are
 * ignored.
 */
import * as z from "zod/mini";
import { cleanName } from "../../../../protocol/fields.ts";
import { isRedirectUri, MAX_URIS, URI_RULE } from "../../../../protocol/redirect-uri.ts";
import { oauthError } from "../endpoint.ts";
import { displayDestination } from "./redirect-uri.ts";
import type { ClientMetadata } from "./store.ts";

export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
export const GRANT_TYPES = ["authorization_code", "refresh_token", DEVICE_GRANT];
export const AUTH_METHODS = ["none", "client_secret_basic", "client_secret_post"];

const MAX_URIS_LENGTH = 3000;

const list = z.nullish(z.array(z.string()));
const MetadataInput = z.object({
  client_name: z.nullish(z.string()),
  redirect_uris: list,
  grant_types: list,
  token_endpoint_auth_method: z.nullish(z.string()),
  token_endpoint_auth_methods_supported: list,
});

/** `methods` lists the authentication methods that this client may use. The first is the default. */
export function readClientMetadata(json: unknown, methods: string[]): { metadata: ClientMetadata; authMethod: string } {
  const { data, error } = MetadataInput.safeParse(json);
  if (!data) {
    const [member = "The metadata"] = error.issues[0]?.path ?? [];
    const code = member === "redirect_uris" ? "invalid_redirect_uri" : "invalid_client_metadata";
    throw oauthError(code, `${String(member)} has the wrong type.`);
  }
  const redirectUris = (data.redirect_uris ?? []).map((uri) => uri.trim());
  const mayUseDevices = data.grant_types?.includes(DEVICE_GRANT) ?? false;
  if (redirectUris.length > MAX_URIS || (redirectUris.length === 0 && !mayUseDevices)) {
    throw oauthError("invalid_redirect_uri", `Give 1 to ${MAX_URIS} redirect_uris.`);
  }
  // Anyone can register a client, so limit how much one registration stores.
  if (JSON.stringify(redirectUris).length > MAX_URIS_LENGTH) {
    throw oauthError("invalid_redirect_uri", `The redirect_uris may have ${MAX_URIS_LENGTH} characters in total.`);
  }
  if (!redirectUris.every(isRedirectUri))
    throw oauthError("invalid_redirect_uri", `Each redirect URI must be ${URI_RULE}.`);

  const { token_endpoint_auth_method: preferred, token_endpoint_auth_methods_supported: others } = data;
  const offered = preferred || others ? [preferred, ...(others ?? [])] : methods;
  const authMethod = offered.find((method) => method && methods.includes(method));
  if (!authMethod) {
    throw oauthError("invalid_client_metadata", `token_endpoint_auth_method must be one of ${methods.join(", ")}.`);
  }
  const name = cleanName(data.client_name ?? "") ?? (redirectUris[0] ? displayDestination(redirectUris[0]) : "?");
  return { metadata: { name, redirectUris, postLogoutRedirectUris: [], firstParty: false, mayUseDevices }, authMethod };
}
