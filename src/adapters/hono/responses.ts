import type { Context } from "hono";
import { ERROR_STATUS, type ErrorCode } from "../../protocol/errors.ts";
import { errors } from "../../protocol/texts/en/errors.ts";
import { isGetOrHead } from "../server/key.ts";
import { Outage } from "../server/session.ts";

/** An error response in the same format as Splitkey's API. */
export function errorResponse(c: Context, code: ErrorCode): Response {
  c.header("Cache-Control", "no-store");
  if (code === "unavailable") c.header("Retry-After", "5");
  return c.json({ success: false, error: { code, message: errors[code] } }, ERROR_STATUS[code]);
}

export function methodNotAllowed(c: Context): Response {
  const message = "This route accepts only GET, HEAD, and forms that are protected by auth.protectForms().";
  return c.json({ success: false, error: { code: "invalid_request", message } }, 405, { Allow: "GET, HEAD" });
}

export function logOutage(error: unknown): "unavailable" {
  if (!(error instanceof Outage)) throw error;
  console.error(error.message, error.cause);
  return "unavailable";
}

export function redirectToLogin(c: Context, loginUrl: string): Response {
  const returnUrl = isGetOrHead(c.req.raw) ? new URL(c.req.url) : findFormPage(c);
  // If the login page is on the same host, send only the path: behind a proxy, the request's origin is not the public one.
  const next = URL.canParse(loginUrl) ? returnUrl.href : returnUrl.pathname + returnUrl.search;
  c.header("Cache-Control", "no-store");
  const target = `${loginUrl}${loginUrl.includes("?") ? "&" : "?"}next=${encodeURIComponent(next)}`;
  return c.redirect(target, isGetOrHead(c.req.raw) ? 302 : 303);
}

/** Returns the page that the form was on, because the URL that it posts to may not serve a page. */
function findFormPage({ req }: Context): URL {
  const referer = req.header("Referer") ?? "";
  const home = new URL("/", req.url);
  return URL.canParse(referer) && new URL(referer).host === home.host ? new URL(referer) : home;
}
