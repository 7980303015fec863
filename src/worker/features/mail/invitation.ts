import { PAGES_PATH } from "../../../protocol/names.ts";
import type { MailTexts } from "../../../protocol/texts/en/mail.ts";
import type { Service } from "../../base/service.ts";
import type { InvitationJob } from "../../core/jobs/job.ts";
import type { InvitationData } from "../../core/tokens/kinds.ts";
import { createToken } from "../../core/tokens/stubs.ts";
import { formatTime, render, textsFor } from "./render.ts";
import { sendMail } from "./transports.ts";

interface Invitation extends Pick<InvitationData, "toOrg"> {
  /** Of its token, so that the newest link replaces every earlier one. */
  name: string;
  expiresAt: number;
  wording(texts: MailTexts, until: string): { subject: string; body: string; footer: string };
}

/** Makes an invitation's link, and mails it. */
export async function sendInvitation(
  service: Service,
  { id, address, locale }: Omit<InvitationJob, "what">,
  { name, expiresAt, toOrg, wording }: Invitation,
): Promise<void> {
  const { env, settings } = service;
  const ref = await createToken(env.AUTH_TOKENS, { kind: "invitation", address, toOrg }, expiresAt, { name });
  const link = `${settings.publicUrl}${PAGES_PATH}/invitation#id=${ref.id}&key=${ref.key}`;
  const reader = { name: null, locale, timezone: null };
  const texts = textsFor(reader);
  const button = { label: texts.links.invitation(settings.appName).button, url: link };
  const mail = render(settings, reader, { ...wording(texts, formatTime(expiresAt, reader)), isProved: false, button });
  await sendMail(service, { ...mail, to: address, link, code: null }, id);
}
