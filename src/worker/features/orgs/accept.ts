import * as z from "zod/mini";
import { tokenRef } from "../../../protocol/fields.ts";
import { Joined } from "../../../protocol/org-shapes.ts";
import { Refusal } from "../../../protocol/refusal.ts";
import { commit, precondition, sql } from "../../base/store/database.ts";
import { heldIn } from "../../base/store/memberships.ts";
import { orgInvitation } from "../../base/store/org-invitations.ts";
import { showOrg } from "../../base/store/show.ts";
import { requireUnchanged } from "../../base/store/users.ts";
import { peekToken } from "../../core/tokens/stubs.ts";
import { insist } from "../../core/users/insist.ts";
import { retell } from "../../core/users/publish.ts";
import { withSecrets } from "../../core/users/secrets.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { addMember } from "./membership.ts";
import { enabled } from "./standing.ts";
import { deleteOrgInvitation } from "./store.ts";

export const acceptInvitation = route({
  method: "POST",
  path: "/invitations/accept",
  level: "user",
  summary: "Join an organisation with an invitation's link, which also verifies the address. A repeat changes nothing.",
  enabled,
  body: z.object(tokenRef),
  reply: Joined,
  async handle(c, { body, ...signin }) {
    const { address, toOrg } = await peekToken(c.env.AUTH_TOKENS, body, ["invitation"]);
    if (!toOrg) throw new Refusal("invalid_link");
    return insist(async () => {
      const user = await withSecrets(c, signin.user);
      if (user.email !== address) throw new Refusal("invalid_link", { reason: "otherAccount" });
      const open = orgInvitation(toOrg.invitationId);
      const {
        invitations: [invitation],
        memberships: [held],
      } = await commit(c.env.DB, [], {
        invitations: open,
        memberships: heldIn(user.uid, toOrg.orgId),
      });
      if (held) {
        await retell(c, [user.uid]);
        return { ...SUCCESS, org: showOrg(held), role: held.role };
      }
      if (!invitation) throw new Refusal("invalid_link");
      const org = showOrg({ ...invitation, id: invitation.orgId });
      await addMember(c, org, user, invitation.role, {
        requires: requireUnchanged(user),
        writes: [precondition(sql`EXISTS (${open})`), ...deleteOrgInvitation(invitation)],
        // The link comes with this account's sign-in, so it verifies the account and claims nothing.
        ...(!user.emailVerified && { events: [{ type: "email_verified" }], update: { emailVerified: true } }),
      });
      return { ...SUCCESS, org, role: invitation.role };
    });
  },
});
