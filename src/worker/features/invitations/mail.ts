import { PAGES_PATH } from "../../../protocol/names.ts";
import { addressDigest } from "../../base/crypto/keyring.ts";
import type { Service } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { invitationOf } from "../../base/store/invitations.ts";
import type { InvitationJob } from "../../core/jobs/job.ts";
import { createToken } from "../../core/tokens/stubs.ts";
import { formatTime, render, textsFor } from "../mail/render.ts";
import { sendMail } from "../mail/transports.ts";

export async function mailInvitation(service: Service, { id, address, locale }: InvitationJob): Promise<void> {
  const { env, settings, keyring } = service;
  const invitation = await first(env.DB, invitationOf(address));
  if (!invitation) return;
  // Named after the address, the newest link replaces every earlier one.
  const name = `invitation ${await addressDigest(keyring[0], address)}`;
  const ref = await createToken(env.AUTH_TOKENS, { kind: "invitation", address }, invitation.expiresAt, { name });
  const link = `${settings.publicUrl}${PAGES_PATH}/invitation#id=${ref.id}&key=${ref.key}`;
  const reader = { name: null, locale, timezone: null };
  const texts = textsFor(reader);
  const { subject, body, button } = texts.links.invitation(settings.appName);
  const footer = texts.invitationFooter(formatTime(invitation.expiresAt, reader));
  const mail = render(settings, reader, {
    isProved: false,
    subject,
    body,
    button: { label: button, url: link },
    footer,
  });
  await sendMail(service, { ...mail, to: address, link, code: null }, id);
}
