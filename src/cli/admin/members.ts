import { type Member, MemberPage } from "../../protocol/org-shapes.ts";
import { type Org, Success, type User } from "../../protocol/shapes.ts";
import { printDone } from "../shared/print.ts";
import { type AdminApi, findAccount, reword } from "./api.ts";
import type { Listing, Options } from "./list.ts";
import { readRole } from "./roles.ts";

export function membersOf(api: AdminApi, org: Org): Listing<"members", Member> {
  return {
    name: "members",
    fetchPage: (query) => api("GET", `/orgs/${org.id}/members`, MemberPage, query),
    columns: {
      UID: (member) => member.uid,
      EMAIL: (member) => member.email,
      ROLE: (member) => member.role,
      JOINED: (member) => member.createdAt,
      NAME: (member) => member.name,
    },
  };
}

/** With no role named, someone who is a member already keeps theirs. */
export async function addMember(
  api: AdminApi,
  org: Org,
  [typed = "", named]: string[],
  options: Options,
): Promise<void> {
  const wanted = named === undefined ? undefined : readRole(named);
  const { user, orgs } = await findAccount(api, typed);
  const role = wanted ?? orgs.find(({ id }) => id === org.id)?.role ?? "member";
  await putMember(api, org, user, role);
  printRole(options, org, user, role);
}

export async function setRole(
  api: AdminApi,
  org: Org,
  [typed = "", named = ""]: string[],
  options: Options,
): Promise<void> {
  const role = readRole(named);
  const { user } = await findAccount(api, typed);
  await change(api, "PATCH", org, user, role);
  printRole(options, org, user, role);
}

export async function removeMember(api: AdminApi, org: Org, [typed = ""]: string[], options: Options): Promise<void> {
  const { user } = await findAccount(api, typed);
  await change(api, "DELETE", org, user);
  printDone(options, `Removed ${user.email} from ${org.slug}.`, { orgId: org.id, uid: user.uid });
}

export function putMember(api: AdminApi, org: Org, user: User, role: string): Promise<void> {
  return change(api, "PUT", org, user, role);
}

async function change(api: AdminApi, method: string, org: Org, { uid, email }: User, role?: string): Promise<void> {
  await api(method, `/orgs/${org.id}/members/${uid}`, Success, {}, role && JSON.stringify({ role })).catch(
    reword({
      not_found: `${email} is no member of ${org.slug}.`,
      last_owner: `${email} is the last owner of ${org.slug}. Make another member an owner first, or delete it.`,
      notVerified: `${email} has not verified their address, and can be no member until then.`,
      isSuspended: `${email} is suspended.`,
      tooManyOrgs: `${email} is in as many organisations as a user can be.`,
    }),
  );
}

function printRole(options: Options, org: Org, { uid, email }: User, role: string): void {
  printDone(options, `${email} has the role ${role} in ${org.slug}.`, { orgId: org.id, uid, role });
}
