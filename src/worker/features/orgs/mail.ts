import { displayEmail } from "../../../protocol/display-email.ts";
import type { Service } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { findUserByEmail } from "../../base/store/users.ts";
import { defuse, defuseEmail } from "../mail/defuse.ts";
import type { InvitationMail, OrgInvitationInfo } from "../mail/invitation.ts";
import { sendInvitation } from "../mail/invitation.ts";
import { roleName } from "../mail/render.ts";
import { serializeOrg } from "./access.ts";
import { findOpenInvitation } from "./invitation-store.ts";

export interface OrgInvitationJob extends InvitationMail {
  what: "org-invitation";
  invitationId: string;
}

export async function describeInvitation(
  { env, settings }: Service,
  id: string,
): Promise<OrgInvitationInfo | undefined> {
  const row = settings.orgs.enabled ? await first(env.DB, findOpenInvitation(id)) : undefined;
  if (!row) return undefined;
  const { role, invitedBy } = row;
  return { org: serializeOrg({ ...row, id: row.orgId }), role, invitedBy, opensSignup: Boolean(row.opensSignup) };
}

/** The only text in the email that the inviter controls is the organisation's name and their verified email address. */
export async function sendOrgInvitationEmail(service: Service, job: OrgInvitationJob): Promise<void> {
  const { env, settings } = service;
  const invitation = await first(env.DB, findOpenInvitation(job.invitationId));
  const existingUser = await findUserByEmail(env.DB, job.address);
  if (!invitation || existingUser?.suspended) return;
  const { id: invitationId, orgId, name, role, invitedBy, expiresAt } = invitation;
  const locale = (existingUser?.emailVerified && existingUser.locale) || job.locale;
  await sendInvitation(
    service,
    { ...job, locale },
    {
      name: `invitation ${invitationId}`,
      expiresAt,
      toOrg: { invitationId, orgId },
      wording: (texts, until) => ({
        ...texts.orgInvitation(
          settings.appName,
          defuse(name),
          roleName(texts, role),
          invitedBy && defuseEmail(displayEmail(invitedBy)),
        ),
        footer: texts.orgInvitationFooter(until),
      }),
    },
  );
}
