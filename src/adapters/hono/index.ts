/** `splitkey/hono`. Everything exported here is public API. */
import type { Context, MiddlewareHandler, Next } from "hono";
import type { SigninLevel } from "../../protocol/names.ts";
import type { CurrentSession } from "../../protocol/shapes.ts";
import {
  type CheckOptions,
  type CookieOptions,
  createChecker,
  type Outcome,
  requireServiceToken,
} from "../server/checker.ts";
import type { Passed } from "../server/judge.ts";
import { isForm, isRead, keyInForm, keyInHeader } from "../server/key.ts";
import type { SplitkeyBinding } from "../server/verifier.ts";
import { type InOrg, type NeedOf, needOf, type OrgOf } from "./need.ts";
import { redirectToLogin, refuse, refuseMethod, reportOutage } from "./refuse.ts";

export type { ScopedUser, Token, TokenVerdict } from "../../protocol/oauth-shapes.ts";
export type { Membership, Org, Session, User, Verdict } from "../../protocol/shapes.ts";
export type { TokenBinding } from "../server/verifier.ts";
export { protectedResource, requireToken, type TokenOptions } from "./token.ts";
export type { SigninLevel, SplitkeyBinding };

export interface RequireUserOptions extends CheckOptions, NeedOf {
  /** Where to send someone who is not signed in and has submitted a form, such as `/auth/login`. */
  loginUrl?: string;
}

export interface NavigationOptions extends CookieOptions, NeedOf {
  /** Where to send someone who is not signed in, such as `/auth/login`. Without it they get a 401. */
  loginUrl?: string;
}

type Guard<More = unknown> = MiddlewareHandler<{ Variables: CurrentSession & More }>;

/**
 * Lets a request through only with a sign-in's cookie and key, and sets `c.var.user` and `c.var.session`.
 * With `org` it also sets `c.var.membership`, and answers 404 to someone who is no member.
 *
 * @example app.get("/api/me", requireUser(), (c) => c.json(c.var.user));
 * @example app.post("/api/:org/notes", requireUser({ org: (c) => c.req.param("org"), permission: "notes:write" }), add);
 */
export function requireUser(options: RequireUserOptions & { org: OrgOf }): Guard<InOrg>;
export function requireUser(options?: RequireUserOptions): Guard;
export function requireUser({ loginUrl, ...options }: RequireUserOptions = {}): Guard | Guard<InOrg> {
  const [checker, needIn] = [createChecker(options), needOf(options)];
  return async (c: Context, next: Next) => {
    const key = keyInHeader(c.req.raw) ?? (await keyInField(c, checker.origins));
    const outcome = await checker.withKey(c.req.raw, c.env, key, await needIn(c)).catch(reportOutage);
    if (isForLoginPage(outcome) && loginUrl && isSubmission(c)) return redirectToLogin(c, loginUrl);
    if (typeof outcome === "string") return refuse(c, outcome);
    admit(c, outcome);
    return next();
  };
}

/**
 * For pages: a navigation carries the cookie but no key. Another site can cause such a request, so a handler
 * for GET and HEAD must change nothing. Of all else, only a form that carries the key gets through.
 *
 * @example app.get("/", requireUserForNavigation({ loginUrl: "/auth/login" }), (c) => c.text(c.var.user.email));
 */
export function requireUserForNavigation(options: NavigationOptions & { org: OrgOf }): Guard<InOrg>;
export function requireUserForNavigation(options?: NavigationOptions): Guard;
export function requireUserForNavigation({ loginUrl, ...options }: NavigationOptions = {}): Guard | Guard<InOrg> {
  const [checker, needIn] = [createChecker(options), needOf(options)];
  requireServiceToken(options);
  return async (c: Context, next: Next) => {
    const { raw: request } = c.req;
    const key = await keyInField(c, checker.origins);
    if (!isRead(request) && !key && !(loginUrl && isSubmission(c))) return refuseMethod(c);
    const need = await needIn(c);
    const check = isRead(request)
      ? checker.withCookieAlone(request, c.env, need)
      : checker.withKey(request, c.env, key, need);
    const outcome = await check.catch(reportOutage);
    if (isForLoginPage(outcome) && loginUrl) return redirectToLogin(c, loginUrl);
    if (typeof outcome === "string") return refuse(c, outcome);
    admit(c, outcome);
    await next();
    // A shared cache must not hand one person's page to the next.
    if (!c.res.headers.has("Cache-Control")) c.header("Cache-Control", "private, no-store");
  };
}

function admit(c: Context, { user, session, membership }: Passed): void {
  c.set("user", user);
  c.set("session", session);
  if (membership) c.set("membership", membership);
}

/** That page also asks for a second factor that is missing. */
function isForLoginPage(outcome: Outcome): boolean {
  return outcome === "unauthenticated" || outcome === "second_factor_missing";
}

/** Hono keeps a body that earlier middleware has read. */
function keyInField({ req }: Context, origins: readonly string[]): Promise<string | undefined> {
  return keyInForm(req.raw, origins, () => req.formData());
}

/** A form that the browser sent itself, so that a person will see the answer. */
function isSubmission({ req }: Context): boolean {
  return isForm(req.raw) && (req.header("Accept") ?? "").includes("text/html");
}
