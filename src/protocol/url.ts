/** Like `URL.parse`, but it also works in browsers that have neither `URL.parse` nor `URL.canParse`. */
export function parseUrl(text: string | URL, base?: string): URL | undefined {
  try {
    return base === undefined ? new URL(text) : new URL(text, base);
  } catch {
    return undefined;
  }
}
