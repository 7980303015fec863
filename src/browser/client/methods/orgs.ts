import type { Joined, MemberPage, OrgInvitationPage, OrgReply } from "../../../protocol/org-shapes.ts";
import type { Membership, Org, OwnOrg } from "../../../protocol/shapes.ts";
import type { Api } from "../api.ts";
import { type Link, readLink, readNewEmail } from "../input.ts";
import { search, segment } from "../path.ts";

export interface InOrg {
  /** The organisation's id or slug. */
  org: string;
}

export interface Paged {
  /** From the page before. */
  cursor?: string | null;
  /** From 1 to 100. By default, 50. */
  limit?: number;
}

export interface Invitee {
  email: string;
  /** By default, `member`. */
  role?: string;
  /** The mail's language, for someone who has no account. By default, the inviter's. */
  locale?: string;
}

function path(...parts: string[]): string {
  return `/orgs/${parts.map(segment).join("/")}`;
}

export function orgMethods(api: Api) {
  return {
    /** This user's organisations in order of name, each with their role. */
    async orgs(): Promise<OwnOrg[]> {
      return (await api.call<{ orgs: OwnOrg[] }>("GET", "/orgs")).orgs;
    },

    /** One organisation, and this user's role in it. It rejects with `not_found` if they are no member. */
    membership: (org: string): Promise<Membership> => api.call("GET", path(org)),

    /** Makes an organisation that this user owns. Without `slug`, one is made from the name. */
    async createOrg({ name, slug }: { name: string; slug?: string }): Promise<Org> {
      return (await api.call<OrgReply>("POST", "/orgs", { name, slug })).org;
    },

    /** A field that is left out stays. A rejection with the reason `goesOn` means that the change is stored. */
    async updateOrg({ org, name, slug }: InOrg & { name?: string; slug?: string }): Promise<Org> {
      return (await api.call<OrgReply>("PATCH", path(org), { name, slug })).org;
    },

    /** It needs a recent sign-in, and can reject with `goesOn` too. */
    deleteOrg: (org: string): Promise<void> => api.act("DELETE", path(org)),

    /** A page of members, or with `email` the one who has that address. */
    members: ({ org, email, cursor, limit }: InOrg & Paged & { email?: string }): Promise<MemberPage> =>
      api.call("GET", path(org, "members") + search({ email, cursor, limit })),

    setMemberRole: ({ org, uid, role }: InOrg & { uid: string; role: string }): Promise<void> =>
      api.act("PATCH", path(org, "members", uid), { role }),

    /** With this user's own `uid`, they leave. */
    removeMember: ({ org, uid }: InOrg & { uid: string }): Promise<void> =>
      api.act("DELETE", path(org, "members", uid)),

    inviteMember: async ({ org, email, role, locale }: InOrg & Invitee): Promise<void> =>
      api.act("POST", path(org, "invitations"), { email: readNewEmail(email), role, locale }),

    /** A page of the open invitations. */
    invitations: ({ org, cursor, limit }: InOrg & Paged): Promise<OrgInvitationPage> =>
      api.call("GET", path(org, "invitations") + search({ cursor, limit })),

    resendInvitation: ({ org, id }: InOrg & { id: string }): Promise<void> =>
      api.act("POST", path(org, "invitations", id, "resend")),

    withdrawInvitation: ({ org, id }: InOrg & { id: string }): Promise<void> =>
      api.act("DELETE", path(org, "invitations", id)),

    /** Joins with an invitation's link, as the signed-in user whose address it is for. A repeat changes nothing. */
    acceptInvitation: async (link: Link): Promise<Joined> => api.call("POST", "/invitations/accept", readLink(link)),
  };
}
