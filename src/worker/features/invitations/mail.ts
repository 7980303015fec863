import { emailDigest } from "../../base/crypto/keyring.ts";
import type { Service } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import type { InvitationMail } from "../mail/invitation.ts";
import { sendInvitation } from "../mail/invitation.ts";
import { findOpenInvitation } from "./store.ts";

export interface InvitationJob extends InvitationMail {
  what: "invitation";
}

export async function sendInvitationEmail(service: Service, job: InvitationJob): Promise<void> {
  const { env, settings, keyring } = service;
  const invitation = await first(env.DB, findOpenInvitation(job.address));
  if (!invitation) return;
  await sendInvitation(service, job, {
    name: `invitation ${await emailDigest(keyring[0], job.address)}`,
    expiresAt: invitation.expiresAt,
    wording(texts, until) {
      const { subject, body } = texts.links.invitation(settings.appName);
      return { subject, body, footer: texts.invitationFooter(until) };
    },
  });
}
