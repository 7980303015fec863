import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { tokenRef } from "../../../protocol/fields.ts";
import { Joined } from "../../../protocol/org-shapes.ts";
import { commit, precondition, sql } from "../../base/store/database.ts";
import { requireUnchanged, withSecrets } from "../../base/store/users.ts";
import { peekToken } from "../../core/tokens/stubs.ts";
import { invalidateUsers, retryOnConflict } from "../../core/users/commit.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { serializeOrg } from "./access.ts";
import { orgInvitation } from "./invitation-store.ts";
import { addMember } from "./membership.ts";
import { findMembership } from "./membership-store.ts";
import { deleteOrgInvitation } from "./store.ts";

export const acceptInvitation = route({
  method: "POST",
  path: "/invitations/accept",
  level: "user",
  summary: "Join an organisation with an invitation's link, which also verifies the address. A repeat changes nothing.",
  body: z.object(tokenRef),
  reply: Joined,
  async handle(c, { body, ...signin }) {
    const { address, toOrg } = await peekToken(c.env.AUTH_TOKENS, body, ["invitation"]);
    if (!toOrg) throw new ApiError("invalid_link");
    return retryOnConflict(async () => {
      const user = await withSecrets(c, signin.user);
      if (user.email !== address) throw new ApiError("invalid_link", { reason: "otherAccount" });
      const open = orgInvitation(toOrg.invitationId);
      const {
        invitations: [invitation],
        memberships: [held],
      } = await commit(c.env.DB, [], {
        invitations: open,
        memberships: findMembership(user.uid, toOrg.orgId),
      });
      if (held) {
        await invalidateUsers(c, [user.uid]);
        return { ...SUCCESS, org: serializeOrg(held), role: held.role };
      }
      if (!invitation) throw new ApiError("invalid_link");
      const org = serializeOrg({ ...invitation, id: invitation.orgId });
      await addMember(c, org, user, invitation.role, {
        requires: requireUnchanged(user),
        writes: [precondition("invitation_open", sql`EXISTS (${open})`), ...deleteOrgInvitation(invitation)],
        // The link comes with this account's sign-in, so it verifies the account and claims nothing.
        ...(!user.emailVerified && { events: [{ type: "email_verified" }], update: { emailVerified: true } }),
      });
      return { ...SUCCESS, org, role: invitation.role };
    });
  },
});
