/** Whether a session had two factors, and what follows when two are required: by `REQUIRE_SECOND_FACTOR`, or of an operator. */

import { ApiError } from "../../../protocol/api-error.ts";
import { OPERATOR } from "../../../protocol/roles.ts";
import { logFailure } from "../../base/log.ts";
import type { Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { isTrue, precondition, sql } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { SessionData } from "../tokens/kinds.ts";
import { callObject } from "../tokens/stubs.ts";
import { hasSecondFactor } from "../users/credentials.ts";
import type { ActiveSession } from "./check.ts";

type SessionFactors = Pick<SessionData, "twoFactors" | "method">;

/** A session of format 1 has no `twoFactors`. Its method shows whether a passkey was used, but not whether a code was. */
export function hadTwoFactors({ twoFactors, method }: SessionFactors): boolean {
  return twoFactors ?? method === "passkey";
}

/** `REQUIRE_SECOND_FACTOR` is on, and this session had only one factor. */
export function lacksSecondFactor({ settings }: Service, { token }: { token: SessionFactors }): boolean {
  return settings.requireSecondFactor && !hadTwoFactors(token);
}

export function isOperator({ user }: { user: UserRecord }): boolean {
  return user.roles.includes(OPERATOR);
}

/** Two factors are required and the account has a second one, but this session did not use it. */
export async function skippedRequiredFactor(
  service: Service,
  session: { user: UserRecord; token: SessionFactors },
): Promise<boolean> {
  if (isOperator(session)) return !hadTwoFactors(session.token);
  return lacksSecondFactor(service, session) && accountHasSecondFactor(service, session.user);
}

/** An attacker who has only the password must not bypass the owner's second factor by adding their own. */
export async function requireMayAddFactor(service: Service, session: ActiveSession): Promise<void> {
  if (await skippedRequiredFactor(service, session)) throw new ApiError("second_factor_missing");
}

/** The same rule inside the transaction. If two sessions each add the account's first factor, only one succeeds. */
export function stillMayAddFactor(service: Service, session: ActiveSession): Statement[] {
  if (!lacksSecondFactor(service, session)) return [];
  return [precondition("no_second_factor_yet", sql`NOT ${hasSecondFactor(service, session.user.uid)}`)];
}

/** Adding a factor takes a valid code or passkey, so the session now counts as having two factors. */
export async function afterFactorAdded(service: Service, session: ActiveSession): Promise<void> {
  if (lacksSecondFactor(service, session)) await recordFactors(service, session, true);
}

/** A user who removes their last factor is made to add a new one now, before an attacker with the password can. */
export async function afterFactorRemoved(service: Service, session: ActiveSession): Promise<void> {
  if (!service.settings.requireSecondFactor || (await accountHasSecondFactor(service, session.user))) return;
  await recordFactors(service, session, false);
}

export function accountHasSecondFactor(service: Service, { uid }: UserRecord): Promise<boolean> {
  return isTrue(service.env.DB, hasSecondFactor(service, uid));
}

/** It never throws: the change has committed, and the reply may hold recovery codes. The next sign-in corrects a failure. */
async function recordFactors({ env }: Service, { token }: ActiveSession, twoFactors: boolean): Promise<void> {
  await callObject(env.AUTH_TOKENS, token.id, (stub) => stub.recordFactors(twoFactors)).catch((error: unknown) =>
    logFailure("A session's factors could not be updated", error),
  );
}
