/** `splitkey/server`, for any framework that has a `Request`. Everything exported here is public API. */
import { requiredOrg } from "../../protocol/roles.ts";
import type { CurrentSession, Membership } from "../../protocol/shapes.ts";
import { type CookieOptions, createChecker, requireServiceToken } from "./checker.ts";
import { isRead, keyInForm, keyInHeader } from "./key.ts";
import { type NeedOptions, readNeed } from "./need.ts";
import { bindingIn } from "./verifier.ts";

export type { SigninLevel } from "../../protocol/names.ts";
export type { CurrentSession, Membership, Org, Session, User, Verdict } from "../../protocol/shapes.ts";
export { Outage } from "./judge.ts";
export type { SplitkeyBinding, TokenBinding } from "./verifier.ts";

export interface GetUserOptions extends CookieOptions, NeedOptions<string | null> {}

/**
 * Who sent this request, or `null`, as it is for someone who lacks the `role`, `org` or `permission`.
 * It throws an `Outage` when Splitkey cannot tell.
 *
 * GET and HEAD need only the cookie. Another site can cause those, so their handlers must change nothing.
 * Every other method also needs the key, from `auth.fetch` or `auth.protectForms`. The body stays readable.
 *
 * @example const signedIn = await getUser(request, env);
 */
export function getUser(
  request: Request,
  env: unknown,
  options: GetUserOptions & { org: string | null | undefined },
): Promise<(CurrentSession & { membership: Membership }) | null>;
export function getUser(request: Request, env: unknown, options?: GetUserOptions): Promise<CurrentSession | null>;
export async function getUser(
  request: Request,
  env: unknown,
  options: GetUserOptions = {},
): Promise<CurrentSession | null> {
  const checker = createChecker(options);
  const need = { ...readNeed(options), ...("org" in options && { org: requiredOrg(options) ?? null }) };
  if (isRead(request)) requireServiceToken(options);
  const outcome = isRead(request)
    ? await checker.withCookieAlone(request, env, need)
    : await checker.withKey(request, env, keyInHeader(request) ?? (await keyInForm(request, checker.origins)), need);
  return typeof outcome === "string" ? null : outcome;
}

/**
 * Serves Splitkey's pages and API on the app's own host, through the service binding `AUTH`.
 *
 * @example app.all("/auth/*", (c) => forwardAuth(c.req.raw, c.env));
 */
export async function forwardAuth(request: Request, env: unknown): Promise<Response> {
  const splitkey = bindingIn<{ fetch: typeof fetch }>(env, "AUTH");
  const response = await splitkey.fetch(request, { redirect: "manual" });
  // A fetched reply's headers are frozen, and the app's middleware may want to add one.
  return new Response(response.body, response);
}
