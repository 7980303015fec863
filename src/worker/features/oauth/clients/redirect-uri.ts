import { isLoopback, isSecureUrl } from "../../../../protocol/loopback.ts";
import { parseUrl } from "../../../../protocol/url.ts";

export const MAX_URIS = 20;
export const URI_RULE =
  "an https:// URL, an http:// URL on localhost, or an app's own scheme, of at most 1,000 characters and without # or a login";

/** The browser would run or show these itself, or hand them to an app of the sender's choice. */
const BROWSERS_OWN =
  /^(?:javascript|vbscript|data|blob|file|filesystem|about|view-source|jar|intent|wss?|ftps?|chrome|edge|resource):$/;

/** OAuth 2.1 §2.3.1 and RFC 8252 §7. The scheme is judged as a browser reads it, however it is spelled. */
export function isRedirectUri(uri: string): boolean {
  const url = uri.length <= 1000 && /^[!-~]+$/.test(uri) && !uri.includes("#") ? parseUrl(uri) : undefined;
  if (!url || url.username || url.password || url.host.includes("*")) return false;
  return isWeb(url) ? isSecureUrl(url) && /^https?:\/\//i.test(uri) : !BROWSERS_OWN.test(url.protocol);
}

const LOOPBACK_PORT = /^(http:\/\/(?:localhost|127\.0\.0\.1|\[::1\]))(?::\d{1,5})?(?=[/?]|$)/;

/** Exactly as registered (RFC 9700 §2.1), but on loopback with any port (RFC 8252 §7.3). */
export function isAmong(uri: string, registered: string[]): boolean {
  const portless = (text: string): string => text.replace(LOOPBACK_PORT, "$1");
  return isRedirectUri(uri) && registered.some((each) => portless(each) === portless(uri));
}

/** It leads to a program on the person's own device, which any other program there can pose as. */
export function isLocal(uri: string): boolean {
  const url = new URL(uri);
  return !isWeb(url) || isLoopback(url.hostname);
}

/** A port of the person's own machine. Unlike a scheme, it leads to no site and starts no program. */
export function isOnLoopback(uri: string): boolean {
  return LOOPBACK_PORT.test(uri);
}

/** What a person is shown of it. A host stays in ASCII, where a look-alike letter shows. */
export function destinationOf(uri: string): string {
  const url = new URL(uri);
  return isWeb(url) ? url.hostname : url.protocol;
}

function isWeb({ protocol }: URL): boolean {
  return protocol === "https:" || protocol === "http:";
}
