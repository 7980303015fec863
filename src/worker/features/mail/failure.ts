/** Classifies the errors of the email transports. An unknown error may be temporary, so the email is retried. */

import type { MailFailureReason } from "../../../protocol/names.ts";
import { DAY } from "../../../protocol/time.ts";
import type { Env } from "../../base/env.ts";
import { logFailure } from "../../base/log.ts";
import { commit } from "../../base/store/database.ts";
import { upsertMergedEvent } from "../../base/store/events.ts";
import { findUserByEmail } from "../../base/store/users.ts";
import type { Job } from "../../core/jobs/job.ts";
import { MAX_DELAY_SECONDS, MAX_JITTER_SECONDS, MAX_JOB_ATTEMPTS } from "../../core/jobs/retry-delays.ts";
import type { AfterJobFailure } from "../../feature.ts";

const ADVICE: Record<MailFailureReason, string> = {
  mail_refused: "The email was rejected permanently and will not be retried.",
  plan_restricted:
    "On this plan, Cloudflare sends email only to the account's verified addresses. " +
    'Move to Workers Paid, or set MAIL_TRANSPORT to "resend". The email will not be retried.',
  sender_refused: "The sender was rejected. Check MAIL_FROM, its domain at the email service, and any RESEND_API_KEY.",
  quota: "The email service's quota is used up.",
  unreachable: "The email service did not accept the email.",
};

export class MailFailure extends Error {
  readonly reason: MailFailureReason;

  constructor(reason: MailFailureReason, response: string) {
    super(`${ADVICE[reason]} ${response.slice(0, 400)}`);
    this.reason = reason;
  }
}

const CLOUDFLARE_CODES: [RegExp, MailFailureReason][] = [
  [/\bE_RECIPIENT_PLAN_RESTRICTED\b/, "plan_restricted"],
  [/\bE_DAILY_LIMIT_EXCEEDED\b/, "quota"],
  [/\bE_(SENDER_\w+|ACCOUNT_SUSPENDED|EMAIL_SENDING_NOT_READY)\b/, "sender_refused"],
  [/\bE_(RECIPIENT_(SUPPRESSED|NOT_ALLOWED)|DELIVERY_FAILED|VALIDATION_ERROR|CONTENT_TOO_LARGE)\b/, "mail_refused"],
];

/** The binding reports the cause in the error's `code`, which is not part of its message. */
export function cloudflareFailure(error: unknown): MailFailure {
  const response = `${error instanceof Error && "code" in error ? `${error.code} ` : ""}${error}`;
  const [, reason = "unreachable"] = CLOUDFLARE_CODES.find(([codes]) => codes.test(response)) ?? [];
  return new MailFailure(reason, `Cloudflare answered ${response}`);
}

export function resendFailure(status: number, reply: string): MailFailure {
  return new MailFailure(resendReason(status, reply), `Resend answered ${status}: ${reply}`);
}

function resendReason(status: number, reply: string): MailFailureReason {
  // Resend also returns 429 for its limit on requests per second.
  if (status === 429) return /(daily|monthly)_quota_exceeded/.test(reply) ? "quota" : "unreachable";
  if (status === 401 || status === 403) return "sender_refused";
  if (status !== 400 && status !== 422) return "unreachable";
  return /API key|`from`|invalid_from_address/i.test(reply) ? "sender_refused" : "mail_refused";
}

/** Every job that sends an email has an `address`, whichever feature it belongs to. */
export async function handleMailFailure(
  env: Env,
  job: Job,
  attempts: number,
  error: unknown,
): Promise<AfterJobFailure | undefined> {
  if (!("address" in job)) return undefined;
  const reason = error instanceof MailFailure ? error.reason : "unreachable";
  // An outage is recorded as an event only when the last attempt has failed.
  if (reason === "unreachable" && attempts !== MAX_JOB_ATTEMPTS) return undefined;
  try {
    await recordMailFailure(env, reason, String(job.address));
    // Only after the event is stored, so that no email is discarded without a trace.
    if (reason === "mail_refused" || reason === "plan_restricted") return "discard";
  } catch (cause) {
    logFailure("A failed email could not be recorded", cause);
  }
  return reason === "quota" ? { retryAfterSeconds: secondsUntilQuotaReset() } : undefined;
}

/** The event names a user only if an email to that user was rejected. The other failures are not about one user. */
async function recordMailFailure({ DB }: Env, reason: MailFailureReason, address: string): Promise<void> {
  const user = reason === "mail_refused" ? await findUserByEmail(DB, address) : undefined;
  await commit(DB, [upsertMergedEvent({ type: "mail_failed", reason, uid: user?.uid }, "")]);
}

/** A quota may reset at midnight UTC, or earlier if the operator buys more. */
function secondsUntilQuotaReset(): number {
  const untilMidnight = DAY - ((Date.now() / 1000) % DAY);
  return Math.ceil(Math.min(untilMidnight, MAX_DELAY_SECONDS) + Math.random() * MAX_JITTER_SECONDS);
}
