import { type OwnOrg, Success } from "../../protocol/shapes.ts";
import { Failure, Misuse } from "../shared/failure.ts";
import { printable, printDone } from "../shared/print.ts";
import { type AdminApi, connect, connectTo, findAccount, findUid, isRefused } from "./api.ts";
import type { Options } from "./list.ts";
import { putMember } from "./members.ts";
import { deleteOrg } from "./org.ts";

interface DeleteOptions extends Options {
  successor?: string;
  "delete-orgs"?: boolean;
}

export async function deleteUser(user: string, options: DeleteOptions): Promise<void> {
  const { successor, "delete-orgs": deletesOrgs } = options;
  if (!options.yes) throw new Misuse("Deleting cannot be undone. Add --yes to go ahead.");
  if (successor !== undefined && deletesOrgs) throw new Misuse("Give --successor or --delete-orgs, and not both.");
  const api = connect(options.url);
  const uid = await findUid(api, user);
  const heir = successor === undefined ? undefined : (await findAccount(api, successor)).user;
  if (heir?.uid === uid) throw new Failure("Nothing was changed. The successor must be another user.");

  for (const org of heir || deletesOrgs ? await leftOwnerless(api, uid) : []) {
    const orgs = await connectTo("orgs", options.url);
    await (heir ? putMember(orgs, org, heir, "owner") : deleteOrg(orgs, org));
    console.error(printable(heir ? `${heir.email} now owns ${org.slug}.` : `Deleted ${org.slug}.`));
  }
  await api("DELETE", `/users/${uid}`, Success).catch(async (error: unknown) => {
    if (!isRefused(error, "last_owner")) throw error;
    const slugs = (await leftOwnerless(api, uid)).map(({ slug }) => slug).join(", ");
    const fix = "Name a new owner with --successor USER, or give --delete-orgs.";
    throw new Failure(printable(`${user} was not deleted, as the last owner of ${slugs}. ${fix}`));
  });
  printDone(options, `Deleted ${user}.`, { uid });
}

async function leftOwnerless(api: AdminApi, uid: string): Promise<OwnOrg[]> {
  return (await findAccount(api, uid)).orgs.filter(({ needsSuccessor }) => needsSuccessor);
}
