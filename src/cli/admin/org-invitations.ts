import { canonicalEmail } from "../../protocol/email.ts";
import { type OrgInvitation, OrgInvitationPage } from "../../protocol/org-shapes.ts";
import { type Org, Success } from "../../protocol/shapes.ts";
import { Failure, Misuse } from "../shared/failure.ts";
import { printable, printDone } from "../shared/print.ts";
import { type AdminApi, reword } from "./api.ts";
import type { Listing, Options } from "./list.ts";
import { readRole } from "./roles.ts";

export function invitationsOf(api: AdminApi, org: Org): Listing<"invitations", OrgInvitation> {
  return {
    name: "invitations",
    fetchPage: (query) => api("GET", pathOf(org), OrgInvitationPage, query),
    columns: {
      EMAIL: (invitation) => invitation.email,
      ROLE: (invitation) => invitation.role,
      INVITED: (invitation) => invitation.createdAt,
      EXPIRES: (invitation) => invitation.expiresAt,
    },
  };
}

export async function invite(
  api: AdminApi,
  org: Org,
  [typed = "", named = "member"]: string[],
  options: Options & { locale?: string },
): Promise<void> {
  const [email, role] = [readAddress(typed), readRole(named)];
  await api("POST", pathOf(org), Success, {}, JSON.stringify({ email: typed, role, locale: options.locale })).catch(
    reword({ isMember: `${email} is a member of ${org.slug} already. \`orgs role\` changes their role.` }),
  );
  printDone(options, `Invited ${email} to ${org.slug}, as ${role}.`, { orgId: org.id, email, role });
}

export async function resend(api: AdminApi, org: Org, [typed = ""]: string[], options: Options): Promise<void> {
  const { id, email } = await findInvitation(api, org, readAddress(typed));
  await api("POST", `${pathOf(org)}/${id}/resend`, Success);
  printDone(options, `Mailed ${email} a new link to ${org.slug}.`, { orgId: org.id, email });
}

export async function withdraw(api: AdminApi, org: Org, [typed = ""]: string[], options: Options): Promise<void> {
  const { id, email } = await findInvitation(api, org, readAddress(typed));
  await api("DELETE", `${pathOf(org)}/${id}`, Success);
  printDone(options, `Withdrew the invitation of ${email} to ${org.slug}.`, { orgId: org.id, email });
}

async function findInvitation(api: AdminApi, org: Org, address: string): Promise<OrgInvitation> {
  let cursor: string | undefined;
  do {
    const page = await invitationsOf(api, org).fetchPage({ cursor, limit: "100" });
    const found = page.invitations.find(({ email }) => email === address);
    if (found) return found;
    cursor = page.cursor ?? undefined;
  } while (cursor);
  throw new Failure(`${address} has no open invitation to ${org.slug}. \`orgs invite\` makes one.`);
}

function readAddress(typed: string): string {
  const address = canonicalEmail(typed);
  if (address) return address;
  throw new Misuse(`"${printable(typed)}" is not one email address.`);
}

function pathOf(org: Org): string {
  return `/orgs/${org.id}/invitations`;
}
