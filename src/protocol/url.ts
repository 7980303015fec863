/** `URL.parse`, for the browsers that lack it and `URL.canParse`. */
export function parseUrl(text: string | URL, base?: string): URL | undefined {
  try {
    return base === undefined ? new URL(text) : new URL(text, base);
  } catch {
    return undefined;
  }
}
