/** Whether a sign-in had two factors, and what follows where two are required. */
import { ApiError } from "../../../protocol/api-error.ts";
import { OPERATOR } from "../../../protocol/roles.ts";
import { logFailure } from "../../base/log.ts";
import type { Service } from "../../base/service.ts";
import { hasSecondFactor } from "../../base/store/credentials.ts";
import { first, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { SessionData } from "../tokens/kinds.ts";
import { callObject } from "../tokens/stubs.ts";
import type { ActiveSession } from "./check.ts";

type Recorded = Pick<SessionData, "twoFactors" | "method">;
type OfOwner = Pick<ActiveSession, "user">;

/** A released token does not say. Its method shows a passkey, but not a code. */
export function hadTwoFactors({ twoFactors, method }: Recorded): boolean {
  return twoFactors ?? method === "passkey";
}

export function lacksSecondFactor({ settings }: Service, { token }: { token: Recorded }): boolean {
  return settings.requireSecondFactor && !hadTwoFactors(token);
}

export function isOperator({ user }: OfOwner): boolean {
  return user.roles.includes(OPERATOR);
}

/** The account has a second factor, which this sign-in must use and has not. */
export async function skippedRequiredFactor(service: Service, signin: OfOwner & { token: Recorded }): Promise<boolean> {
  if (isOperator(signin)) return !hadTwoFactors(signin.token);
  return lacksSecondFactor(service, signin) && accountHasSecondFactor(service, signin);
}

/** Whoever has only the password must not get past the owner's factor by adding one of their own. */
export async function requireMayAddFactor(service: Service, signin: ActiveSession): Promise<void> {
  if (await skippedRequiredFactor(service, signin)) throw new ApiError("second_factor_missing");
}

/** The same, for the batch that adds a factor: of two sign-ins that each set a first one up, one gets through. */
export function stillMayAddFactor(service: Service, signin: ActiveSession): Statement[] {
  return lacksSecondFactor(service, signin) ? [precondition(sql`NOT (${factorOf(service, signin)})`)] : [];
}

/** Setting the account's first factor up takes a code or a verified passkey, and so completes the sign-in. */
export async function afterFactorAdded(service: Service, signin: ActiveSession): Promise<void> {
  if (lacksSecondFactor(service, signin)) await recordFactors(service, signin, true);
}

/** Whoever removes the last factor is led to set a new one up, before a stranger with the password can. */
export async function afterFactorRemoved(service: Service, signin: ActiveSession): Promise<void> {
  if (!service.settings.requireSecondFactor || (await accountHasSecondFactor(service, signin))) return;
  await recordFactors(service, signin, false);
}

function factorOf({ settings }: Service, { user }: OfOwner): Statement {
  return hasSecondFactor(user.uid, settings.features.passkeys);
}

async function accountHasSecondFactor(service: Service, signin: OfOwner): Promise<boolean> {
  return (await first(service.env.DB, sql`SELECT 1 WHERE ${factorOf(service, signin)}`)) !== undefined;
}

/** The change has committed, and its reply may hold recovery codes. If this fails, the next sign-in puts it right. */
async function recordFactors({ env }: Service, { token }: ActiveSession, twoFactors: boolean): Promise<void> {
  await callObject(env.AUTH_TOKENS, token.id, (stub) => stub.recordFactors(twoFactors)).catch((error: unknown) =>
    logFailure("A sign-in did not learn of a change to its factors", error),
  );
}
