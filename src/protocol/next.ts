import { parseUrl } from "./url.ts";

/** The origins that a user may be redirected to, and that may call the API. */
export interface Origins {
  publicUrl: string;
  appOrigins: readonly string[];
}

export function isOurOrigin(origin: string, { publicUrl, appOrigins }: Origins): boolean {
  return origin === publicUrl || appOrigins.includes(origin);
}

/**
 * Returns the URL to redirect to after sign-in, or `undefined` if `next` leads outside our own origins. A relative path
 * is returned as a path.
 *
 * @example safeNext("//other.example", origins) // undefined
 */
export function safeNext(next: string | null | undefined, origins: Origins): string | undefined {
  const url = next?.trim() ? parseUrl(next, origins.publicUrl) : undefined;
  if (!next || !url) return undefined;
  // A blob: URL has the origin of the URL inside it, so the origin check alone is not enough.
  const isHttp = url.protocol === "https:" || url.protocol === "http:";
  if (!isHttp || url.username || url.password || url.href.length > 2048) return undefined;
  if (!isOurOrigin(url.origin, origins)) return undefined;
  // `/.//other.example` has the path `//other.example`. On its own, that path would lead to another host.
  const returnAsPath = !parseUrl(next) && url.origin === origins.publicUrl && !url.pathname.startsWith("//");
  return returnAsPath ? url.href.slice(url.origin.length) : url.href;
}
