/**
 * The contract of every `/admin` route. The Worker defines its routes from this table, and `admin-client.ts` takes its
 * types from it. Browser code must use `import type`, or zod would be bundled into the pages.
 */
import * as z from "zod/mini";
import { AdminDetail, AdminEventPage, AdminUserPage, InvitationPage, Stats } from "./admin-shapes.ts";
import {
  countUpTo,
  email,
  eventCursor,
  locale,
  name,
  newEmail,
  normalizeId,
  pageSize,
  role,
  slug,
  textCursor,
} from "./fields.ts";
import { ImportReply, ImportRequest, ImportStatus } from "./import.ts";
import { EVENT_TYPES } from "./names.ts";
import { ClientCredentials, OAuthClientPage } from "./oauth-shapes.ts";
import { AdminOrgPage, MemberPage, OrgInvitationPage, OrgReply } from "./org-shapes.ts";
import { isRedirectUri, MAX_URIS, URI_RULE } from "./redirect-uri.ts";
import { Membership, Success, User } from "./shapes.ts";

export interface AdminRoute {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: `/admin/${string}`;
  level: "admin";
  /** Shown in the OpenAPI document. */
  summary: string;
  query?: z.ZodMiniType;
  body?: z.ZodMiniType;
  reply: z.ZodMiniType;
  /** The status of a successful reply, if it is not 200. */
  status?: 202;
}

const MAX_ROLES = 20;
export const MAX_STATS_DAYS = 366;

const searchText = z._default(z.string().check(z.maxLength(1024)), "");
const idFilter = z.optional(z.string().check(z.maxLength(1024), z.overwrite(normalizeId)));
const redirectUri = z.string().check(z.trim(), z.refine(isRedirectUri, `must be ${URI_RULE}`));
const redirectUris = z._default(z.array(redirectUri).check(z.maxLength(MAX_URIS)), []);
const falseByDefault = z._default(z.boolean(), false);

