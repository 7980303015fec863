import { ORGS_SCOPE } from "../../../protocol/oauth.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as accept from "./accept.ts";
import { cachedMemberships, findOrgForToken, getOrgsClaim, listUserOrgs, resolveMembership } from "./access.ts";
import * as admin from "./admin.ts";
import { removeFromAllOrgs } from "./delete-user.ts";
import { consumeSignup, deleteInvitationsFromUser, isInvitedToSignUp } from "./invitation-store.ts";
import * as invitations from "./invitations.ts";
import { describeInvitation, sendOrgInvitationEmail } from "./mail.ts";
import * as members from "./members.ts";
import { cleanUpOrgs, handleOrgJob } from "./org-change.ts";
import * as orgRoutes from "./orgs.ts";
import { readOrgSettings } from "./settings.ts";

/** Organisations, with members, roles, permissions and invitations. */
export const orgs = defineFeature({
  name: "orgs",
  settings: (read) => ({ orgs: readOrgSettings(read) }),
  isEnabled: ({ orgs }) => orgs.enabled,
  publicConfig: ({ orgs: { enabled, usersMayCreate, roles } }) =>
    enabled ? { features: { orgs: true, createOrgs: usersMayCreate }, orgRoles: [...roles.keys()] } : {},
  routes: routesIn(orgRoutes, members, invitations, accept, admin),
  jobs: { "org-invitation": sendOrgInvitationEmail, org: handleOrgJob },
  cleanup: [cleanUpOrgs],

  cachedUser: cachedMemberships,
  resolveAccess: resolveMembership,

  invitations: {
    exists: ({ settings }, email) => (settings.orgs.enabled ? isInvitedToSignUp(email) : undefined),
    consume: ({ settings }, email) => (settings.orgs.enabled ? [consumeSignup(email)] : []),
  },
  findOrgInvitation: describeInvitation,
  onSuspend: ({ uid }) => [deleteInvitationsFromUser(uid)],
  onDelete: removeFromAllOrgs,
  describeUser: async (service, { uid }) => ({ orgs: await listUserOrgs(service, uid) }),

  scopes: ({ orgs }) => (orgs.enabled ? [ORGS_SCOPE] : []),
  userinfoClaims: getOrgsClaim,
  findOrgForToken,
});
