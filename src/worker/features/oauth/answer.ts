import { issuerUrl } from "../../../protocol/oauth.ts";
import type { Service } from "../../base/service.ts";
import { destinationOf, isOnLoopback } from "./clients/redirect-uri.ts";
import type { Client } from "./clients/store.ts";
import type { Consent } from "./consents.ts";
import { withQuery } from "./rfc.ts";
import type { AuthorizationData } from "./token-kinds.ts";

/** Where the browser takes the answer. `iss` tells a client with several providers whose it is (RFC 9207 §2). */
export function answerUrl(
  { settings }: Service,
  { redirectUri, state }: Pick<AuthorizationData, "redirectUri" | "state">,
  answer: { code?: string; error?: string; description?: string },
): string {
  const { code, error, description: error_description } = answer;
  return withQuery(redirectUri, { code, error, error_description, state, iss: issuerUrl(settings.publicUrl) });
}

/** RFC 9700 §4.11.2: anyone can register a client, and would have a redirect from this site to a place of their choice. */
export function needsNoClick(client: Client, redirectUri: string, consent?: Consent): boolean {
  const isAllowed = consent?.destinations.includes(destinationOf(redirectUri)) ?? false;
  return client.source === "operator" || isOnLoopback(redirectUri) || isAllowed;
}
