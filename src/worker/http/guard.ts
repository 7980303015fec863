import { ApiError } from "../../protocol/api-error.ts";
import { readBearerHeader } from "../../protocol/oauth.ts";
import { sameDigest, sha256 } from "../base/crypto/primitives.ts";
import type { RequestContext } from "../base/service.ts";
import { type ActiveSession, checkRequest, isFresh, missingLevel } from "../core/sessions/check.ts";
import { hadTwoFactors, isOperator, lacksSecondFactor, requireMayAddFactor } from "../core/sessions/factors.ts";
import type { Route } from "./route.ts";

/**
 * Rejects a request that does not meet the route's level. Returns the session, if the request was authorised by one.
 */
export async function guard(c: RequestContext, route: Route): Promise<ActiveSession | undefined> {
  const { level } = route;
  if (level === "public") return undefined;
  if (level !== "admin") return requireSession(c, level, route);
  if (!c.settings.adminToken) throw new ApiError("not_found");
  const session = c.request.headers.has("Authorization") ? "notfound" : await checkRequest(c);
  if (typeof session !== "string") return requireOperator(session, route);
  await requireBearer(c, c.settings.adminToken, "ADMIN_TOKEN");
  return undefined;
}

function requireOperator(session: ActiveSession, { method }: Route): ActiveSession {
  // A 401, as for anyone without the admin token. The reason tells the client that its session key is still valid.
  if (!isOperator(session)) throw new ApiError("unauthenticated", { reason: "notOperator" });
  requireTwoFactorsOfOperator(session);
  if (method !== "GET") requireFresh(session);
  return session;
}

/**
 * Changing a factor needs level `fresh`. So with this check, an operator's password alone cannot add a second factor.
 */
function requireTwoFactorsOfOperator(session: ActiveSession): void {
  if (isOperator(session) && !hadTwoFactors(session.token)) {
    throw new ApiError("second_factor_missing", { reason: "operatorOneFactor" });
  }
}

export async function requireSession(
  c: RequestContext,
  level: "user" | "full" | "fresh",
  { allowsUnverified, withOneFactor }: Pick<Route, "allowsUnverified" | "withOneFactor"> = {},
): Promise<ActiveSession> {
  const session = await checkRequest(c);
  if (session === "suspended") throw new ApiError("account_suspended");
  if (typeof session === "string") throw new ApiError("unauthenticated");
  if (!allowsUnverified && missingLevel(session, level) === "unverified") throw new ApiError("email_unverified");
  if (withOneFactor === "to add the first factor") await requireMayAddFactor(c, session);
  // An unverified user is let through, because they must verify their email address before they can add a factor.
  if (!withOneFactor && session.user.emailVerified && lacksSecondFactor(c, session)) {
    throw new ApiError("second_factor_missing");
  }
  if (level !== "fresh") return session;
  requireTwoFactorsOfOperator(session);
  requireFresh(session);
  return session;
}

export function requireFresh({ token }: ActiveSession): void {
  if (!isFresh(token)) throw new ApiError("fresh_login_required");
}

/** Checks the `Authorization` header against a secret setting. While that is unset, every request is rejected. */
export async function requireBearer(c: RequestContext, expected: string | undefined, setting: string): Promise<void> {
  const given = readBearerHeader(c.request);
  if (given && expected && sameDigest(await sha256(given), await sha256(expected))) return;
  throw new ApiError("unauthenticated", { message: `Send the header "Authorization: Bearer <${setting}>".` });
}
