import { DAY } from "../../../protocol/time.ts";
import type { Service } from "../../base/service.ts";
import { sql } from "../../base/store/database.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import type { OrgInvitationInfo } from "../mail/invitation.ts";
import * as admin from "./admin.ts";
import * as link from "./link.ts";
import { sendInvitationEmail } from "./mail.ts";
import { deleteInvitation, findOpenInvitation, pruneInvitations } from "./store.ts";

declare module "../../base/config/settings.ts" {
  interface Settings {
    invitationSeconds: number;
  }
}

declare module "../../feature.ts" {
  interface Feature {
    /** Lets the routes in link.ts serve invitations to an organisation. Returns `undefined` unless it is still open. */
    findOrgInvitation?(service: Service, id: string): Promise<OrgInvitationInfo | undefined>;
  }
}

/** The operator's invitations to sign up, and the routes that the page of every invitation link calls. */
export const invitations = defineFeature({
  name: "invitations",
  settings: (read) => ({ invitationSeconds: read.integer("INVITATION_SECONDS", 7 * DAY, 1, 90 * DAY) }),
  routes: routesIn(admin, link),
  jobs: { invitation: sendInvitationEmail },
  cleanup: [(_, prune) => prune(pruneInvitations)],
  invitations: {
    exists: (_, email) => sql`EXISTS (${findOpenInvitation(email)})`,
    consume: (_, email) => [deleteInvitation(email)],
  },
});
