/** Routes that speak their RFC's format: forms in, and `{error, error_description}` out. They set no cookie. */
import { ApiError } from "../../../protocol/api-error.ts";
import type { RequestContext } from "../../base/service.ts";
import { limitWrites } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";
import { readText } from "../../http/input.ts";
import { errorReply, type Reply } from "../../http/reply.ts";
import type { Route } from "../../http/route.ts";

interface RfcRoute extends Pick<Route, "method" | "path" | "summary" | "alsoAt" | "enabled"> {
  /** A browser is sent there, and no other site's script may read the reply (RFC 9700 §2.6). */
  isNavigation?: boolean;
  handle(c: RequestContext): Promise<Reply>;
}

/** The handler applies its own limit, so that being over it is answered in the RFC's format too. */
export function rfcRoute({ handle, isNavigation, ...description }: RfcRoute): Route {
  const isForAnyOrigin = isNavigation ? undefined : true;
  return {
    ...description,
    level: "public",
    reply: "rfc",
    limited: false,
    UNSAFE_anyOrigin: true,
    handle: async (c) => ({ ...(await handle(c).catch((error) => rfcReply(c, error))), isForAnyOrigin }),
  };
}

export function oauthError(error: string, description: string): ApiError {
  return new ApiError("invalid_request", { oauthError: error, message: description });
}

/** Any failure, as RFC 6749 §4.1.2.1 and §5.2 name and spell it. */
export function describeError(c: RequestContext, cause: unknown): Reply & { error: string; description: string } {
  const { status, headers } = errorReply(c.request, cause);
  const { details, message } = cause instanceof ApiError ? cause : new ApiError("internal");
  const isBusy = status === 429 || status === 503;
  const usual = isBusy ? "temporarily_unavailable" : status >= 500 ? "server_error" : "invalid_request";
  const description = message.replaceAll('"', "'").replace(/[^ -[\]-~]/g, "?");
  return { status: status === 415 ? 400 : status, headers, error: details.oauthError ?? usual, description };
}

function rfcReply(c: RequestContext, cause: unknown): Reply {
  const { error, description, status, headers } = describeError(c, cause);
  const json = { error, error_description: description };
  if (error !== "invalid_client") return { status, headers, json };
  // RFC 6749 §5.2 wants the challenge where the header was tried. Elsewhere it would make a browser ask for a password.
  const hasTried = c.request.headers.has("Authorization");
  return { status: 401, json, headers: hasTried ? [["WWW-Authenticate", 'Basic realm="clients"']] : [] };
}

export interface Form {
  /** An empty value counts as left out, and a repeated one is refused (RFC 6749 §3.1). */
  get(name: string): string | undefined;
  require(name: string): string;
  all(name: string): string[];
}

const MAX_VALUE = 4096;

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
    if (!value || value.length <= MAX_VALUE) return value;
    throw oauthError("invalid_request", `${name} is longer than ${MAX_VALUE} characters.`);
  }
  function require(name: string): string {
    const value = get(name);
    if (value) return value;
    throw oauthError("invalid_request", `${name} is missing.`);
  }
  return { get, require, all };
}

/** Apart from the limit on signing in. Each `purpose` is counted apart, so that junk for one cannot stop another. */
export function limitCalls(c: RequestContext, purpose: "calls" | "keys" | "polls" = "calls"): Promise<void> {
  return limitWrites(c, `${networkOf(c.ip)} oauth ${purpose}`);
}

/** A client's URI with more parameters. Its own query stays as it is (RFC 6749 §3.1.2). */
export function withQuery(uri: string, parameters: Record<string, string | undefined>): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value ? [`${name}=${encodeURIComponent(value)}`] : [],
  );
  const { href } = new URL(uri);
  return pairs.length === 0 ? href : href + (href.includes("?") ? "&" : "?") + pairs.join("&");
}

/** 303, so that a browser never posts a form on (RFC 9700 §4.12). */
export function redirectTo(url: string): Reply {
  return { status: 303, headers: [["Location", url]] };
}
