/** `splitkey/hono`. Everything exported here is public API. */
import type { Context, MiddlewareHandler, Next } from "hono";
import type { SigninLevel } from "../../protocol/names.ts";
import type { CurrentSession } from "../../protocol/shapes.ts";
import type { SplitkeyBinding } from "../server/binding.ts";
import {
  type CheckOptions,
  type CheckResult,
  type CookieOptions,
  createChecker,
  requireServiceToken,
} from "../server/checker.ts";
import { isForm, isGetOrHead, readKeyFromForm, readKeyFromHeader } from "../server/key.ts";
import type { SignedInResult } from "../server/session.ts";
import {
  createRequirementReader,
  type HonoRequirementOptions,
  type OrgSelector,
  type OrgVariables,
} from "./requirement.ts";
import { errorResponse, logOutage, methodNotAllowed, redirectToLogin } from "./responses.ts";

export type { ScopedUser, Token, TokenVerdict } from "../../protocol/oauth-shapes.ts";
export type { Membership, Org, Session, User, Verdict } from "../../protocol/shapes.ts";
export type { TokenBinding } from "../server/binding.ts";
export { protectedResource, requireToken, type TokenOptions } from "./token.ts";
export type { SigninLevel, SplitkeyBinding };

/** Options for `requireUser`. */
export interface RequireUserOptions extends CheckOptions, HonoRequirementOptions {
  /** Where to redirect a signed-out user who submits a form, such as `/auth/login`. Other requests get a 401. */
  loginUrl?: string;
}

/** Options for `requireUserForNavigation`. */
export interface NavigationOptions extends CookieOptions, HonoRequirementOptions {
  /** Where to redirect a signed-out user, such as `/auth/login`. Without this option they get a 401. */
  loginUrl?: string;
}

type Guard<More = unknown> = MiddlewareHandler<{ Variables: CurrentSession & More }>;

/**
 * Middleware for API routes. It requires the session cookie and the session key, which `auth.fetch` and
 * `auth.protectForms` add, and sets `c.var.user` and `c.var.session`.
 *
 * With the option `org`, it also sets `c.var.membership`, and answers 404 to a user who is not a member.
 * It answers 401 without a valid session, 403 if the user does not meet `level`, `role` or `permission`, and 503 if
 * Splitkey cannot be reached.
 *
 * @example app.get("/api/me", requireUser(), (c) => c.json(c.var.user));
 * @example app.post("/api/:org/notes", requireUser({ org: (c) => c.req.param("org"), permission: "notes:write" }), add);
 */
export function requireUser(options: RequireUserOptions & { org: OrgSelector }): Guard<OrgVariables>;
export function requireUser(options?: RequireUserOptions): Guard;
export function requireUser({ loginUrl, ...options }: RequireUserOptions = {}): Guard | Guard<OrgVariables> {
  const checker = createChecker(options);
  const readRequirement = createRequirementReader(options);
  return async (c: Context, next: Next) => {
    const key = readKeyFromHeader(c.req.raw) ?? (await readFormKey(c, checker.origins));
    const result = await checker.withKey(c.req.raw, c.env, key, await readRequirement(c)).catch(logOutage);
    if (needsLogin(result) && loginUrl && isBrowserSubmission(c)) return redirectToLogin(c, loginUrl);
    if (typeof result === "string") return errorResponse(c, result);
    setVariables(c, result);
    return next();
  };
}

/**
 * Middleware for server-rendered pages. It sets the same variables as `requireUser`.
 *
 * A page navigation carries the cookie but not the key, so GET and HEAD need only the cookie. Another site can trigger
 * such a request, so these handlers must not change anything. Any other method must be a form that carries the key.
 *
 * @example app.get("/", requireUserForNavigation({ loginUrl: "/auth/login" }), (c) => c.text(c.var.user.email));
 */
export function requireUserForNavigation(options: NavigationOptions & { org: OrgSelector }): Guard<OrgVariables>;
export function requireUserForNavigation(options?: NavigationOptions): Guard;
export function requireUserForNavigation({
  loginUrl,
  ...options
}: NavigationOptions = {}): Guard | Guard<OrgVariables> {
  const checker = createChecker(options);
  const readRequirement = createRequirementReader(options);
  requireServiceToken(options);
  return async (c: Context, next: Next) => {
    const { raw: request } = c.req;
    const key = await readFormKey(c, checker.origins);
    if (!isGetOrHead(request) && !key && !(loginUrl && isBrowserSubmission(c))) return methodNotAllowed(c);
    const requirement = await readRequirement(c);
    const check = isGetOrHead(request)
      ? checker.withCookieOnly(request, c.env, requirement)
      : checker.withKey(request, c.env, key, requirement);
    const result = await check.catch(logOutage);
    if (needsLogin(result) && loginUrl) return redirectToLogin(c, loginUrl);
    if (typeof result === "string") return errorResponse(c, result);
    setVariables(c, result);
    await next();
    // A shared cache must not serve one user's page to another.
    if (!c.res.headers.has("Cache-Control")) c.header("Cache-Control", "private, no-store");
  };
}

function setVariables(c: Context, { user, session, membership }: SignedInResult): void {
  c.set("user", user);
  c.set("session", session);
  if (membership) c.set("membership", membership);
}

/** The login page also asks for a missing second factor. */
function needsLogin(result: CheckResult): boolean {
  return result === "unauthenticated" || result === "second_factor_missing";
}

/** Hono caches the body, so `req.formData()` works even if earlier middleware has read it. */
function readFormKey({ req }: Context, origins: readonly string[]): Promise<string | undefined> {
  return readKeyFromForm(req.raw, origins, () => req.formData());
}

/** Whether the browser submitted the form itself, rather than through `fetch`, so that the user sees the response. */
function isBrowserSubmission({ req }: Context): boolean {
  return isForm(req.raw) && (req.header("Accept") ?? "").includes("text/html");
}
