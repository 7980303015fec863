/** The `orgs` actions that list and change an organisation's invitations. */
import { canonicalEmail } from "../../protocol/email.ts";
import type { OrgInvitation } from "../../protocol/org-shapes.ts";
import type { Org } from "../../protocol/shapes.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { printable, printDone } from "../shared/print.ts";
import { type AdminApi, replaceMessages } from "./api.ts";
import type { Listing, Options } from "./list.ts";
import { readRole } from "./roles.ts";

export function invitationListing(api: AdminApi, org: Org): Listing<"invitations", OrgInvitation> {
  return {
    name: "invitations",
    fetchPage: (paging) => api.orgInvitations(org.id, paging),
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
  [emailArgument = "", roleArgument = "member"]: string[],
  options: Options & { locale?: string },
): Promise<void> {
  const email = readEmail(emailArgument);
  const role = readRole(roleArgument);
  await api.inviteMember(org.id, { email: emailArgument, role, locale: options.locale }).catch(
    replaceMessages({
      isMember: `${email} is already a member of ${org.slug}. Run \`orgs role\` to change their role.`,
    }),
  );
  printDone(options, `Invited ${email} to ${org.slug}, as ${role}.`, { orgId: org.id, email, role });
}

export async function resend(api: AdminApi, org: Org, [emailArgument = ""]: string[], options: Options): Promise<void> {
  const { id, email } = await findInvitation(api, org, readEmail(emailArgument));
  await api.resendOrgInvitation(org.id, id);
  printDone(options, `Sent ${email} a new invitation to ${org.slug}.`, { orgId: org.id, email });
}

export async function withdraw(
  api: AdminApi,
  org: Org,
  [emailArgument = ""]: string[],
  options: Options,
): Promise<void> {
  const { id, email } = await findInvitation(api, org, readEmail(emailArgument));
  await api.withdrawOrgInvitation(org.id, id);
  printDone(options, `Withdrew the invitation of ${email} to ${org.slug}.`, { orgId: org.id, email });
}

async function findInvitation(api: AdminApi, org: Org, email: string): Promise<OrgInvitation> {
  let cursor: string | undefined;
  do {
    const page = await api.orgInvitations(org.id, { cursor, limit: 100 });
    const invitation = page.invitations.find((each) => each.email === email);
    if (invitation) return invitation;
    cursor = page.cursor ?? undefined;
  } while (cursor);
  throw new CliError(`${email} has no open invitation to ${org.slug}. Run \`orgs invite\` to create one.`);
}

function readEmail(emailArgument: string): string {
  const email = canonicalEmail(emailArgument);
  if (email) return email;
  throw new UsageError(`"${printable(emailArgument)}" is not a single email address.`);
}
