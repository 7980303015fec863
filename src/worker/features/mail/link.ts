import { type LinkKind, PAGES_PATH } from "../../../protocol/names.ts";
import type { Settings } from "../../base/config/settings.ts";
import type { Service } from "../../base/service.ts";
import { findUser, findUserByEmail, timeOfUserToken } from "../../base/store/users.ts";
import type { JobDelivery, LinkJob } from "../../core/jobs/job.ts";
import { mayMail } from "../../core/limits/mails.ts";
import { CODE_SECONDS, issueCode } from "../../core/tokens/codes.ts";
import { issueOneTime, linkApplies } from "../../core/tokens/one-time.ts";
import { formatTime, renderEmail, textsFor } from "./render.ts";
import { sendMail } from "./transports.ts";

const MAGIC_LINK_SECONDS = 600;

/** Finds the user, creates the link's token and sends the email. If no email should be sent, it returns silently. */
export async function sendLinkEmail(service: Service, job: LinkJob, { id: jobId }: JobDelivery): Promise<void> {
  const { env, settings } = service;
  const { what, address, next } = job;
  const kind = what === "exists" ? "reset" : what;
  const user = await (job.uid ? findUser(env.DB, job.uid) : findUserByEmail(env.DB, address));
  if (!user || user.suspended || !(await linkApplies(service, { kind, address }, user))) return;
  const claims = !user.emailVerified && (kind === "reset" || kind === "magic-link");
  // Signing out everywhere also cancels the links that were requested earlier and are still in the queue.
  if (!claims && job.requestedAt < timeOfUserToken(user.userToken)) return;
  if (!(await mayMail(service, address, job.countedAs ?? jobId, kind === "reset"))) return;

  const seconds = linkLifetimeSeconds(settings, kind);
  const registeredBy = job.hadPassword ? job.attempt : undefined;
  // The token is named after the job, so the link from a retry replaces the link from the earlier attempt.
  const ref = await issueOneTime(
    service,
    user,
    { kind, address, next, claims, registeredBy },
    seconds,
    `link ${jobId}`,
  );
  // If the job has waited in the queue for longer than a code lasts, the email gets no code.
  const attempt = Date.now() - job.requestedAt < CODE_SECONDS * 1000 ? job.attempt : undefined;
  const digits = attempt && (await issueCode(service, attempt, address, ref));
  const code = digits ? { digits, minutes: Math.ceil(Math.min(seconds, CODE_SECONDS) / 60) } : undefined;
  // The secret goes in the fragment, which browsers do not send to servers or in `Referer`, so it stays out of logs.
  const link = `${settings.publicUrl}${PAGES_PATH}/${kind}#id=${ref.id}&key=${ref.key}`;
  const texts = textsFor(user);
  const { subject, body, button } = texts.links[what](settings.appName);
  const footer = texts.linkFooter(formatTime(Date.now() + seconds * 1000, user));
  const isVerified = user.emailVerified && user.email === address;
  const mail = renderEmail(settings, user, {
    isVerified,
    subject,
    body,
    button: { label: button, url: link },
    code,
    footer,
  });
  await sendMail(service, { ...mail, to: address, link, code: digits ?? null }, jobId);
}

function linkLifetimeSeconds(settings: Settings, kind: LinkKind): number {
  if (kind === "magic-link") return MAGIC_LINK_SECONDS;
  return kind === "reset" ? settings.resetLinkSeconds : settings.verifyLinkSeconds;
}
