import { ApiError } from "../../protocol/api-error.ts";
import { ERROR_STATUS } from "../../protocol/errors.ts";
import { API_PATH } from "../../protocol/names.ts";
import type { ErrorReply } from "../../protocol/shapes.ts";
import type { Settings } from "../base/config/settings.ts";
import { logFailure } from "../base/log.ts";
import { corsHeaders, openCorsHeaders } from "./origin.ts";

export interface Reply {
  status: number;
  json?: unknown;
  headers?: [string, string][];
  /** Any site may read the reply. Browsers allow that only for a request without cookies. */
  isForAnyOrigin?: true;
}

/** Built once, because the runtime copies a `Headers` faster than it validates a plain object. */
const ALWAYS = new Headers({
  "Cache-Control": "no-store",
  "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",
  "Referrer-Policy": "no-referrer",
  "Strict-Transport-Security": "max-age=31536000",
  "X-Content-Type-Options": "nosniff",
});
const WITH_JSON = new Headers([...ALWAYS, ["Content-Type", "application/json; charset=utf-8"]]);

/** Builds every response of the API. `settings` is undefined if they are invalid. */
export function respond(
  request: Request,
  settings: Settings | undefined,
  { status, json, headers = [], isForAnyOrigin }: Reply,
): Response {
  const response =
    json === undefined
      ? new Response(null, { status, headers: ALWAYS })
      : new Response(JSON.stringify(json), { status, headers: WITH_JSON });
  const cors = isForAnyOrigin ? openCorsHeaders(request) : settings ? corsHeaders(request, settings) : [];
  for (const [name, value] of [...cors, ...headers]) response.headers.append(name, value);
  return response;
}

/** The one error handler. An error's cause is logged, and never sent to the client. */
export function errorReply(request: Request, error: unknown): Reply {
  const apiError = error instanceof ApiError ? error : new ApiError("internal");
  const { code, message, details } = apiError;
  const { pathname } = new URL(request.url);
  const status = ERROR_STATUS[code];
  if (status >= 500 || details.cause) logFailure(`${request.method} ${pathname.slice(0, 200)} ${code}`, error);

  const json: ErrorReply = {
    success: false,
    error: { code, message, field: details.field, reason: details.reason },
    challenge: details.challenge,
    problems: pathname === `${API_PATH}/health` ? details.problems : undefined,
  };
  const retryAfter = details.retryAfterSeconds ?? (status === 503 ? 2 : undefined);
  return { status, json, headers: retryAfter ? [["Retry-After", `${retryAfter}`]] : [] };
}
