import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { tokenRef } from "../../../protocol/fields.ts";
import { Joined } from "../../../protocol/org-shapes.ts";
import { commit } from "../../base/store/database.ts";
import { requireUnchanged, withSecrets } from "../../base/store/users.ts";
import { peekToken } from "../../core/tokens/stubs.ts";
import type { UserChange } from "../../core/users/change.ts";
import { invalidateUsers, retryOnConflict } from "../../core/users/commit.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { serializeOrg } from "./access.ts";
import { deleteInvitation, findOpenInvitation, requireStillOpen } from "./invitation-store.ts";
import { addMember } from "./membership.ts";
import { findMembership } from "./membership-store.ts";

export const acceptInvitation = route({
  method: "POST",
  path: "/invitations/accept",
  level: "user",
  summary: "Join an organisation with an invitation link. This also verifies the email address. Safe to repeat.",
  body: z.object(tokenRef),
  reply: Joined,
  async handle(c, { body, ...session }) {
    const { address: invitedEmail, toOrg } = await peekToken(c.env.AUTH_TOKENS, body, ["invitation"]);
    if (!toOrg) throw new ApiError("invalid_link");
    return retryOnConflict(async () => {
      const user = await withSecrets(c, session.user);
      if (user.email !== invitedEmail) throw new ApiError("invalid_link", { reason: "otherAccount" });
      const invitationQuery = findOpenInvitation(toOrg.invitationId);
      const { invitations, memberships } = await commit(c.env.DB, [], {
        invitations: invitationQuery,
        memberships: findMembership(user.uid, toOrg.orgId),
      });

      const [membership] = memberships;
      if (membership) {
        // An earlier attempt may have committed without reaching all of the user's tokens.
        await invalidateUsers(c, [user.uid]);
        return { ...SUCCESS, org: serializeOrg(membership), role: membership.role };
      }

      const [invitation] = invitations;
      if (!invitation) throw new ApiError("invalid_link");
      const org = serializeOrg({ ...invitation, id: invitation.orgId });
      const change: Partial<UserChange> = {
        requires: requireUnchanged(user),
        writes: [requireStillOpen(invitationQuery), ...deleteInvitation(invitation)],
      };
      if (!user.emailVerified) {
        // The caller has both the emailed link and a session of this account, so it is verified without being claimed.
        change.events = [{ type: "email_verified" }];
        change.update = { emailVerified: true };
      }
      await addMember(c, org, user, invitation.role, change);
      return { ...SUCCESS, org, role: invitation.role };
    });
  },
});
