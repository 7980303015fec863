import { issuerUrl } from "../../../protocol/oauth.ts";
import type { Service } from "../../base/service.ts";
import { displayDestination, isLoopbackUri } from "./clients/redirect-uri.ts";
import type { Client } from "./clients/store.ts";
import type { Consent } from "./consent-store.ts";
import { withQuery } from "./endpoint.ts";
import type { AuthorizationData } from "./token-kinds.ts";

/**
 * The redirect URI with the authorization response. `iss` tells a client that uses several providers which one
 * responded (RFC 9207 §2).
 */
export function authorizationResponseUrl(
  { settings }: Service,
  { redirectUri, state }: Pick<AuthorizationData, "redirectUri" | "state">,
  response: { code?: string; error?: string; description?: string },
): string {
  const { code, error, description: error_description } = response;
  return withQuery(redirectUri, { code, error, error_description, state, iss: issuerUrl(settings.publicUrl) });
}

/**
 * Whether the browser may be sent to this URI without a click by the user. Anyone can register a client, so redirecting
 * to every registered URI would make this site an open redirector (RFC 9700 §4.11.2).
 */
export function mayRedirectWithoutClick(client: Client, redirectUri: string, consent?: Consent): boolean {
  const isApproved = consent?.destinations.includes(displayDestination(redirectUri)) ?? false;
  return client.source === "operator" || isLoopbackUri(redirectUri) || isApproved;
}
