import { displayEmail } from "../../../protocol/display-email.ts";
import type { Service } from "../../base/service.ts";
import { first } from "../../base/store/database.ts";
import { orgInvitation } from "../../base/store/org-invitations.ts";
import { findUserByEmail } from "../../base/store/users.ts";
import type { OrgInvitationJob } from "../../core/jobs/job.ts";
import { defuse, defuseAddress } from "../mail/defuse.ts";
import { sendInvitation } from "../mail/invitation.ts";
import { roleName } from "../mail/render.ts";

/** Of what the inviter has typed, it holds only the organisation's name and their own, proved address. */
export async function mailOrgInvitation(service: Service, job: OrgInvitationJob): Promise<void> {
  const { env, settings } = service;
  const invitation = await first(env.DB, orgInvitation(job.invitationId));
  const holder = await findUserByEmail(env.DB, job.address);
  if (!invitation || holder?.suspended) return;
  const { id: invitationId, orgId, name, role, invitedBy, expiresAt } = invitation;
  const locale = (holder?.emailVerified && holder.locale) || job.locale;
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
          invitedBy && defuseAddress(displayEmail(invitedBy)),
        ),
        footer: texts.orgInvitationFooter(until),
      }),
    },
  );
}
