/** What a transport's refusal means. One that is not known here may pass, and is tried again. */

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
  mail_refused: "The mail was refused for good, and is not tried again.",
  plan_restricted:
    "Cloudflare mails only the account's verified addresses on this plan. " +
    'Move to Workers Paid, or set MAIL_TRANSPORT to "resend". The mail is not tried again.',
  sender_refused: "The sender was refused. Check MAIL_FROM, its domain at the mail service, and any RESEND_API_KEY.",
  quota: "The mail service's quota is used up.",
  unreachable: "The mail service did not take the mail.",
};

export class MailFailure extends Error {
  readonly reason: MailFailureReason;

  constructor(reason: MailFailureReason, answer: string) {
    super(`${ADVICE[reason]} ${answer.slice(0, 400)}`);
    this.reason = reason;
  }
}

const CLOUDFLARE_CODES: [RegExp, MailFailureReason][] = [
  [/\bE_RECIPIENT_PLAN_RESTRICTED\b/, "plan_restricted"],
  [/\bE_DAILY_LIMIT_EXCEEDED\b/, "quota"],
  [/\bE_(SENDER_\w+|ACCOUNT_SUSPENDED|EMAIL_SENDING_NOT_READY)\b/, "sender_refused"],
  [/\bE_(RECIPIENT_(SUPPRESSED|NOT_ALLOWED)|DELIVERY_FAILED|VALIDATION_ERROR|CONTENT_TOO_LARGE)\b/, "mail_refused"],
];

/** The binding's errors say what happened in `code`, which is no part of their text. */
export function cloudflareFailure(error: unknown): MailFailure {
  const answer = `${error instanceof Error && "code" in error ? `${error.code} ` : ""}${error}`;
  const [, reason = "unreachable"] = CLOUDFLARE_CODES.find(([codes]) => codes.test(answer)) ?? [];
  return new MailFailure(reason, `Cloudflare answered ${answer}`);
}

export function resendFailure(status: number, reply: string): MailFailure {
  return new MailFailure(resendReason(status, reply), `Resend answered ${status}: ${reply}`);
}

function resendReason(status: number, reply: string): MailFailureReason {
  // The limit on requests in a second has this status too.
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
  // An outage gets an event only once it has outlasted all attempts.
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

/** Only the rejection of one specific email names its user. The other failures concern the operator. */
async function recordMailFailure({ DB }: Env, reason: MailFailureReason, address: string): Promise<void> {
  const user = reason === "mail_refused" ? await findUserByEmail(DB, address) : undefined;
  await commit(DB, [upsertMergedEvent({ type: "mail_failed", reason, uid: user?.uid }, "")]);
}

/** A quota may reset at midnight UTC, or earlier if the operator buys more. */
function secondsUntilQuotaReset(): number {
  const untilMidnight = DAY - ((Date.now() / 1000) % DAY);
  return Math.ceil(Math.min(untilMidnight, MAX_DELAY_SECONDS) + Math.random() * MAX_JITTER_SECONDS);
}
