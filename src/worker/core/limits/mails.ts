/** Limits on how many emails go to one address, and on guesses at the codes in them. */

import { ApiError } from "../../../protocol/api-error.ts";
import { DAY } from "../../../protocol/time.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import type { Service } from "../../base/service.ts";
import type { LoginCounter } from "./limits.ts";
import { rateLimitError, reportAttempt } from "./limits.ts";
import type { Limit } from "./throttle.ts";

const CODE_ATTEMPTS_PER_REQUEST: Limit = { from: "anywhere", limit: 5, seconds: DAY };
const WRONG_CODES_PER_ADDRESS: Limit = { from: "anywhere", limit: 20, seconds: DAY };

/** Whether a job may send its email. A job that is retried counts only once. */
export async function mayMail(service: Service, address: string, jobId: string, isReset = false): Promise<boolean> {
  const digest = await emailDigest(service.keyring[0], address);
  // The first reset link in an hour is always sent, so an attacker cannot block it by requesting other emails.
  const isFirstReset = isReset && (await countMail(service, `first reset ${digest}`, jobId, 1)) === 0;
  return (await countMail(service, `mail ${digest}`, jobId)) === 0 || isFirstReset;
}

/**
 * Rejects with 429 over the limit. Use it only for a signed-in caller, who may learn that no email will come.
 * `key` is the caller's own email address, which shares its counter with `mayMail`, or else their uid. It is never
 * someone else's address, whose counter would reveal whether that address has an account.
 */
export async function limitMails(service: Service, key: string, jobId: string): Promise<void> {
  const wait = await countMail(service, `mail ${await emailDigest(service.keyring[0], key)}`, jobId);
  if (wait > 0) throw rateLimitError(wait);
}

function countMail(
  service: Service,
  counter: string,
  jobId: string,
  limit = service.settings.linkMailsPerHour,
): Promise<number> {
  const attempt = { source: jobId, strike: true, repeatsAreFree: true };
  return reportAttempt(service, counter, attempt, [{ from: "anywhere", limit, seconds: 3600 }]);
}

/** Call this after comparing the code. Over either limit, a right code and a wrong code get the same error. */
export async function limitMailedCodes(
  service: Service,
  address: string,
  attemptDigest: string,
  isWrong: boolean,
): Promise<void> {
  // A right code counts here too. Otherwise this count would reveal it while the daily limit rejects both.
  const everyAttempt = { source: "", strike: true };
  if (await reportAttempt(service, `attempt ${attemptDigest}`, everyAttempt, [CODE_ATTEMPTS_PER_REQUEST])) {
    throw codeExpiredError();
  }
  const { name, limits } = await mailedCodeCounter(service, address);
  if (await reportAttempt(service, name, { source: "", strike: isWrong }, limits)) {
    throw new ApiError("invalid_credentials", { reason: "mailedCodesBlocked", field: "code" });
  }
}

export async function mailedCodeCounter({ keyring }: Service, address: string): Promise<LoginCounter> {
  const name = `mailed codes ${await emailDigest(keyring[0], address)}`;
  return { what: "mailed_code", name, limits: [WRONG_CODES_PER_ADDRESS] };
}

export function codeExpiredError(): ApiError {
  return new ApiError("invalid_credentials", { reason: "mailedCodeOver", field: "code" });
}
