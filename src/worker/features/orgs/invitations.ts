import { v7 as uuidv7 } from "uuid";
import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { normalizeId } from "../../../protocol/fields.ts";
import { requestLocale } from "../../../protocol/language.ts";
import { mayManage } from "../../../protocol/roles.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import type { RequestContext } from "../../base/service.ts";
import { all, first, precondition, type Statement, sql } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import { commitAndInvalidate } from "../../core/users/commit.ts";
import { decodeCursor, encodeCursor, page } from "../../http/paging.ts";
import { SUCCESS } from "../../http/route.ts";
import { type OrgInvitationRow, openOrgInvitations, orgInvitation } from "./invitation-store.ts";
import { limitInvitations } from "./limits.ts";
import type { OrgInvitationJob } from "./mail.ts";
import { type OrgAccess, orgRoutes, requireKnownRole } from "./org-route.ts";
import { deleteOrgInvitation, memberAt } from "./store.ts";

export const [inviteMember, adminInviteMember] = orgRoutes({
  ...ADMIN_ROUTES.inviteMember,
  least: "admin",
  async handle(c, { body, ...standing }) {
    requireKnownRole(c, body.role);
    await invite(c, standing, body);
    return SUCCESS;
  },
});

export const [listOrgInvitations, adminListOrgInvitations] = orgRoutes({
  ...ADMIN_ROUTES.listOrgInvitations,
  least: "admin",
  async handle(c, { org, query: { cursor: after, limit } }) {
    const onPage = sql`org_id = ${org.id} AND email > ${decodeCursor(after)} ORDER BY email LIMIT ${limit + 1}`;
    const { rows, cursor } = page(await all(c.env.DB, openOrgInvitations(onPage)), limit, ({ email }) =>
      encodeCursor(email),
    );
    const invitations = rows.map(({ id, email, role, createdAt, expiresAt }) => ({
      ...{ id, email, role },
      ...{ createdAt: toIsoTime(createdAt), expiresAt: toIsoTime(expiresAt) },
    }));
    return { invitations, cursor };
  },
});

export const [resendInvitation, adminResendInvitation] = orgRoutes({
  ...ADMIN_ROUTES.resendOrgInvitation,
  least: "admin",
  async handle(c, { params, ...standing }) {
    const { id, email, role } = await requireInvitation(c, standing, params.id);
    await invite(c, standing, { email, role }, precondition("invitation_open", sql`EXISTS (${orgInvitation(id)})`));
    return SUCCESS;
  },
});

export const [withdrawOrgInvitation, adminWithdrawOrgInvitation] = orgRoutes({
  ...ADMIN_ROUTES.withdrawOrgInvitation,
  least: "admin",
  async handle(c, { params, ...standing }) {
    const invitation = await requireInvitation(c, standing, params.id);
    const { id, email, role } = invitation;
    await commitAndInvalidate(c, {
      uids: [],
      writes: [
        standing.still,
        ...deleteOrgInvitation(invitation),
        await eventOf(c, standing, "invitation_withdrawn", invitation),
      ],
      jobs: webhookJobs(c, "invitation.withdrawn", { org: standing.org, id, email, role }),
    });
    return SUCCESS;
  },
});

type Invited = Pick<OrgInvitationRow, "email" | "role">;

/** It does the same whether or not the address has an account, which is not the inviter's to learn. */
async function invite(
  c: RequestContext,
  standing: OrgAccess,
  invited: Invited & { locale?: string | null },
  ...checks: Statement[]
): Promise<void> {
  const { org, member, still } = standing;
  const { email, role } = invited;
  const open = openOrgInvitations(sql`org_id = ${org.id} AND email = ${email}`);
  const [earlier, joined] = await Promise.all([first(c.env.DB, open), first(c.env.DB, memberAt(org.id, email))]);
  if (![role, earlier?.role ?? role].every((each) => mayManage(standing.role, each))) throw new ApiError("forbidden");
  if (joined) throw new ApiError("conflict", { reason: "isMember", field: "email" });
  await limitInvitations(c, member?.uid, email);

  // The id names the link's token. One that is no longer open gets a new id, so that its link stays dead.
  const [id, now] = [earlier?.id ?? uuidv7(), Date.now()];
  const locale = invited.locale ?? (member ? (member.locale ?? requestLocale(c.request)) : null);
  const mail: OrgInvitationJob = { what: "org-invitation", id: uuidv7(), invitationId: id, address: email, locale };
  const writes = [
    ...[still, ...checks],
    precondition(
      "invitation_unchanged",
      sql`(SELECT id || role FROM (${open})) IS ${earlier && earlier.id + earlier.role}
      AND NOT EXISTS (${memberAt(org.id, email)})`,
    ),
    sql`INSERT OR REPLACE INTO org_invitations (org_id, email, id, role, inviter, opens_signup, created_at, expires_at)
      VALUES (${org.id}, ${email}, ${id}, ${role}, ${member?.uid},
      NOT EXISTS (SELECT 1 FROM users WHERE email = ${email} AND email_verified),
      ${earlier?.createdAt ?? now}, ${now + c.settings.invitationSeconds * 1000})`,
    await eventOf(c, standing, "invitation_sent", invited),
  ];
  await commitAndInvalidate(c, {
    uids: [],
    writes,
    jobs: [mail, ...webhookJobs(c, "invitation.sent", { org, id, email, role })],
  });
}

async function requireInvitation(c: RequestContext, { org, role }: OrgAccess, id: string): Promise<OrgInvitationRow> {
  const invitation = await first(c.env.DB, orgInvitation(normalizeId(id)));
  if (invitation?.orgId !== org.id)
    throw new ApiError("not_found", { message: "There is no open invitation with this id." });
  if (!mayManage(role, invitation.role)) throw new ApiError("forbidden");
  return invitation;
}

async function eventOf(
  { keyring, ip, by }: RequestContext,
  { org, member }: OrgAccess,
  type: "invitation_sent" | "invitation_withdrawn",
  { email, role }: Invited,
): Promise<Statement> {
  const about = {
    reason: org.name,
    orgId: org.id,
    detail: role,
    addressDigest: await emailDigest(keyring[0], email),
  };
  return insertEvent({ type, ...about, uid: member?.uid, ip, by });
}
