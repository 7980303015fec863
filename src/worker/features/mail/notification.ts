import { displayEmail } from "../../../protocol/display-email.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import type { MailTexts } from "../../../protocol/texts/en/mail.ts";
import type { Service } from "../../base/service.ts";
import type { NoticeJob } from "../../core/jobs/job.ts";
import { mayMail } from "../../core/limits/mails.ts";
import { defuse } from "./defuse.ts";
import { formatTime, renderEmail, roleName, textsFor } from "./render.ts";
import { sendMail } from "./transports.ts";

/**
 * Notifies a user of a change to their account. Notifications to a verified address are not rate limited, because an
 * attacker could use up the limit first to hide a change.
 */
export async function sendNotificationEmail(service: Service, job: NoticeJob): Promise<void> {
  const { settings } = service;
  // Unverified addresses are rate limited, because anyone can repeatedly register one and delete the account.
  if (!job.verified && !(await mayMail(service, job.address, job.id))) return;
  const texts = textsFor(job);
  const isAboutOrg = job.type.startsWith("org_") || job.type.startsWith("member_");
  const detail = job.type === "email_changed" ? displayEmail(job.detail) : job.detail;
  const { subject, body } = isAboutOrg
    ? texts.notices[job.type](settings.appName, defuse(detail), roleName(texts, job.role ?? ""))
    : texts.notices[job.type](settings.appName, detail, job.role?.replaceAll(" ", ", ") ?? "");
  const { label, page, advice } = nextStep(texts, job, isAboutOrg);
  const button = label ? { label, url: `${settings.publicUrl}${PAGES_PATH}/${page}` } : undefined;
  const footer = `${texts.when(formatTime(job.at, job))} ${advice}`.trim();
  const mail = renderEmail(settings, job, { isVerified: job.verified, subject, body, button, footer });
  await sendMail(service, { ...mail, to: job.address, link: null, code: null }, job.id);
}

/** The email's button, and its advice for a user who did not expect the change. */
function nextStep(
  texts: MailTexts,
  { type }: NoticeJob,
  isAboutOrg: boolean,
): { label?: string; page?: string; advice: string } {
  if (isAboutOrg) return { label: texts.yourOrgs, page: "orgs", advice: "" };
  if (type === "account_deleted" || type === "email_changed" || type === "roles_changed")
    return { advice: texts.ifNotYouAsk };
  const section = type === "app_allowed" || type === "key_created" ? "apps" : "security";
  return { label: texts.review, page: `account/${section}`, advice: texts.ifNotYou };
}
