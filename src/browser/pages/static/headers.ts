import { PAGES_PATH } from "../../../protocol/names.ts";
import { CAPTCHA_PAGES, TURNSTILE_ORIGIN } from "../names.ts";

const BRANDING_SOURCES = "https: http://localhost:*";

function contentSecurityPolicy(captcha: boolean): string {
  return [
    "default-src 'none'",
    `script-src 'self' 'wasm-unsafe-eval'${captcha ? ` ${TURNSTILE_ORIGIN}` : ""}`,
    ...(captcha ? [`frame-src ${TURNSTILE_ORIGIN}`] : []),
    "worker-src 'self'",
    // APP_LOGO_URL and APP_STYLESHEET_URL are runtime settings, so their hosts are unknown at build time.
    `style-src 'self' ${BRANDING_SOURCES}`,
    `font-src 'self' data: ${BRANDING_SOURCES}`,
    `img-src 'self' data: ${BRANDING_SOURCES}`,
    "connect-src 'self'",
    // Scripts submit every form. A form submitted by the browser itself would contain the plaintext password.
    "form-action 'none'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}

/**
 * The `_headers` file that Cloudflare applies to static assets. Matching rules are combined; `!` removes an earlier
 * value.
 */
export function headersFile(): string {
  const rule = (path: string, ...lines: string[]): string => `${PAGES_PATH}/${path}\n  ${lines.join("\n  ")}\n`;
  return [
    rule(
      "*",
      `Content-Security-Policy: ${contentSecurityPolicy(false)}`,
      "Cross-Origin-Opener-Policy: same-origin",
      "Cross-Origin-Resource-Policy: same-origin",
      "Permissions-Policy: camera=(), microphone=(), geolocation=()",
      "Referrer-Policy: no-referrer",
      "Strict-Transport-Security: max-age=31536000",
      "X-Content-Type-Options: nosniff",
      "X-Frame-Options: DENY",
      "X-Robots-Tag: noindex",
    ),
    rule("assets/*", "Cache-Control: public, max-age=31536000, immutable"),
    ...CAPTCHA_PAGES.map((page) =>
      rule(page, "! Content-Security-Policy", `Content-Security-Policy: ${contentSecurityPolicy(true)}`),
    ),
  ].join("\n");
}
