/** Turns the result of a check into the verdict that an app's backend gets. */

import type { SigninLevel } from "../../../protocol/names.ts";
import type { AccessRequirement } from "../../../protocol/roles.ts";
import { checkRequirement } from "../../../protocol/roles.ts";
import type { CurrentSession, Verdict } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { serializeUser, toIsoTime } from "../../base/store/serialize.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { SessionData } from "../tokens/kinds.ts";
import type { SelectedData } from "../tokens/user-cache.ts";
import type { SessionCheck } from "./check.ts";
import { missingLevel } from "./check.ts";
import { lacksSecondFactor } from "./factors.ts";

/** What features add to a valid verdict, and what an access requirement is checked against. */
export type ResolvedAccess = Pick<Verdict, "membership">;

/** Only a valid verdict includes the user. */
export function sessionVerdict(
  service: Service,
  session: SessionCheck,
  requirement: AccessRequirement & { level?: SigninLevel },
): Verdict {
  if (typeof session === "string") return { valid: false, reason: session };
  const levelFailure = missingLevel(session, requirement.level ?? "full");
  if (levelFailure === "unverified") return { valid: false, reason: levelFailure };
  // Released middleware knows a fixed list of reasons. On `notfound` it redirects to sign-in, which asks for the factor.
  if (lacksSecondFactor(service, session)) return { valid: false, reason: "notfound", detail: "second_factor_missing" };
  const access = resolveAccess(service, session);
  // `stale` comes last, so that nobody is asked to sign in again only to be rejected afterwards.
  const reason = checkRequirement(requirement, { user: session.user, ...access }) ?? levelFailure;
  return reason ? { valid: false, reason } : { valid: true, reason: "", ...serializeSession(session), ...access };
}

/** If no feature resolves what a requirement asks for, `checkRequirement` rejects it. */
export function resolveAccess(service: Service, selected: SelectedData): ResolvedAccess {
  const access: ResolvedAccess = {};
  for (const feature of service.features) Object.assign(access, feature.resolveAccess?.(service, selected));
  return access;
}

export function serializeSession(session: {
  user: UserRecord;
  token: SessionData & { expiresAt: number };
}): CurrentSession {
  const { handle, method, remember, signedInAt, expiresAt } = session.token;
  return {
    user: serializeUser(session.user),
    session: { handle, method, remember, createdAt: toIsoTime(signedInAt), expiresAt: toIsoTime(expiresAt) },
  };
}
