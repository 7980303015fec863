import type { AdminDetail, AdminEventPage, AdminUserPage, InvitationPage, Stats } from "../../protocol/admin-shapes.ts";
import type { ImportedUser, ImportReply, ImportStatus } from "../../protocol/import.ts";
import type { EventType } from "../../protocol/names.ts";
import type { ClientCredentials, OAuthClientPage } from "../../protocol/oauth-shapes.ts";
import type { AdminOrgPage, MemberPage, OrgInvitationPage, OrgReply } from "../../protocol/org-shapes.ts";
import type { Membership, Org, User } from "../../protocol/shapes.ts";
import type { Api } from "./api.ts";
import { assembleClient, type ClientOptions } from "./core.ts";
import { search, segment } from "./path.ts";

export type AdminClient = ReturnType<typeof adminMethods>;

type Paging = { cursor?: string; limit?: number };

interface NewClient {
  name: string;
  redirectUris?: readonly string[];
  postLogoutRedirectUris?: readonly string[];
  confidential?: boolean;
  firstParty?: boolean;
  deviceFlow?: boolean;
}

/**
 * The admin API, for an operator. It uses the sign-in of any client with the same `storage`, as on one page.
 *
 * @example
 * const admin = createAdminClient();
 * const { users } = await admin.users({ search: "smith" });
 */
export function createAdminClient(options: ClientOptions = {}): AdminClient {
  return assembleClient(options, (api) => ({ admin: adminMethods(api) })).admin;
}

function adminMethods(api: Api) {
  return { ...userMethods(api), ...serviceMethods(api), ...orgMethods(api), ...oauthMethods(api) };
}

function userMethods({ call, act }: Api) {
  return {
    /** A reply that is `incomplete` has not read everyone yet: go on from its `cursor`. */
    users: (query: { search?: string; role?: string; q?: string } & Paging = {}): Promise<AdminUserPage> =>
      call("GET", path`/users` + search(query)),
    user: (uid: string): Promise<AdminDetail> => call("GET", path`/users/${uid}`),
    setRoles: async (uid: string, roles: readonly string[]): Promise<User> =>
      (await call<{ user: User }>("PUT", path`/users/${uid}/roles`, { roles })).user,
    suspend: (uid: string) => act("POST", path`/users/${uid}/suspend`),
    unsuspend: (uid: string) => act("POST", path`/users/${uid}/unsuspend`),
    unlock: (uid: string) => act("POST", path`/users/${uid}/unlock`),
    /** It claims the account: its password, providers and name are removed. */
    verify: (uid: string) => act("POST", path`/users/${uid}/verify`),
    resendVerification: (uid: string) => act("POST", path`/users/${uid}/resend`),
    logoutUser: (uid: string) => act("POST", path`/users/${uid}/logout`),
    /** It also removes the role `operator`. */
    clearFactors: (uid: string) => act("POST", path`/users/${uid}/clear-factors`),
    removePassword: (uid: string) => act("DELETE", path`/users/${uid}/password`),
    unlinkProvider: (uid: string, provider: string) => act("DELETE", path`/users/${uid}/identities/${provider}`),
    deleteUser: (uid: string) => act("DELETE", path`/users/${uid}`),
  };
}

function serviceMethods({ call, act }: Api) {
  type Filter = { uid?: string; org?: string; by?: string; type?: EventType; until?: string };
  return {
    stats: (query: { days?: number } = {}): Promise<Stats> => call("GET", path`/stats` + search(query)),
    events: (query: Filter & Paging = {}): Promise<AdminEventPage> => call("GET", path`/events` + search(query)),
    invitations: (query: Paging = {}): Promise<InvitationPage> => call("GET", path`/invitations` + search(query)),
    invite: (invited: { email: string; locale?: string }) => act("POST", path`/invitations`, invited),
    withdrawInvitation: (email: string) => act("POST", path`/invitations/withdraw`, { email }),
    importUsers: (users: readonly ImportedUser[], { dryRun = false } = {}): Promise<ImportReply> =>
      call("POST", path`/import`, { users, dryRun }),
    importStatus: (): Promise<ImportStatus> => call("GET", path`/import`),
  };
}

/** `org` is an id or a slug. */
function orgMethods({ call, act }: Api) {
  return {
    orgs: (query: { q?: string } & Paging = {}): Promise<AdminOrgPage> => call("GET", path`/orgs` + search(query)),
    org: async (org: string): Promise<Org> => (await call<Membership>("GET", path`/orgs/${org}`)).org,
    /** `owner` is the uid of a verified user. */
    createOrg: async (fields: { name: string; slug?: string; owner: string }): Promise<Org> =>
      (await call<OrgReply>("POST", path`/orgs`, fields)).org,
    updateOrg: async (org: string, fields: { name?: string; slug?: string }): Promise<Org> =>
      (await call<OrgReply>("PATCH", path`/orgs/${org}`, fields)).org,
    deleteOrg: (org: string) => act("DELETE", path`/orgs/${org}`),

    members: (org: string, query: { email?: string } & Paging = {}): Promise<MemberPage> =>
      call("GET", path`/orgs/${org}/members` + search(query)),
    /** Makes a verified user a member without an invitation, or gives a member this role. */
    putMember: (org: string, uid: string, role: string) => act("PUT", path`/orgs/${org}/members/${uid}`, { role }),
    setMemberRole: (org: string, uid: string, role: string) =>
      act("PATCH", path`/orgs/${org}/members/${uid}`, { role }),
    removeMember: (org: string, uid: string) => act("DELETE", path`/orgs/${org}/members/${uid}`),

    orgInvitations: (org: string, query: Paging = {}): Promise<OrgInvitationPage> =>
      call("GET", path`/orgs/${org}/invitations` + search(query)),
    inviteMember: (org: string, invited: { email: string; role?: string; locale?: string }) =>
      act("POST", path`/orgs/${org}/invitations`, invited),
    resendOrgInvitation: (org: string, id: string) => act("POST", path`/orgs/${org}/invitations/${id}/resend`),
    withdrawOrgInvitation: (org: string, id: string) => act("DELETE", path`/orgs/${org}/invitations/${id}`),
  };
}

function oauthMethods({ call, act }: Api) {
  return {
    clients: (query: Paging = {}): Promise<OAuthClientPage> => call("GET", path`/clients` + search(query)),
    /** Only this reply has a confidential client's secret. */
    addClient: (client: NewClient): Promise<ClientCredentials> => call("POST", path`/clients`, client),
    rotateClient: (id: string): Promise<ClientCredentials> => call("POST", path`/clients/${id}/rotate`),
    removeClient: (id: string) => act("DELETE", path`/clients/${id}`),
    /** The earlier keys stay published for 7 days, unless `withdraw` is true. */
    rotateSigningKey: ({ withdraw = false } = {}) => act("POST", path`/signing-keys/rotate`, { withdraw }),
  };
}

/** A path under `/admin`, in which each value is one segment. */
function path(parts: TemplateStringsArray, ...values: string[]): string {
  return `/admin${String.raw(parts, ...values.map(segment))}`;
}
