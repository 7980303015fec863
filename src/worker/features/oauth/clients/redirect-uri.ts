import { isLoopback, isSecureUrl } from "../../../../protocol/loopback.ts";
import { parseUrl } from "../../../../protocol/url.ts";

export const MAX_URIS = 20;
export const URI_RULE =
  "an https:// URL, an http:// URL on localhost, or a URL with an app's own scheme, of at most 1,000 characters and without a fragment or credentials";

/** The browser would run or display these schemes itself, or pass them to an app that the sender chooses. */
const FORBIDDEN_SCHEMES =
  /^(?:javascript|vbscript|data|blob|file|filesystem|about|view-source|jar|intent|wss?|ftps?|chrome|edge|resource):$/;

/** OAuth 2.1 §2.3.1 and RFC 8252 §7. The scheme is checked after parsing, as a browser would read it. */
export function isValidRedirectUri(uri: string): boolean {
  const url = uri.length <= 1000 && /^[!-~]+$/.test(uri) && !uri.includes("#") ? parseUrl(uri) : undefined;
  if (!url || url.username || url.password || url.host.includes("*")) return false;
  return isHttpUrl(url) ? isSecureUrl(url) && /^https?:\/\//i.test(uri) : !FORBIDDEN_SCHEMES.test(url.protocol);
}

const LOOPBACK_PORT = /^(http:\/\/(?:localhost|127\.0\.0\.1|\[::1\]))(?::\d{1,5})?(?=[/?]|$)/;

/** The match must be exact (RFC 9700 §2.1), except that a loopback URI may use any port (RFC 8252 §7.3). */
export function matchesRegisteredUri(uri: string, registered: string[]): boolean {
  const withoutPort = (text: string): string => text.replace(LOOPBACK_PORT, "$1");
  return isValidRedirectUri(uri) && registered.some((each) => withoutPort(each) === withoutPort(uri));
}

/** Whether the URI leads to a program on the user's device. Any other program there can impersonate it. */
export function isLocalUri(uri: string): boolean {
  const url = new URL(uri);
  return !isHttpUrl(url) || isLoopback(url.hostname);
}

/**
 * Whether the URI is a port on the user's machine. Unlike a custom scheme, it cannot open a site or start a program.
 */
export function isLoopbackUri(uri: string): boolean {
  return LOOPBACK_PORT.test(uri);
}

/** The host or scheme that the user is shown. A host stays in Punycode, which exposes look-alike letters. */
export function displayDestination(uri: string): string {
  const url = new URL(uri);
  return isHttpUrl(url) ? url.hostname : url.protocol;
}

function isHttpUrl({ protocol }: URL): boolean {
  return protocol === "https:" || protocol === "http:";
}
