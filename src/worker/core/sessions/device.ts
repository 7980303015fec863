/** The first match wins, because most browsers also name the browsers that they are based on. */
const BROWSERS = {
  Edge: /\bEdg(A|iOS)?\//,
  Opera: /\bOP(R|T)\//,
  "Samsung Internet": /\bSamsungBrowser\//,
  Firefox: /\b(Firefox|FxiOS)\//,
  Chrome: /(Chrome|Chromium|CriOS)\//,
  Safari: /\bSafari\//,
};

const SYSTEMS = {
  Windows: /\bWindows\b/,
  Android: /\bAndroid\b/,
  iOS: /\biP(hone|ad|od)\b/,
  macOS: /\bMacintosh\b/,
  ChromeOS: /\bCrOS\b/,
  Linux: /\bLinux\b/,
};

/**
 * "Firefox, Windows", or else the start of the `User-Agent`. It only helps users recognise their sessions, so it does
 * not justify a parsing library's 8 KB.
 */
export function describeDevice(request: Request): string {
  const userAgent = request.headers.get("User-Agent") ?? "";
  const names = [BROWSERS, SYSTEMS].map((table) => Object.entries(table).find(([, sign]) => sign.test(userAgent))?.[0]);
  return names.filter(Boolean).join(", ") || userAgent.slice(0, 60);
}
