/** `splitkey/server`, for any framework that uses the standard `Request`. Everything exported here is public API. */
import { type AccessRequirement, requiredOrg } from "../../protocol/roles.ts";
import type { CurrentSession, Membership } from "../../protocol/shapes.ts";
import { requireBinding } from "./binding.ts";
import { type CheckResult, type CookieOptions, createChecker, requireServiceToken } from "./checker.ts";
import { isGetOrHead, readKeyFromForm, readKeyFromHeader } from "./key.ts";
import { parseRequirement, type RequirementOptions } from "./requirement.ts";

export type { SigninLevel } from "../../protocol/names.ts";
export type { CurrentSession, Membership, Org, Session, User, Verdict } from "../../protocol/shapes.ts";
export type { SplitkeyBinding, TokenBinding } from "./binding.ts";
export { Outage } from "./session.ts";

/** Options for `getUser`. */
export interface GetUserOptions extends CookieOptions, RequirementOptions<string | null> {}

/**
 * Returns the user and the session of a request. With the option `org`, it also returns the `membership`.
 * Returns `null` if nobody is signed in, or if the user does not meet `level`, `role`, `org` or `permission`.
 *
 * GET and HEAD need only the cookie. Another site can trigger such a request, so these handlers must not change
 * anything. Every other method also needs the session key, which `auth.fetch` and `auth.protectForms` add.
 * The request's body can still be read afterwards.
 *
 * @param env The Worker's bindings. It is not used if you give the option `url`.
 * @throws {Outage} If Splitkey cannot be reached, or its reply is malformed.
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
  const requirement: AccessRequirement = parseRequirement(options);
  if ("org" in options) requirement.org = requiredOrg(options) ?? null;

  let result: CheckResult;
  if (isGetOrHead(request)) {
    requireServiceToken(options);
    result = await checker.withCookieOnly(request, env, requirement);
  } else {
    const key = readKeyFromHeader(request) ?? (await readKeyFromForm(request, checker.origins));
    result = await checker.withKey(request, env, key, requirement);
  }
  return typeof result === "string" ? null : result;
}

/**
 * Forwards a request to Splitkey through the service binding `AUTH`, so that Splitkey's pages and API are served on
 * the app's own host.
 *
 * @example app.all("/auth/*", (c) => forwardAuth(c.req.raw, c.env));
 */
export async function forwardAuth(request: Request, env: unknown): Promise<Response> {
  const splitkey = requireBinding<{ fetch: typeof fetch }>(env, "AUTH");
  const response = await splitkey.fetch(request, { redirect: "manual" });
  // The headers of a fetched response are immutable. Copy the response, so that the app's middleware can add headers.
  return new Response(response.body, response);
}
