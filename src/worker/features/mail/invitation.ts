import { PAGES_PATH } from "../../../protocol/names.ts";
import type { InvitationInfo } from "../../../protocol/shapes.ts";
import type { MailTexts } from "../../../protocol/texts/en/mail.ts";
import type { Service } from "../../base/service.ts";
import type { OutboxJob } from "../../core/jobs/job.ts";
import { createToken } from "../../core/tokens/stubs.ts";
import { formatTime, renderEmail, textsFor } from "./render.ts";
import { sendMail } from "./transports.ts";

declare module "../../core/tokens/kinds.ts" {
  interface OneTimeKinds {
    invitation: InvitationData;
  }
}

/**
 * What an invitation link's token stores. The link belongs to an email address, not to a user, and works while that
 * address is invited.
 */
interface InvitationData {
  kind: "invitation";
  address: string;
  /** Set for an invitation to an organisation. The link works while that invitation is open. */
  toOrg?: { invitationId: string; orgId: string };
}

export interface OrgInvitationInfo extends Required<Pick<InvitationInfo, "org" | "role" | "invitedBy">> {
  /** Whether the link may still create an account. */
  opensSignup: boolean;
}

/** What the jobs that email an invitation have in common. */
export interface InvitationMail extends OutboxJob {
  address: string;
  locale: string | null;
}

interface Invitation extends Pick<InvitationData, "toOrg"> {
  /** The token's name. Using the same name again makes the newest link replace all earlier ones. */
  name: string;
  expiresAt: number;
  wording(texts: MailTexts, until: string): { subject: string; body: string; footer: string };
}

/** Creates an invitation link and emails it. */
export async function sendInvitation(
  service: Service,
  { id, address, locale }: InvitationMail,
  { name, expiresAt, toOrg, wording }: Invitation,
): Promise<void> {
  const { env, settings } = service;
  const ref = await createToken(env.AUTH_TOKENS, { kind: "invitation", address, toOrg }, expiresAt, { name });
  const link = `${settings.publicUrl}${PAGES_PATH}/invitation#id=${ref.id}&key=${ref.key}`;
  const recipient = { name: null, locale, timezone: null };
  const texts = textsFor(recipient);
  const button = { label: texts.links.invitation(settings.appName).button, url: link };
  const mail = renderEmail(settings, recipient, {
    ...wording(texts, formatTime(expiresAt, recipient)),
    isVerified: false,
    button,
  });
  await sendMail(service, { ...mail, to: address, link, code: null }, id);
}
