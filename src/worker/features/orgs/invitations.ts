import { v7 as uuidv7 } from "uuid";
import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError } from "../../../protocol/api-error.ts";
import { normalizeId } from "../../../protocol/fields.ts";
import { requestLocale } from "../../../protocol/language.ts";
import { mayManage } from "../../../protocol/roles.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import type { RequestContext } from "../../base/service.ts";
import { all, first, type Statement } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { webhookJobs } from "../../core/jobs/notifications.ts";
import { commitAndInvalidate } from "../../core/users/commit.ts";
import { decodeCursor, encodeCursor, page } from "../../http/paging.ts";
import { SUCCESS } from "../../http/route.ts";
import type { OrgInvitationRow } from "./invitation-store.ts";
import {
  deleteInvitation,
  findOpenInvitation,
  findOpenInvitationByEmail,
  listOpenInvitations,
  requireInvitationUnchanged,
  requireStillOpen,
  saveInvitation,
} from "./invitation-store.ts";
import { limitInvitations } from "./limits.ts";
import type { OrgInvitationJob } from "./mail.ts";
import { findMemberByEmail } from "./membership-store.ts";
import { type OrgAccess, orgRoutes, requireKnownRole } from "./org-route.ts";

export const [inviteMember, adminInviteMember] = orgRoutes({
  ...ADMIN_ROUTES.inviteMember,
  minRole: "admin",
  async handle(c, { body, ...access }) {
    requireKnownRole(c, body.role);
    await invite(c, access, body);
    return SUCCESS;
  },
});

export const [listOrgInvitations, adminListOrgInvitations] = orgRoutes({
  ...ADMIN_ROUTES.listOrgInvitations,
  minRole: "admin",
  async handle(c, { org, query: { cursor: after, limit } }) {
    const found = await all(c.env.DB, listOpenInvitations(org.id, decodeCursor(after), limit + 1));
    const { rows, cursor } = page(found, limit, ({ email }) => encodeCursor(email));
    const invitations = rows.map(({ id, email, role, createdAt, expiresAt }) => ({
      id,
      email,
      role,
      createdAt: toIsoTime(createdAt),
      expiresAt: toIsoTime(expiresAt),
    }));
    return { invitations, cursor };
  },
});

export const [resendInvitation, adminResendInvitation] = orgRoutes({
  ...ADMIN_ROUTES.resendOrgInvitation,
  minRole: "admin",
  async handle(c, { params, ...access }) {
    const { id, email, role } = await requireInvitation(c, access, params.id);
    await invite(c, access, { email, role }, requireStillOpen(findOpenInvitation(id)));
    return SUCCESS;
  },
});

export const [withdrawOrgInvitation, adminWithdrawOrgInvitation] = orgRoutes({
  ...ADMIN_ROUTES.withdrawOrgInvitation,
  minRole: "admin",
  async handle(c, { params, ...access }) {
    const invitation = await requireInvitation(c, access, params.id);
    const { id, email, role } = invitation;
    await commitAndInvalidate(c, {
      uids: [],
      writes: [
        access.precondition,
        ...deleteInvitation(invitation),
        await insertInvitationEvent(c, access, "invitation_withdrawn", invitation),
      ],
      jobs: webhookJobs(c, "invitation.withdrawn", { org: access.org, id, email, role }),
    });
    return SUCCESS;
  },
});

type Invitee = Pick<OrgInvitationRow, "email" | "role">;

/** This behaves the same whether or not the email address has an account, because the inviter must not learn that. */
async function invite(
  c: RequestContext,
  access: OrgAccess,
  invitee: Invitee & { locale?: string | null },
  ...preconditions: Statement[]
): Promise<void> {
  const { org, caller } = access;
  const { email, role } = invitee;
  const existingQuery = findOpenInvitationByEmail(org.id, email);
  const [existing, member] = await Promise.all([
    first(c.env.DB, existingQuery),
    first(c.env.DB, findMemberByEmail(org.id, email)),
  ]);
  if (!mayManage(access.role, role)) throw new ApiError("forbidden");
  if (existing && !mayManage(access.role, existing.role)) throw new ApiError("forbidden");
  if (member) throw new ApiError("conflict", { reason: "isMember", field: "email" });
  await limitInvitations(c, caller?.uid, email);

  // The link's token is named after this id. Only an open invitation keeps its id, so an old link never works again.
  const id = existing?.id ?? uuidv7();
  const now = Date.now();
  const callerLocale = caller ? (caller.locale ?? requestLocale(c.request)) : null;
  const locale = invitee.locale ?? callerLocale;
  const emailJob: OrgInvitationJob = { what: "org-invitation", id: uuidv7(), invitationId: id, address: email, locale };
  const invitation = {
    id,
    orgId: org.id,
    email,
    role,
    inviterUid: caller?.uid,
    createdAt: existing?.createdAt ?? now,
    expiresAt: now + c.settings.invitationSeconds * 1000,
  };
  await commitAndInvalidate(c, {
    uids: [],
    writes: [
      access.precondition,
      ...preconditions,
      requireInvitationUnchanged(existingQuery, existing, invitation),
      saveInvitation(invitation),
      await insertInvitationEvent(c, access, "invitation_sent", invitee),
    ],
    jobs: [emailJob, ...webhookJobs(c, "invitation.sent", { org, id, email, role })],
  });
}

/** Finds an open invitation to this organisation, whose role the caller is allowed to manage. */
async function requireInvitation(c: RequestContext, { org, role }: OrgAccess, id: string): Promise<OrgInvitationRow> {
  const invitation = await first(c.env.DB, findOpenInvitation(normalizeId(id)));
  if (invitation?.orgId !== org.id) {
    throw new ApiError("not_found", { message: "There is no open invitation with this id." });
  }
  if (!mayManage(role, invitation.role)) throw new ApiError("forbidden");
  return invitation;
}

async function insertInvitationEvent(
  { keyring, ip, by }: RequestContext,
  { org, caller }: OrgAccess,
  type: "invitation_sent" | "invitation_withdrawn",
  { email, role }: Invitee,
): Promise<Statement> {
  const addressDigest = await emailDigest(keyring[0], email);
  return insertEvent({ type, reason: org.name, orgId: org.id, detail: role, addressDigest, uid: caller?.uid, ip, by });
}