export const ADMIN_ROUTES = {
  // Users
  listUsers: {
    method: "GET",
    path: "/admin/users",
    level: "admin",
    summary:
      "List users. `q` is a uid or the start of an email address. `search` matches part of an email address, name, " +
      "username or externalId. `role` keeps the users who have that role.",
    query: z.object({ q: searchText, search: searchText, role: z.optional(role), cursor: textCursor, limit: pageSize }),
    reply: AdminUserPage,
  },
  getUser: {
    method: "GET",
    path: "/admin/users/:uid",
    level: "admin",
    summary: "Show a user, their sign-in methods and sessions, and anything that may stop them from signing in.",
    reply: AdminDetail,
  },
  setRoles: {
    method: "PUT",
    path: "/admin/users/:uid/roles",
    level: "admin",
    summary: "Replace a verified user's roles. The role operator requires that the user has a second factor.",
    body: z.object({ roles: z.array(role).check(z.maxLength(MAX_ROLES)) }),
    reply: z.extend(Success, { user: User }),
  },
  suspendUser: {
    method: "POST",
    path: "/admin/users/:uid/suspend",
    level: "admin",
    summary: "End a user's sessions and stop them from signing in.",
    reply: Success,
  },
  unsuspendUser: {
    method: "POST",
    path: "/admin/users/:uid/unsuspend",
    level: "admin",
    summary: "Let a suspended user sign in again.",
    reply: Success,
  },
  unlockUser: {
    method: "POST",
    path: "/admin/users/:uid/unlock",
    level: "admin",
    summary: "Reset a user's counts of wrong passwords and codes.",
    reply: Success,
  },
  verifyUser: {
    method: "POST",
    path: "/admin/users/:uid/verify",
    level: "admin",
    summary: "Mark a user's email address as verified. This removes the account's password, providers and name.",
    reply: Success,
  },
  resendVerification: {
    method: "POST",
    path: "/admin/users/:uid/resend",
    level: "admin",
    summary: "Email a new verification link to an unverified user.",
    reply: Success,
  },
  logoutUser: {
    method: "POST",
    path: "/admin/users/:uid/logout",
    level: "admin",
    summary: "Revoke a user's sessions and emailed links.",
    reply: Success,
  },
  clearFactors: {
    method: "POST",
    path: "/admin/users/:uid/clear-factors",
    level: "admin",
    summary: "Remove a user's TOTP, recovery codes and passkeys. This also removes the role operator.",
    reply: Success,
  },
  removePassword: {
    method: "DELETE",
    path: "/admin/users/:uid/password",
    level: "admin",
    summary: "Remove a user's password and end their sessions.",
    reply: Success,
  },
  unlinkProvider: {
    method: "DELETE",
    path: "/admin/users/:uid/identities/:provider",
    level: "admin",
    summary: "Unlink a provider and end the sessions that were started with it.",
    reply: Success,
  },
  deleteUser: {
    method: "DELETE",
    path: "/admin/users/:uid",
    level: "admin",
    summary: "Delete a user.",
    reply: Success,
  },

  // Statistics and events
  getStats: {
    method: "GET",
    path: "/admin/stats",
    level: "admin",
    summary: "Count the users, and the sign-ups, sign-ins and failed sign-ins on each of the last `days` days.",
    query: z.object({ days: countUpTo(MAX_STATS_DAYS, 30) }),
    reply: Stats,
  },
  listEvents: {
    method: "GET",
    path: "/admin/events",
    level: "admin",
    summary: "List events, newest first. `by` is who caused the event, and `until` is the last day to include (UTC).",
    query: z.object({
      uid: idFilter,
      org: idFilter,
      by: idFilter,
      type: z.optional(z.enum(EVENT_TYPES)),
      until: z.optional(z.iso.date("must be a day, such as 2026-12-24")),
      cursor: eventCursor,
      limit: pageSize,
    }),
    reply: AdminEventPage,
  },

  // Invitations to sign up
  listInvitations: {
    method: "GET",
    path: "/admin/invitations",
    level: "admin",
    summary: "List the open invitations, ordered by email address.",
    query: z.object({ cursor: textCursor, limit: pageSize }),
    reply: InvitationPage,
  },
  invite: {
    method: "POST",
    path: "/admin/invitations",
    level: "admin",
    summary:
      "Allow an email address to sign up, and send it a link. A second call extends the invitation and replaces the " +
      "link.",
    body: z.object({ email: newEmail, locale }),
    reply: Success,
  },
  withdrawInvitation: {
    method: "POST",
    path: "/admin/invitations/withdraw",
    level: "admin",
    summary: "Withdraw an invitation. An account that was registered with it can no longer be verified.",
    body: z.object({ email }),
    reply: Success,
  },

  // Importing users
  importUsers: {
    method: "POST",
    path: "/admin/import",
    level: "admin",
    summary: "Import users from another system, each row independently. Safe to repeat. Sends no email or webhook.",
    body: ImportRequest,
    reply: ImportReply,
  },
  getImportStatus: {
    method: "GET",
    path: "/admin/import",
    level: "admin",
    summary: "Count the imported users, and those who still have an imported password hash.",
    reply: ImportStatus,
  },

  // Organisations. Except for `putMember`, each route under `/admin/orgs/:org` also serves members at `/orgs/:org`.
  listOrgs: {
    method: "GET",
    path: "/admin/orgs",
    level: "admin",
    summary: "List organisations, ordered by slug. `q` is an id or the start of a slug.",
    query: z.object({ q: searchText, cursor: textCursor, limit: pageSize }),
    reply: AdminOrgPage,
  },
  createOrg: {
    method: "POST",
    path: "/admin/orgs",
    level: "admin",
    summary: "Create an organisation. `owner` is the uid of a verified user.",
    body: z.object({ name, slug, owner: z.string() }),
    reply: OrgReply,
  },
  getOrg: {
    method: "GET",
    path: "/admin/orgs/:org",
    level: "admin",
    summary: "Show an organisation and the caller's role in it.",
    reply: Membership,
  },
  updateOrg: {
    method: "PATCH",
    path: "/admin/orgs/:org",
    level: "admin",
    summary: "Change the name or the slug. Answers 503 until the change has reached every member's sessions.",
    body: z.object({ name, slug }),
    reply: OrgReply,
  },
  deleteOrg: {
    method: "DELETE",
    path: "/admin/orgs/:org",
    level: "admin",
    summary:
      "Delete an organisation. For a large one this answers 503, and continues in the background until the change " +
      "has reached every member's sessions.",
    reply: Success,
  },
  listMembers: {
    method: "GET",
    path: "/admin/orgs/:org/members",
    level: "admin",
    summary: "List the members, oldest account first. `email` finds the member with that email address.",
    query: z.object({ email: z.optional(email), cursor: textCursor, limit: pageSize }),
    reply: MemberPage,
  },
  putMember: {
    method: "PUT",
    path: "/admin/orgs/:org/members/:uid",
    level: "admin",
    summary: "Add a verified user with this role, without an invitation, or give the role to an existing member.",
    body: z.object({ role }),
    reply: Success,
  },
  setMemberRole: {
    method: "PATCH",
    path: "/admin/orgs/:org/members/:uid",
    level: "admin",
    summary: "Change a member's role. Neither the current nor the new role may be above the caller's.",
    body: z.object({ role }),
    reply: Success,
  },
  removeMember: {
    method: "DELETE",
    path: "/admin/orgs/:org/members/:uid",
    level: "admin",
    summary: "Leave the organisation or, as an admin, remove a member whose role is not above the caller's.",
    reply: Success,
  },
  listOrgInvitations: {
    method: "GET",
    path: "/admin/orgs/:org/invitations",
    level: "admin",
    summary: "List the open invitations, ordered by email address.",
    query: z.object({ cursor: textCursor, limit: pageSize }),
    reply: OrgInvitationPage,
  },
  inviteMember: {
    method: "POST",
    path: "/admin/orgs/:org/invitations",
    level: "admin",
    summary:
      "Email an invitation for a role that is not above the caller's. It replaces any earlier invitation to that " +
      "email address.",
    body: z.object({ email: newEmail, role: z._default(role, "member"), locale }),
    reply: Success,
    status: 202,
  },
  resendOrgInvitation: {
    method: "POST",
    path: "/admin/orgs/:org/invitations/:id/resend",
    level: "admin",
    summary: "Email an invitation again. Its lifetime restarts, and the new link replaces the old one.",
    reply: Success,
    status: 202,
  },
  withdrawOrgInvitation: {
    method: "DELETE",
    path: "/admin/orgs/:org/invitations/:id",
    level: "admin",
    summary: "Withdraw an invitation.",
    reply: Success,
  },

  // OAuth clients and signing keys
  listClients: {
    method: "GET",
    path: "/admin/clients",
    level: "admin",
    summary: "List the OAuth clients, ordered by id.",
    query: z.object({ cursor: z._default(z.string(), ""), limit: pageSize }),
    reply: OAuthClientPage,
  },
  addClient: {
    method: "POST",
    path: "/admin/clients",
    level: "admin",
    summary: "Add an OAuth client. A confidential client's secret is shown only in this reply.",
    body: z.object({
      name,
      redirectUris,
      postLogoutRedirectUris: redirectUris,
      confidential: falseByDefault,
      firstParty: falseByDefault,
      deviceFlow: z._default(z.boolean(), true),
    }),
    reply: ClientCredentials,
  },
  rotateClient: {
    method: "POST",
    path: "/admin/clients/:id/rotate",
    level: "admin",
    summary: "Replace a client's secret. The old secret stops working at once. The client's grants stay valid.",
    reply: ClientCredentials,
  },
  removeClient: {
    method: "DELETE",
    path: "/admin/clients/:id",
    level: "admin",
    summary: "Remove a client and revoke its grants, 200 at a time. Answers 503 until all are revoked.",
    reply: Success,
  },
  rotateSigningKey: {
    method: "POST",
    path: "/admin/signing-keys/rotate",
    level: "admin",
    summary: "Start signing with a new key. Earlier keys stay published for 7 days, unless `withdraw` is true.",
    body: z.object({ withdraw: falseByDefault }),
    reply: Success,
  },
} as const satisfies Record<string, AdminRoute>;
