import { bearerIn } from "../../protocol/bearer-header.ts";
import { Refusal } from "../../protocol/refusal.ts";
import { sameDigest } from "../base/crypto/compare.ts";
import { sha256 } from "../base/crypto/primitives.ts";
import type { Call } from "../base/service.ts";
import { checkRequest, isFresh, type Signin, shortfall } from "../core/signin/check.ts";
import { hadTwoFactors, isOperator, lacksSecondFactor, requireMayAddFactor } from "../core/signin/factors.ts";
import type { Route } from "./route.ts";

/** Refuses a request that is below the route's level. Returns the sign-in, on a route that takes one. */
export async function guard(c: Call, route: Route): Promise<Signin | undefined> {
  const { level } = route;
  if (level === "public") return undefined;
  if (level !== "admin") return requireSignin(c, level, route);
  if (!c.settings.adminToken) throw new Refusal("not_found");
  const signin = c.request.headers.has("Authorization") ? "notfound" : await checkRequest(c);
  if (typeof signin !== "string") return requireOperator(signin, route);
  await requireBearer(c, c.settings.adminToken, "ADMIN_TOKEN");
  return undefined;
}

function requireOperator(signin: Signin, { method }: Route): Signin {
  // A 401, as for anyone without the token. The reason tells a client that its key is still good.
  if (!isOperator(signin)) throw new Refusal("unauthenticated", { reason: "notOperator" });
  requireOperatorsFactors(signin);
  if (method !== "GET") requireFresh(signin);
  return signin;
}

/** Every change to a factor is at level `fresh`, so an operator's password alone cannot lead to a second factor. */
function requireOperatorsFactors(signin: Signin): void {
  if (isOperator(signin) && !hadTwoFactors(signin.token)) {
    throw new Refusal("second_factor_missing", { reason: "operatorOneFactor" });
  }
}

export async function requireSignin(
  c: Call,
  level: "user" | "full" | "fresh",
  { waivesVerification, withOneFactor }: Pick<Route, "waivesVerification" | "withOneFactor"> = {},
): Promise<Signin> {
  const checked = await checkRequest(c);
  if (checked === "suspended") throw new Refusal("account_suspended");
  if (typeof checked === "string") throw new Refusal("unauthenticated");
  if (!waivesVerification && shortfall(checked, level) === "unverified") throw new Refusal("email_unverified");
  if (withOneFactor === "to set the first up") await requireMayAddFactor(c, checked);
  // A factor needs a verified address, so what leads to one comes first.
  if (!withOneFactor && checked.user.emailVerified && lacksSecondFactor(c, checked)) {
    throw new Refusal("second_factor_missing");
  }
  if (level !== "fresh") return checked;
  requireOperatorsFactors(checked);
  requireFresh(checked);
  return checked;
}

export function requireFresh({ token }: Signin): void {
  if (!isFresh(token)) throw new Refusal("fresh_login_required");
}

/** Refuses everyone while `expected` is unset. */
export async function requireBearer(c: Call, expected: string | undefined, setting: string): Promise<void> {
  const given = bearerIn(c.request);
  if (given && expected && sameDigest(await sha256(given), await sha256(expected))) return;
  throw new Refusal("unauthenticated", { message: `Send the header "Authorization: Bearer <${setting}>".` });
}
