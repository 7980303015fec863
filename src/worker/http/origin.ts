import { ApiError } from "../../protocol/api-error.ts";
import { KEY_HEADER } from "../../protocol/names.ts";
import { isOurOrigin } from "../../protocol/next.ts";
import type { Settings } from "../base/config/settings.ts";
import type { RequestContext } from "../base/service.ts";

/**
 * Browsers send the origin with every write. A request without one comes from curl or a native app, and cannot be a
 * cross-site request forgery.
 */
export function requireOurOrigin({ request: { headers }, settings }: RequestContext): void {
  const source = headers.get("Origin") ?? headers.get("Referer");
  if (source === null) return;
  if (!URL.canParse(source) || !isOurOrigin(new URL(source).origin, settings)) throw new ApiError("origin_not_allowed");
}

/** CORS with credentials, for the exact origins in `APP_ORIGINS` and no others. */
export function corsHeaders(request: Request, settings: Settings): [string, string][] {
  const origin = request.headers.get("Origin");
  if (!origin || !settings.appOrigins.includes(origin)) return [];
  const headers: [string, string][] = [
    ["Access-Control-Allow-Origin", origin],
    ["Access-Control-Allow-Credentials", "true"],
    ["Access-Control-Expose-Headers", "Retry-After"],
    ["Vary", "Origin"],
  ];
  if (request.method !== "OPTIONS") return headers;
  return [
    ...headers,
    ["Access-Control-Allow-Methods", "GET, POST, PUT, PATCH, DELETE"],
    ["Access-Control-Allow-Headers", `Content-Type, ${KEY_HEADER}`],
    ["Access-Control-Max-Age", "7200"],
  ];
}

export function openCorsHeaders({ method }: Request): [string, string][] {
  const headers: [string, string][] = [
    ["Access-Control-Allow-Origin", "*"],
    ["Access-Control-Expose-Headers", "Retry-After, WWW-Authenticate"],
  ];
  if (method !== "OPTIONS") return headers;
  // The wildcard covers every header except `Authorization`.
  return [...headers, ["Access-Control-Allow-Headers", "Authorization, *"], ["Access-Control-Max-Age", "7200"]];
}
