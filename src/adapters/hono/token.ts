/** Middleware for an app that is an OAuth protected resource: it accepts access tokens and API keys. */

import type { Context, MiddlewareHandler } from "hono";
import { canonicalResource, readBearerHeader, SCOPE_NAME } from "../../protocol/oauth.ts";
import { type ScopedUser, type Token, TokenVerdict } from "../../protocol/oauth-shapes.ts";
import { checkRequirement } from "../../protocol/roles.ts";
import type { User } from "../../protocol/shapes.ts";
import { createHttpBinding, requireBinding, type TokenBinding } from "../server/binding.ts";
import { type CookieOptions, requireServiceToken } from "../server/checker.ts";
import { Outage } from "../server/session.ts";
import {
  createRequirementReader,
  type HonoRequirementOptions,
  type OrgSelector,
  type OrgVariables,
} from "./requirement.ts";
import { errorResponse, logOutage } from "./responses.ts";

/** Options for `requireToken` and `protectedResource`. */
export interface TokenOptions extends Pick<CookieOptions, "binding" | "url" | "serviceToken">, HonoRequirementOptions {
  /** This API's URL, as listed in `OAUTH_RESOURCES`. Without it, only API keys are accepted. */
  resource?: string;
  /** The scopes that a token must have, all of them. */
  scopes?: readonly string[];
}

const WELL_KNOWN = "/.well-known/oauth-protected-resource";

type TokenGuard<TokenUser, More = unknown> = MiddlewareHandler<{ Variables: { user: TokenUser; token: Token } & More }>;
/** With a service binding or the service token, Splitkey returns the whole user, whatever the token's scopes are. */
type TrustedOptions = TokenOptions & ({ url?: undefined } | { serviceToken: string });

/**
 * Middleware that requires an OAuth access token or an API key in `Authorization: Bearer`, and sets `c.var.user` and
 * `c.var.token`. With the option `org`, it also sets `c.var.membership`.
 *
 * If you give `url` without `serviceToken`, `c.var.user` has only the fields that the token's scopes allow.
 *
 * @example app.all("/mcp", requireToken({ resource: "https://example.com/mcp", scopes: ["notes:read"] }), handle);
 */
export function requireToken(options: TrustedOptions & { org: OrgSelector }): TokenGuard<User, OrgVariables>;
export function requireToken(options: TokenOptions & { org: OrgSelector }): TokenGuard<ScopedUser, OrgVariables>;
export function requireToken(options?: TrustedOptions): TokenGuard<User>;
export function requireToken(options: TokenOptions): TokenGuard<ScopedUser>;
export function requireToken(options: TokenOptions = {}): MiddlewareHandler {
  const { resource, scopes, getBinding } = readOptions(options);
  const readRequirement = createRequirementReader(options);
  if (options.role && !options.org) requireServiceToken(options);
  // RFC 9728 §5.1 and RFC 6750 §3: these tell a client where to get a token, and which scopes to request.
  const challengeParameters = [
    resource && `resource_metadata="${metadataUrl(resource)}"`,
    scopes?.length && `scope="${scopes.join(" ")}"`,
  ];
  function challenge(c: Context, status: 401 | 403, error?: string): Response {
    const parameters = [error && `error="${error}"`, ...challengeParameters].filter(Boolean).join(", ");
    const headers = { "WWW-Authenticate": `Bearer ${parameters}`.trim(), "Cache-Control": "no-store" };
    return error ? c.json({ error }, status, headers) : c.body(null, status, headers);
  }

  return async (c, next) => {
    const binding = getBinding(c.env);
    const token = readBearerHeader(c.req.raw);
    if (!token) return challenge(c, 401);
    if (token.length > 512) return challenge(c, 401, "invalid_token");
    const requirement = await readRequirement(c);
    const verdict = await catchOutage(async () =>
      TokenVerdict.parse(await binding.verifyToken({ ...requirement, token, resource, scopes })),
    );
    if (verdict === "unavailable") return errorResponse(c, verdict);
    if (verdict.reason === "insufficient_scope") return challenge(c, 403, verdict.reason);
    // A new token would not fix a missing membership or role, so these responses carry no `WWW-Authenticate` challenge.
    const missing = verdict.valid ? checkRequirement(requirement, verdict) : verdict.reason;
    if (missing === "not_member") return errorResponse(c, "not_found");
    if (missing === "forbidden") return errorResponse(c, "forbidden");
    if (!verdict.valid || !verdict.user || !verdict.token) return challenge(c, 401, "invalid_token");
    c.set("user", verdict.user);
    c.set("token", verdict.token);
    if (verdict.membership) c.set("membership", verdict.membership);
    return next();
  };
}

/**
 * Middleware that serves this API's protected resource metadata (RFC 9728 §3), from which OAuth and MCP clients learn
 * where to get a token. It passes all other requests to the next handler.
 *
 * @example app.use(protectedResource({ resource: "https://example.com/mcp", scopes: ["notes:read"] }));
 */
export function protectedResource(options: TokenOptions & { resource: string }): MiddlewareHandler {
  const { resource, scopes, getBinding } = readOptions(options);
  if (!resource) throw new Error("protectedResource needs the option resource.");
  const { pathname } = new URL(metadataUrl(resource));
  const cors = { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": "*" };
  return async (c, next) => {
    // MCP clients also try the well-known path without the resource's path appended.
    if (![pathname, `${pathname}/`, WELL_KNOWN].includes(new URL(c.req.url).pathname)) return next();
    if (c.req.method === "OPTIONS") return c.body(null, 204, cors);
    const binding = getBinding(c.env);
    const issuer = await catchOutage(() => binding.issuer());
    if (issuer === "unavailable") return errorResponse(c, issuer);
    const metadata = {
      authorization_servers: [issuer],
      scopes_supported: scopes,
      bearer_methods_supported: ["header"],
    };
    return c.json({ resource: options.resource.trim(), ...metadata }, 200, cors);
  };
}

/** Throws for an invalid option, so that the mistake shows when the route is defined. */
function readOptions({ binding = "SPLITKEY", url, serviceToken, scopes, ...given }: TokenOptions) {
  const resource = given.resource === undefined ? undefined : canonicalResource(given.resource);
  if (given.resource !== undefined && !resource) throw new Error("resource must be a full URL, as in OAUTH_RESOURCES.");
  if (scopes && !(Array.isArray(scopes) && scopes.every((scope) => SCOPE_NAME.test(scope)))) {
    throw new Error('scopes must be a list of names without spaces, such as ["notes:read"].');
  }
  const httpBinding = url === undefined ? undefined : createHttpBinding(url, serviceToken);
  const getBinding = (env: unknown): TokenBinding =>
    httpBinding ?? requireBinding(env, binding, ", or give the option url");
  return { resource, scopes, getBinding };
}

/** RFC 9728 §3.1. */
function metadataUrl(resource: string): string {
  const { origin } = new URL(resource);
  return origin + WELL_KNOWN + resource.slice(origin.length);
}

async function catchOutage<Result>(request: () => Promise<Result>): Promise<Result | "unavailable"> {
  try {
    return await request();
  } catch (cause) {
    return logOutage(new Outage("Splitkey could not check a token.", { cause }));
  }
}
