/** The limits on wrong authenticator codes and recovery codes. Call them after comparing the code. */

import { ApiError } from "../../../protocol/api-error.ts";
import { DAY } from "../../../protocol/time.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import type { LoginCounter } from "../../core/limits/limits.ts";
import { rateLimitError, reportAttempt } from "../../core/limits/limits.ts";
import type { Limit } from "../../core/limits/throttle.ts";
import { CHALLENGE_SECONDS } from "../../core/tokens/one-time.ts";

/** `challengeId` is `undefined` while the app is being set up. */
export async function limitTotpCodes(
  service: Service,
  uid: string,
  challengeId: string | undefined,
  isWrong: boolean,
): Promise<void> {
  const { name, limits } = await totpCounter(service, uid);
  const attempt = { source: challengeId ?? "setup", strike: isWrong };
  const wait = await reportAttempt(service, name, attempt, [perChallengeLimit(service), ...limits]);
  if (wait === 0) return;
  if (!challengeId) throw rateLimitError(wait);
  throw wait > CHALLENGE_SECONDS ? rateLimitError(wait, "recoveryWorks") : challengeUsedUpError(wait);
}

/**
 * Recovery codes have no daily limit. Nobody can guess 120 bits, and an attacker who has the password could use such a
 * limit to lock the owner out.
 */
export async function limitRecoveryCodes(
  service: Service,
  uid: string,
  challengeId: string,
  isWrong: boolean,
): Promise<void> {
  const { name } = await totpCounter(service, uid);
  const attempt = { source: challengeId, strike: isWrong };
  const wait = await reportAttempt(service, `recovery ${name}`, attempt, [perChallengeLimit(service)]);
  if (wait > 0) throw challengeUsedUpError(wait);
}

export async function totpCounter({ settings }: Service, uid: string): Promise<LoginCounter> {
  const perDay: Limit = { from: "anywhere", limit: settings.totp.wrongPerDay, seconds: DAY };
  return { what: "totp", name: `codes ${await sha256(uid)}`, limits: [perDay] };
}

function perChallengeLimit({ settings }: Service): Limit {
  return { from: "source", limit: settings.totp.wrongPerChallenge, seconds: CHALLENGE_SECONDS };
}

/** The challenge expires before it would accept another code, so the user must sign in again. */
function challengeUsedUpError(retryAfterSeconds: number): ApiError {
  return new ApiError("rate_limited", { retryAfterSeconds, reason: "codesUsedUp" });
}
