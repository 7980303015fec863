/** Like `URL.parse`, but it also works in browsers that have neither `URL.parse` nor `URL.canParse`. */
export function parseUrl(text: string | URL, base?: string): URL | undefined {
  try {
    return base === undefined ? new URL(text) : new URL(text, base);
  } catch {
    return undefined;
  }
}

/** Whether a URL's `hostname` can only mean this machine (RFC 6761 §6.3 for `*.localhost`). */
export function isLoopback(hostname: string): boolean {
  return /^(?:(?:.+\.)?localhost|127(?:\.\d{1,3}){3}|\[::1\])$/.test(hostname);
}

/** HTTPS, or plain HTTP that never leaves this machine. */
export function isSecureUrl(url: URL): boolean {
  return url.protocol === "https:" || (url.protocol === "http:" && isLoopback(url.hostname));
}
