import type { Joined, MemberPage, OrgInvitationPage, OrgReply } from "../../../protocol/org-shapes.ts";
import { pathSegment, queryString } from "../../../protocol/request-path.ts";
import type { Membership, Org, OwnOrg } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readLink, readNewEmail } from "../input.ts";

export interface InOrg {
  /** The organisation's id or slug. */
  org: string;
}

export interface Paged {
  /** The `cursor` of the previous page. */
  cursor?: string | null;
  /** From 1 to 100. Defaults to 50. */
  limit?: number;
}

export interface Invitee {
  email: string;
  /** Defaults to `member`. */
  role?: string;
  /** The language of the email if the invitee has no account. Defaults to the inviter's language. */
  locale?: string;
}

function path(...parts: string[]): string {
  return `/orgs/${parts.map(pathSegment).join("/")}`;
}

export function orgMethods(api: Api) {
  return {
    /** Lists the user's organisations by name, with the user's role in each. */
    async orgs(): Promise<OwnOrg[]> {
      return (await api.call<{ orgs: OwnOrg[] }>("GET", "/orgs")).orgs;
    },

    /** Returns an organisation and the user's role in it. Rejects with `not_found` if the user is not a member. */
    membership: (org: string): Promise<Membership> => api.call("GET", path(org)),

    /** Creates an organisation with the user as its owner. If `slug` is omitted, it is derived from the name. */
    async createOrg({ name, slug }: { name: string; slug?: string }): Promise<Org> {
      return (await api.call<OrgReply>("POST", "/orgs", { name, slug })).org;
    },

    /**
     * Changes an organisation's name or slug. An omitted field is left unchanged. If it rejects with the reason
     * `goesOn`, the change is stored and is still being applied in the background.
     */
    async updateOrg({ org, name, slug }: InOrg & { name?: string; slug?: string }): Promise<Org> {
      return (await api.call<OrgReply>("PATCH", path(org), { name, slug })).org;
    },

    /** Deletes an organisation. Needs a recent sign-in. Like `updateOrg`, it can reject with the reason `goesOn`. */
    deleteOrg: (org: string): Promise<void> => api.act("DELETE", path(org)),

    /** Returns a page of members. With `email`, returns only the member who has that email address. */
    members: ({ org, email, cursor, limit }: InOrg & Paged & { email?: string }): Promise<MemberPage> =>
      api.call("GET", path(org, "members") + queryString({ email, cursor, limit })),

    /** Changes a member's role. */
    setMemberRole: ({ org, uid, role }: InOrg & { uid: string; role: string }): Promise<void> =>
      api.act("PATCH", path(org, "members", uid), { role }),

    /** Removes a member. Pass the user's own `uid` to leave the organisation. */
    removeMember: ({ org, uid }: InOrg & { uid: string }): Promise<void> =>
      api.act("DELETE", path(org, "members", uid)),

    /** Emails an invitation to join the organisation. */
    inviteMember: async ({ org, email, role, locale }: InOrg & Invitee): Promise<void> =>
      api.act("POST", path(org, "invitations"), { email: readNewEmail(email), role, locale }),

    /** Returns a page of the open invitations. */
    invitations: ({ org, cursor, limit }: InOrg & Paged): Promise<OrgInvitationPage> =>
      api.call("GET", path(org, "invitations") + queryString({ cursor, limit })),

    /** Sends an invitation email again. */
    resendInvitation: ({ org, id }: InOrg & { id: string }): Promise<void> =>
      api.act("POST", path(org, "invitations", id, "resend")),

    /** Withdraws an open invitation. */
    withdrawInvitation: ({ org, id }: InOrg & { id: string }): Promise<void> =>
      api.act("DELETE", path(org, "invitations", id)),

    /**
     * Joins an organisation with an invitation link. The invited user must be signed in. A repeated call changes
     * nothing.
     */
    acceptInvitation: async (link: Link): Promise<Joined> => api.call("POST", "/invitations/accept", readLink(link)),
  };
}
