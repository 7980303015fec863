import { type LinkKind, PAGES_PATH } from "../../../protocol/names.ts";
import type { Settings } from "../../base/config/settings.ts";
import type { Service } from "../../base/service.ts";
import { findUser, findUserByEmail, timeOfUserToken } from "../../base/store/users.ts";
import type { JobDelivery, LinkJob } from "../../core/jobs/job.ts";
import { mayMail } from "../../core/limits/mails.ts";
import { CODE_SECONDS, issueCode } from "../../core/tokens/codes.ts";
import { issueOneTime, linkApplies } from "../../core/tokens/one-time.ts";
import { formatTime, render, textsFor } from "./render.ts";
import { sendMail } from "./transports.ts";

const MAGIC_LINK_SECONDS = 600;

/** Finds the user, makes the token and sends it. Where there is nothing to send, it says nothing. */
export async function mailLink(service: Service, job: LinkJob, { id: jobId }: JobDelivery): Promise<void> {
  const { env, settings } = service;
  const { what, address, next } = job;
  const kind = what === "exists" ? "reset" : what;
  const user = await (job.uid ? findUser(env.DB, job.uid) : findUserByEmail(env.DB, address));
  if (!user || user.suspended || !(await linkApplies(service, { kind, address }, user))) return;
  const claims = !user.emailVerified && (kind === "reset" || kind === "magic-link");
  // Signing out everywhere ends the links that are still waiting here too.
  if (!claims && job.requestedAt < timeOfUserToken(user.userToken)) return;
  if (!(await mayMail(service, address, job.countedAs ?? jobId, kind === "reset"))) return;

  const seconds = lifetime(settings, kind);
  const registeredBy = job.hadPassword ? job.attempt : undefined;
  // Named after the job, the link of a later try replaces that of an earlier one.
  const ref = await issueOneTime(
    service,
    user,
    { kind, address, next, claims, registeredBy },
    seconds,
    `link ${jobId}`,
  );
  // A mail that has waited in the queue is too late for a code.
  const attempt = Date.now() - job.requestedAt < CODE_SECONDS * 1000 ? job.attempt : undefined;
  const digits = attempt && (await issueCode(service, attempt, address, ref));
  const code = digits ? { digits, minutes: Math.ceil(Math.min(seconds, CODE_SECONDS) / 60) } : undefined;
  // A fragment reaches no server, no log and no Referer.
  const link = `${settings.publicUrl}${PAGES_PATH}/${kind}#id=${ref.id}&key=${ref.key}`;
  const texts = textsFor(user);
  const { subject, body, button } = texts.links[what](settings.appName);
  const footer = texts.linkFooter(formatTime(Date.now() + seconds * 1000, user));
  const isProved = user.emailVerified && user.email === address;
  const mail = render(settings, user, { isProved, subject, body, button: { label: button, url: link }, code, footer });
  await sendMail(service, { ...mail, to: address, link, code: digits ?? null }, jobId);
}

function lifetime(settings: Settings, kind: LinkKind): number {
  if (kind === "magic-link") return MAGIC_LINK_SECONDS;
  return kind === "reset" ? settings.resetLinkSeconds : settings.verifyLinkSeconds;
}
