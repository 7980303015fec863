import { ApiError } from "../../protocol/api-error.ts";
import { readBearerHeader } from "../../protocol/bearer-header.ts";
import { sameDigest } from "../base/crypto/compare.ts";
import { sha256 } from "../base/crypto/primitives.ts";
import type { RequestContext } from "../base/service.ts";
import { type ActiveSession, checkRequest, isFresh, missingLevel } from "../core/sessions/check.ts";
import { hadTwoFactors, isOperator, lacksSecondFactor, requireMayAddFactor } from "../core/sessions/factors.ts";
import type { Route } from "./route.ts";

/** Refuses a request that is below the route's level. Returns the sign-in, on a route that takes one. */
export async function guard(c: RequestContext, route: Route): Promise<ActiveSession | undefined> {
  const { level } = route;
  if (level === "public") return undefined;
  if (level !== "admin") return requireSession(c, level, route);
  if (!c.settings.adminToken) throw new ApiError("not_found");
  const signin = c.request.headers.has("Authorization") ? "notfound" : await checkRequest(c);
  if (typeof signin !== "string") return requireOperator(signin, route);
  await requireBearer(c, c.settings.adminToken, "ADMIN_TOKEN");
  return undefined;
}

function requireOperator(signin: ActiveSession, { method }: Route): ActiveSession {
  // A 401, as for anyone without the token. The reason tells a client that its key is still good.
  if (!isOperator(signin)) throw new ApiError("unauthenticated", { reason: "notOperator" });
  requireOperatorsFactors(signin);
  if (method !== "GET") requireFresh(signin);
  return signin;
}

/** Every change to a factor is at level `fresh`, so an operator's password alone cannot lead to a second factor. */
function requireOperatorsFactors(signin: ActiveSession): void {
  if (isOperator(signin) && !hadTwoFactors(signin.token)) {
    throw new ApiError("second_factor_missing", { reason: "operatorOneFactor" });
  }
}

export async function requireSession(
  c: RequestContext,
  level: "user" | "full" | "fresh",
  { waivesVerification, withOneFactor }: Pick<Route, "waivesVerification" | "withOneFactor"> = {},
): Promise<ActiveSession> {
  const checked = await checkRequest(c);
  if (checked === "suspended") throw new ApiError("account_suspended");
  if (typeof checked === "string") throw new ApiError("unauthenticated");
  if (!waivesVerification && missingLevel(checked, level) === "unverified") throw new ApiError("email_unverified");
  if (withOneFactor === "to set the first up") await requireMayAddFactor(c, checked);
  // A factor needs a verified address, so what leads to one comes first.
  if (!withOneFactor && checked.user.emailVerified && lacksSecondFactor(c, checked)) {
    throw new ApiError("second_factor_missing");
  }
  if (level !== "fresh") return checked;
  requireOperatorsFactors(checked);
  requireFresh(checked);
  return checked;
}

export function requireFresh({ token }: ActiveSession): void {
  if (!isFresh(token)) throw new ApiError("fresh_login_required");
}

/** Refuses everyone while `expected` is unset. */
export async function requireBearer(c: RequestContext, expected: string | undefined, setting: string): Promise<void> {
  const given = readBearerHeader(c.request);
  if (given && expected && sameDigest(await sha256(given), await sha256(expected))) return;
  throw new ApiError("unauthenticated", { message: `Send the header "Authorization: Bearer <${setting}>".` });
}
