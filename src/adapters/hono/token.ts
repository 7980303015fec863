/** An app as a protected resource: it takes OAuth access tokens and API keys. */

import type { Context, MiddlewareHandler } from "hono";
import { readBearerHeader } from "../../protocol/bearer-header.ts";
import { canonicalResource, SCOPE_NAME } from "../../protocol/oauth.ts";
import { type ScopedUser, type Token, TokenVerdict } from "../../protocol/oauth-shapes.ts";
import { checkRequirement } from "../../protocol/roles.ts";
import type { User } from "../../protocol/shapes.ts";
import { type CookieOptions, requireServiceToken } from "../server/checker.ts";
import { Outage } from "../server/judge.ts";
import { bindingIn, httpVerifier, type TokenBinding } from "../server/verifier.ts";
import { type InOrg, type NeedOf, needOf, type OrgOf } from "./need.ts";
import { refuse, reportOutage } from "./refuse.ts";

export interface TokenOptions extends Pick<CookieOptions, "binding" | "url" | "serviceToken">, NeedOf {
  /** This API's URL, as in `OAUTH_RESOURCES`. Without it, only API keys pass. */
  resource?: string;
  /** A token must have all of these. */
  scopes?: readonly string[];
}

const WELL_KNOWN = "/.well-known/oauth-protected-resource";

type TokenGuard<Shown, More = unknown> = MiddlewareHandler<{ Variables: { user: Shown; token: Token } & More }>;
type AsBackend = TokenOptions & ({ url?: undefined } | { serviceToken: string });

/**
 * Lets a request through only with `Authorization: Bearer` and an access token or an API key, and sets `c.var.user`
 * and `c.var.token`. With `url` and no `serviceToken`, the user holds only what the token's scopes allow.
 * With `org` it also sets `c.var.membership`.
 *
 * @example app.all("/mcp", requireToken({ resource: "https://example.com/mcp", scopes: ["notes:read"] }), handle);
 */
export function requireToken(options: AsBackend & { org: OrgOf }): TokenGuard<User, InOrg>;
export function requireToken(options: TokenOptions & { org: OrgOf }): TokenGuard<ScopedUser, InOrg>;
export function requireToken(options?: AsBackend): TokenGuard<User>;
export function requireToken(options: TokenOptions): TokenGuard<ScopedUser>;
export function requireToken(options: TokenOptions = {}): MiddlewareHandler {
  const { resource, scopes, splitkey } = readOptions(options);
  const needIn = needOf(options);
  if (options.role && !options.org) requireServiceToken(options);
  // RFC 9728 §5.1 and RFC 6750 §3: a client learns from these where to sign in, and what to ask for.
  const hints = [
    resource && `resource_metadata="${metadataUrl(resource)}"`,
    scopes?.length && `scope="${scopes.join(" ")}"`,
  ];
  function challenge(c: Context, status: 401 | 403, error?: string): Response {
    const parameters = [error && `error="${error}"`, ...hints].filter(Boolean).join(", ");
    const headers = { "WWW-Authenticate": `Bearer ${parameters}`.trim(), "Cache-Control": "no-store" };
    return error ? c.json({ error }, status, headers) : c.body(null, status, headers);
  }

  return async (c, next) => {
    const binding = splitkey(c.env);
    const token = readBearerHeader(c.req.raw);
    if (!token) return challenge(c, 401);
    if (token.length > 512) return challenge(c, 401, "invalid_token");
    const need = await needIn(c);
    const verdict = await ask(async () =>
      TokenVerdict.parse(await binding.verifyToken({ ...need, token, resource, scopes })),
    );
    if (verdict === "unavailable") return refuse(c, verdict);
    if (verdict.reason === "insufficient_scope") return challenge(c, 403, verdict.reason);
    // No new token would help, so these two are no challenge.
    const lacks = verdict.valid ? checkRequirement(need, verdict) : verdict.reason;
    if (lacks === "not_member" || lacks === "forbidden") return refuse(c, lacks === "forbidden" ? lacks : "not_found");
    if (!verdict.valid || !verdict.user || !verdict.token) return challenge(c, 401, "invalid_token");
    c.set("user", verdict.user);
    c.set("token", verdict.token);
    if (verdict.membership) c.set("membership", verdict.membership);
    return next();
  };
}

/**
 * Serves this API's metadata at its well-known path (RFC 9728 §3), and passes every other request on.
 *
 * @example app.use(protectedResource({ resource: "https://example.com/mcp", scopes: ["notes:read"] }));
 */
export function protectedResource(options: TokenOptions & { resource: string }): MiddlewareHandler {
  const { resource, scopes, splitkey } = readOptions(options);
  if (!resource) throw new Error("protectedResource needs the option resource.");
  const { pathname } = new URL(metadataUrl(resource));
  const cors = { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": "*" };
  return async (c, next) => {
    // MCP clients also try the path without the resource's own.
    if (![pathname, `${pathname}/`, WELL_KNOWN].includes(new URL(c.req.url).pathname)) return next();
    if (c.req.method === "OPTIONS") return c.body(null, 204, cors);
    const binding = splitkey(c.env);
    const issuer = await ask(() => binding.issuer());
    if (issuer === "unavailable") return refuse(c, issuer);
    const described = {
      authorization_servers: [issuer],
      scopes_supported: scopes,
      bearer_methods_supported: ["header"],
    };
    return c.json({ resource: options.resource.trim(), ...described }, 200, cors);
  };
}

/** A wrong option is thrown at once. */
function readOptions({ binding = "SPLITKEY", url, serviceToken, scopes, ...given }: TokenOptions) {
  const resource = given.resource === undefined ? undefined : canonicalResource(given.resource);
  if (given.resource !== undefined && !resource) throw new Error("resource must be a full URL, as in OAUTH_RESOURCES.");
  if (scopes && !(Array.isArray(scopes) && scopes.every((scope) => SCOPE_NAME.test(scope)))) {
    throw new Error('scopes must be a list of names without spaces, such as ["notes:read"].');
  }
  const overHttp = url === undefined ? undefined : httpVerifier(url, serviceToken);
  const splitkey = (env: unknown): TokenBinding => overHttp ?? bindingIn(env, binding, ", or give the option url");
  return { resource, scopes, splitkey };
}

/** RFC 9728 §3.1. */
function metadataUrl(resource: string): string {
  const { origin } = new URL(resource);
  return origin + WELL_KNOWN + resource.slice(origin.length);
}

async function ask<Answer>(question: () => Promise<Answer>): Promise<Answer | "unavailable"> {
  try {
    return await question();
  } catch (cause) {
    return reportOutage(new Outage("Splitkey could not check a token.", { cause }));
  }
}
