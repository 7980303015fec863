import { v7 as uuidv7 } from "uuid";
import { ADMIN_ROUTES } from "../../../protocol/admin-routes.ts";
import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { emailDigest } from "../../base/crypto/keyring.ts";
import { first, precondition, sql } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { limitMails } from "../../core/limits/mails.ts";
import { commitAndInvalidate } from "../../core/users/commit.ts";
import { decodeCursor, encodeCursor } from "../../http/paging.ts";
import { route, SUCCESS } from "../../http/route.ts";
import type { InvitationJob } from "./mail.ts";
import { deleteInvitation, findOpenInvitation, pageOfInvitations, saveInvitation } from "./store.ts";

export const invite = route({
  ...ADMIN_ROUTES.invite,
  async handle(c, { body: { email, locale = null } }) {
    const job: InvitationJob = { what: "invitation", id: uuidv7(), address: email, locale };
    await limitMails(c, `invitation ${email}`, job.id);
    const writes = [
      precondition(
        "no_account_yet",
        sql`NOT EXISTS (SELECT 1 FROM users WHERE email = ${email} AND (email_verified OR suspended))`,
      ),
      saveInvitation(email, Date.now() + c.settings.invitationSeconds * 1000),
      insertEvent({ type: "invitation_sent", addressDigest: await emailDigest(c.keyring[0], email), by: c.by }),
    ];
    await commitAndInvalidate(c, { uids: [], writes, jobs: [job] }).catch(
      onConflict(
        new ApiError("account_exists", { field: "email", message: "This email address already has an account." }),
      ),
    );
    return SUCCESS;
  },
});

export const listInvitations = route({
  ...ADMIN_ROUTES.listInvitations,
  async handle(c, { query }) {
    const { rows, cursor } = await pageOfInvitations(c.env.DB, decodeCursor(query.cursor), query.limit);
    const invitations = rows.map(({ email, createdAt, expiresAt }) => ({
      email,
      createdAt: toIsoTime(createdAt),
      expiresAt: toIsoTime(expiresAt),
    }));
    return { invitations, cursor: cursor && encodeCursor(cursor) };
  },
});

export const withdrawInvitation = route({
  ...ADMIN_ROUTES.withdrawInvitation,
  async handle(c, { body: { email } }) {
    const invitation = await first(c.env.DB, findOpenInvitation(email));
    if (!invitation)
      throw new ApiError("not_found", { field: "email", message: "This email address has no open invitation." });
    const event = insertEvent({
      type: "invitation_withdrawn",
      addressDigest: await emailDigest(c.keyring[0], email),
      by: c.by,
    });
    await commitAndInvalidate(c, { uids: [], writes: [deleteInvitation(email), event], jobs: [] });
    return SUCCESS;
  },
});
