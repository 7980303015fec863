/** OAuth names and rules that the Worker, the adapters and the CLI share. */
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

/** The scope syntax of RFC 6749 §3.3, with a length limit. */
export const SCOPE_NAME = /^[!#-[\]-~]{1,100}$/;

export function issuerUrl(publicUrl: string): string {
  return publicUrl + PAGES_PATH;
}

/**
 * Returns the canonical form of a resource, or `undefined` unless it is an HTTP(S) URL without a fragment (RFC 8707
 * §2). A trailing slash is removed, because only some clients send one.
 */
export function canonicalResource(input: string): string | undefined {
  const url = parseUrl(input.trim());
  if (!url || !/^https?:\/\/[^#]*$/.test(url.href) || url.username || url.password) return undefined;
  return url.origin + url.pathname.replace(/\/$/, "") + url.search;
}

/** Splits a space-separated list, such as `scope`, and removes duplicates. */
export function splitOnSpaces(list: string | null | undefined): string[] {
  return [...new Set(list?.split(/\s+/).filter(Boolean))];
}

/** Returns the token from a request's `Authorization: Bearer` header (RFC 6750 §2.1). */
export function readBearerHeader({ headers }: { headers: { get(name: string): string | null } }): string | undefined {
  return /^Bearer +(.+)$/i.exec(headers.get("Authorization") ?? "")?.[1];
}
