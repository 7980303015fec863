import { ORGS_SCOPE } from "../../../protocol/oauth.ts";
import { defineFeature, routesIn } from "../../feature.ts";
import * as accept from "./accept.ts";
import { cachedMemberships, findOrgForToken, listOwnOrgs, orgsClaim, resolveMembership } from "./access.ts";
import * as admin from "./admin.ts";
import { removeFromAllOrgs } from "./delete-user.ts";
import { closeSignup, deleteInvitationsBy, isInvitedToSignUp } from "./invitation-store.ts";
import * as invitations from "./invitations.ts";
import { describeInvitation, mailOrgInvitation } from "./mail.ts";
import * as members from "./members.ts";
import { continueOrgChange, resumeLostChanges } from "./org-change.ts";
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
  jobs: { "org-invitation": mailOrgInvitation, org: continueOrgChange },
  cleanup: [resumeLostChanges],

  cachedUser: cachedMemberships,
  resolveAccess: resolveMembership,

  invitations: {
    exists: ({ settings }, email) => (settings.orgs.enabled ? isInvitedToSignUp(email) : undefined),
    consume: ({ settings }, email) => (settings.orgs.enabled ? [closeSignup(email)] : []),
  },
  findOrgInvitation: describeInvitation,
  onSuspend: ({ uid }) => [deleteInvitationsBy(uid)],
  onDelete: removeFromAllOrgs,
  describeUser: async (service, { uid }) => ({ orgs: await listOwnOrgs(service, uid) }),

  scopes: ({ orgs }) => (orgs.enabled ? [ORGS_SCOPE] : []),
  userinfoClaims: orgsClaim,
  findOrgForToken,
});
