import { isRedirectUri, isWebUrl } from "../../../../protocol/redirect-uri.ts";
import { isLoopback } from "../../../../protocol/url.ts";

const LOOPBACK_PORT = /^(http:\/\/(?:localhost|127\.0\.0\.1|\[::1\]))(?::\d{1,5})?(?=[/?]|$)/;

/** The match must be exact (RFC 9700 §2.1), except that a loopback URI may use any port (RFC 8252 §7.3). */
export function matchesRegisteredUri(uri: string, registered: string[]): boolean {
  const withoutPort = (text: string): string => text.replace(LOOPBACK_PORT, "$1");
  return isRedirectUri(uri) && registered.some((each) => withoutPort(each) === withoutPort(uri));
}

/** Whether the URI leads to a program on the user's device. Any other program there can impersonate it. */
export function isLocalUri(uri: string): boolean {
  const url = new URL(uri);
  return !isWebUrl(url) || isLoopback(url.hostname);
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
  return isWebUrl(url) ? url.hostname : url.protocol;
}
