import { displayEmail } from "../../../protocol/display-email.ts";
import { PAGES_PATH } from "../../../protocol/names.ts";
import type { MailTexts } from "../../../protocol/texts/en/mail.ts";
import type { Service } from "../../base/service.ts";
import type { NoticeJob } from "../../core/jobs/job.ts";
import { mayMail } from "../../core/limits/mails.ts";
import { defuse } from "./defuse.ts";
import { formatTime, render, roleName, textsFor } from "./render.ts";
import { sendMail } from "./transports.ts";

/** Tells the owner of a change. An owner's notices have no limit, or an intruder could use it up first. */
export async function mailNotice(service: Service, job: NoticeJob): Promise<void> {
  const { settings } = service;
  // Anyone can register an address and delete the account, again and again.
  if (!job.verified && !(await mayMail(service, job.address, job.id))) return;
  const texts = textsFor(job);
  const isOfOrg = job.type.startsWith("org_") || job.type.startsWith("member_");
  const detail = job.type === "email_changed" ? displayEmail(job.detail) : job.detail;
  const { subject, body } = isOfOrg
    ? texts.notices[job.type](settings.appName, defuse(detail), roleName(texts, job.role ?? ""))
    : texts.notices[job.type](settings.appName, detail, job.role?.replaceAll(" ", ", ") ?? "");
  const { label, page, advice } = followUp(texts, job, isOfOrg);
  const button = label ? { label, url: `${settings.publicUrl}${PAGES_PATH}/${page}` } : undefined;
  const footer = `${texts.when(formatTime(job.at, job))} ${advice}`.trim();
  const mail = render(settings, job, { isProved: job.verified, subject, body, button, footer });
  await sendMail(service, { ...mail, to: job.address, link: null, code: null }, job.id);
}

function followUp(
  texts: MailTexts,
  { type }: NoticeJob,
  isOfOrg: boolean,
): { label?: string; page?: string; advice: string } {
  if (isOfOrg) return { label: texts.yourOrgs, page: "orgs", advice: "" };
  if (type === "account_deleted" || type === "email_changed" || type === "roles_changed")
    return { advice: texts.ifNotYouAsk };
  const section = type === "app_allowed" || type === "key_created" ? "apps" : "security";
  return { label: texts.review, page: `account/${section}`, advice: texts.ifNotYou };
}
