/** Which URIs an OAuth client may register. */
import { isSecureUrl, parseUrl } from "./url.ts";

export const MAX_URIS = 20;
export const URI_RULE =
  "an https:// URL, an http:// URL on localhost, or a URL with an app's own scheme, of at most 1,000 characters and without a fragment or credentials";

/** The browser would run or display these schemes itself, or pass them to an app that the sender chooses. */
const BROWSER_SCHEMES =
  /^(?:javascript|vbscript|data|blob|file|filesystem|about|view-source|jar|intent|wss?|ftps?|chrome|edge|resource):$/;

/** OAuth 2.1 §2.3.1 and RFC 8252 §7. The scheme is checked as a browser parses it, however it is spelled. */
export function isRedirectUri(uri: string): boolean {
  const url = uri.length <= 1000 && /^[!-~]+$/.test(uri) && !uri.includes("#") ? parseUrl(uri) : undefined;
  if (!url || url.username || url.password || url.host.includes("*")) return false;
  return isWebUrl(url) ? isSecureUrl(url) && /^https?:\/\//i.test(uri) : !BROWSER_SCHEMES.test(url.protocol);
}

export function isWebUrl({ protocol }: URL): boolean {
  return protocol === "https:" || protocol === "http:";
}
