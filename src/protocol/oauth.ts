/** The names and rules of OAuth that the Worker, the adapters and the command share. */
import { PAGES_PATH } from "./names.ts";
import { parseUrl } from "./url.ts";

/** Where clients look for the metadata of the issuer `PUBLIC_URL/auth`: OpenID Discovery §4, RFC 8414 §3.1 and §5. */
export const METADATA_PATHS = [
  `${PAGES_PATH}/.well-known/openid-configuration`,
  `/.well-known/openid-configuration${PAGES_PATH}`,
  `/.well-known/oauth-authorization-server${PAGES_PATH}`,
] as const;

export const OPENID_SCOPES = ["openid", "email", "profile", "offline_access"] as const;

/** Lets a client learn which organisations its user is in, and with what role. */
export const ORGS_SCOPE = "orgs";

/** RFC 6749 §3.3, with a bound. */
export const SCOPE_NAME = /^[!#-[\]-~]{1,100}$/;

export function issuerUrl(publicUrl: string): string {
  return publicUrl + PAGES_PATH;
}

/**
 * A resource's one form, or `undefined` if it is no web URL without a fragment (RFC 8707 §2).
 * Clients differ in whether they send a final slash.
 */
export function canonicalResource(typed: string): string | undefined {
  const url = parseUrl(typed.trim());
  if (!url || !/^https?:\/\/[^#]*$/.test(url.href) || url.username || url.password) return undefined;
  return url.origin + url.pathname.replace(/\/$/, "") + url.search;
}

/** A list that is divided by spaces, as `scope` is, with each entry once. */
export function splitOnSpaces(list: string | null | undefined): string[] {
  return [...new Set(list?.split(/\s+/).filter(Boolean))];
}
