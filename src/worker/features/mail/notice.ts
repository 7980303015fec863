import { PAGES_PATH } from "../../../protocol/names.ts";
import { shownAddress } from "../../../protocol/shown-address.ts";
import type { Service } from "../../base/service.ts";
import type { NoticeJob } from "../../core/jobs/job.ts";
import { mayMail } from "../../core/limits/limits.ts";
import { formatTime, render, textsFor } from "./render.ts";
import { sendMail } from "./transports.ts";

/** Tells the owner of a change. An owner's notices have no limit, or an intruder could use it up first. */
export async function mailNotice(service: Service, job: NoticeJob): Promise<void> {
  const { settings } = service;
  // Anyone can register an address and delete the account, again and again.
  if (!job.verified && !(await mayMail(service, job.address, job.id))) return;
  const texts = textsFor(job);
  const { subject, body } = texts.notices[job.type](
    settings.appName,
    job.type === "email_changed" ? shownAddress(job.detail) : job.detail,
  );
  const canReview = job.type !== "account_deleted" && job.type !== "email_changed";
  const section = job.type === "app_allowed" || job.type === "key_created" ? "apps" : "security";
  const button = canReview
    ? { label: texts.review, url: `${settings.publicUrl}${PAGES_PATH}/account/${section}` }
    : undefined;
  const footer = `${texts.when(formatTime(job.at, job))} ${canReview ? texts.ifNotYou : texts.ifNotYouAsk}`;
  const mail = render(settings, job, { isProved: job.verified, subject, body, button, footer });
  await sendMail(service, { ...mail, to: job.address, link: null, code: null }, job.id);
}
