import type { OwnOrg } from "../../protocol/shapes.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { printable, printDone } from "../shared/print.ts";
import { type AdminApi, connect, connectToFeature, isRejected } from "./api.ts";
import { findAccount, findUid } from "./find.ts";
import type { Options } from "./list.ts";
import { putMember } from "./members.ts";
import { deleteOrg } from "./orgs.ts";

interface DeleteOptions extends Options {
  successor?: string;
  "delete-orgs"?: boolean;
}

export async function deleteUser(emailOrUid: string, options: DeleteOptions): Promise<void> {
  if (!options.yes) throw new UsageError("Deleting a user cannot be undone. Add --yes to confirm.");
  if (options.successor !== undefined && options["delete-orgs"]) {
    throw new UsageError("Give either --successor or --delete-orgs, not both.");
  }
  const api = connect(options.url);
  const uid = await findUid(api, emailOrUid);
  const successor = options.successor === undefined ? undefined : (await findAccount(api, options.successor)).user;
  if (successor?.uid === uid) throw new CliError("Nothing was changed. The successor must be another user.");

  const orgs = successor || options["delete-orgs"] ? await findOrgsNeedingSuccessor(api, uid) : [];
  for (const org of orgs) {
    const orgsApi = await connectToFeature("orgs", options.url);
    if (successor) {
      await putMember(orgsApi, org, successor, "owner");
      console.error(printable(`${successor.email} now owns ${org.slug}.`));
    } else {
      await deleteOrg(orgsApi, org);
      console.error(printable(`Deleted ${org.slug}.`));
    }
  }

  await api.deleteUser(uid).catch(async (error: unknown) => {
    if (!isRejected(error, "last_owner")) throw error;
    const slugs = (await findOrgsNeedingSuccessor(api, uid)).map(({ slug }) => slug).join(", ");
    const fix = "Name a new owner with --successor USER, or give --delete-orgs.";
    throw new CliError(printable(`${emailOrUid} was not deleted, because they are the last owner of ${slugs}. ${fix}`));
  });
  printDone(options, `Deleted ${emailOrUid}.`, { uid });
}

async function findOrgsNeedingSuccessor(api: AdminApi, uid: string): Promise<OwnOrg[]> {
  return (await api.user(uid)).orgs.filter(({ needsSuccessor }) => needsSuccessor);
}
