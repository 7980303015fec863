/**
 * Helpers for the endpoints whose format the OAuth RFCs define: they read form parameters, and report errors as
 * `{error, error_description}`. They set no cookies.
 */
import { ApiError } from "../../../protocol/api-error.ts";
import type { RequestContext } from "../../base/service.ts";
import { limitWrites } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";
import { readText } from "../../http/input.ts";
import { errorReply, type Reply } from "../../http/reply.ts";
import type { Route } from "../../http/route.ts";

interface OAuthEndpoint extends Pick<Route, "method" | "path" | "summary" | "alsoAt" | "enabled"> {
  /** Browsers navigate to this endpoint, and scripts on other sites must not read its response (RFC 9700 §2.6). */
  isNavigation?: boolean;
  handle(c: RequestContext): Promise<Reply>;
}

/** Each handler applies its own rate limit, so that a rate limit error also has the OAuth format. */
export function oauthEndpoint({ handle, isNavigation, ...description }: OAuthEndpoint): Route {
  const isForAnyOrigin = isNavigation ? undefined : true;
  return {
    ...description,
    level: "public",
    reply: "rfc",
    limited: false,
    UNSAFE_anyOrigin: true,
    handle: async (c) => ({ ...(await handle(c).catch((error) => oauthErrorReply(c, error))), isForAnyOrigin }),
  };
}

export function oauthError(error: string, description: string): ApiError {
  return new ApiError("invalid_request", { oauthError: error, message: description });
}

/** Converts any error to the error codes and the character set of RFC 6749 §4.1.2.1 and §5.2. */
export function toOAuthError(c: RequestContext, cause: unknown): Reply & { error: string; description: string } {
  const { status, headers } = errorReply(c.request, cause);
  const { details, message } = cause instanceof ApiError ? cause : new ApiError("internal");
  const error = details.oauthError ?? defaultErrorCode(status);
  const description = message.replaceAll('"', "'").replace(/[^ -[\]-~]/g, "?");
  return { status: status === 415 ? 400 : status, headers, error, description };
}

function defaultErrorCode(status: number): string {
  if (status === 429 || status === 503) return "temporarily_unavailable";
  return status >= 500 ? "server_error" : "invalid_request";
}

function oauthErrorReply(c: RequestContext, cause: unknown): Reply {
  const { error, description, status, headers } = toOAuthError(c, cause);
  const json = { error, error_description: description };
  if (error !== "invalid_client") return { status, headers, json };
  // RFC 6749 §5.2 requires the challenge if the client used the Authorization header. In other cases the challenge
  // would make a browser prompt for a password.
  const usedHeader = c.request.headers.has("Authorization");
  return { status: 401, json, headers: usedHeader ? [["WWW-Authenticate", 'Basic realm="clients"']] : [] };
}

export interface Form {
  /** An empty value counts as omitted, and a repeated parameter is rejected (RFC 6749 §3.1). */
  get(name: string): string | undefined;
  require(name: string): string;
  all(name: string): string[];
}

const MAX_VALUE_LENGTH = 4096;

export async function readForm({ request }: RequestContext): Promise<Form> {
  const text = request.method === "POST" ? await readText(request) : new URL(request.url).search;
  const isForm = /^application\/x-www-form-urlencoded\s*(;|$)/i.test(request.headers.get("Content-Type") ?? "");
  if (request.method === "POST" && text && !isForm) {
    throw oauthError("invalid_request", "Send the body as application/x-www-form-urlencoded.");
  }
  const parameters = new URLSearchParams(text);
  const all = (name: string): string[] => parameters.getAll(name).filter(Boolean);
  function get(name: string): string | undefined {
    const [value, second] = all(name);
    if (second) throw oauthError("invalid_request", `${name} is given more than once.`);
    if (!value || value.length <= MAX_VALUE_LENGTH) return value;
    throw oauthError("invalid_request", `${name} is longer than ${MAX_VALUE_LENGTH} characters.`);
  }
  function require(name: string): string {
    const value = get(name);
    if (value) return value;
    throw oauthError("invalid_request", `${name} is missing.`);
  }
  return { get, require, all };
}

/**
 * Rate limits by IP address, separately from sign-in. Each `purpose` has its own counter, so that invalid requests of
 * one kind cannot block another kind.
 */
export function limitRequests(c: RequestContext, purpose: "calls" | "keys" | "polls" = "calls"): Promise<void> {
  return limitWrites(c, `${networkOf(c.ip)} oauth ${purpose}`);
}

/** Appends parameters to a client's URI, and leaves its existing query unchanged (RFC 6749 §3.1.2). */
export function withQuery(uri: string, parameters: Record<string, string | undefined>): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value ? [`${name}=${encodeURIComponent(value)}`] : [],
  );
  const { href } = new URL(uri);
  return pairs.length === 0 ? href : href + (href.includes("?") ? "&" : "?") + pairs.join("&");
}

/** Uses 303, so that the browser does not repeat a POST at the new URL (RFC 9700 §4.12). */
export function redirectTo(url: string): Reply {
  return { status: 303, headers: [["Location", url]] };
}
