/** The `orgs` actions that list and change an organisation's members. */
import type { Member } from "../../protocol/org-shapes.ts";
import type { Org, User } from "../../protocol/shapes.ts";
import { printDone } from "../shared/print.ts";
import { type AdminApi, replaceMessages } from "./api.ts";
import { findAccount } from "./find.ts";
import type { Listing, Options } from "./list.ts";
import { readRole } from "./roles.ts";

export function memberListing(api: AdminApi, org: Org): Listing<"members", Member> {
  return {
    name: "members",
    fetchPage: (paging) => api.members(org.id, paging),
    columns: {
      UID: (member) => member.uid,
      EMAIL: (member) => member.email,
      ROLE: (member) => member.role,
      JOINED: (member) => member.createdAt,
      NAME: (member) => member.name,
    },
  };
}

/** Without a role argument, an existing member keeps their role. */
export async function addMember(api: AdminApi, org: Org, args: string[], options: Options): Promise<void> {
  const [emailOrUid = "", roleArgument] = args;
  const requestedRole = roleArgument === undefined ? undefined : readRole(roleArgument);
  const { user, orgs } = await findAccount(api, emailOrUid);
  const role = requestedRole ?? orgs.find(({ id }) => id === org.id)?.role ?? "member";
  await putMember(api, org, user, role);
  printRole(options, org, user, role);
}

export async function setRole(api: AdminApi, org: Org, args: string[], options: Options): Promise<void> {
  const [emailOrUid = "", roleArgument = ""] = args;
  const role = readRole(roleArgument);
  const { user } = await findAccount(api, emailOrUid);
  await api.setMemberRole(org.id, user.uid, role).catch(explainRejection(org, user));
  printRole(options, org, user, role);
}

export async function removeMember(api: AdminApi, org: Org, args: string[], options: Options): Promise<void> {
  const [emailOrUid = ""] = args;
  const { user } = await findAccount(api, emailOrUid);
  await api.removeMember(org.id, user.uid).catch(explainRejection(org, user));
  printDone(options, `Removed ${user.email} from ${org.slug}.`, { orgId: org.id, uid: user.uid });
}

export function putMember(api: AdminApi, org: Org, user: User, role: string): Promise<void> {
  return api.putMember(org.id, user.uid, role).catch(explainRejection(org, user));
}

function explainRejection({ slug }: Org, { email }: User): (error: unknown) => never {
  return replaceMessages({
    not_found: `${email} is not a member of ${slug}.`,
    last_owner: `${email} is the last owner of ${slug}. Make another member an owner first, or delete the organisation.`,
    notVerified: `${email} has not verified their email address, so they cannot be a member yet.`,
    isSuspended: `${email} is suspended.`,
    tooManyOrgs: `${email} is already in the maximum number of organisations.`,
  });
}

function printRole(options: Options, org: Org, { uid, email }: User, role: string): void {
  printDone(options, `${email} has the role ${role} in ${org.slug}.`, { orgId: org.id, uid, role });
}
