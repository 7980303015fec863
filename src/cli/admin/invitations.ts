/** `users invite`, `users uninvite` and `users invitations`. */
import type { Invitation } from "../../protocol/admin-shapes.ts";
import { canonicalEmail } from "../../protocol/email.ts";
import { UsageError } from "../shared/errors.ts";
import { printDone } from "../shared/print.ts";
import { connect } from "./api.ts";
import { type Options, printList } from "./list.ts";

export const INVITATION_ACTIONS = ["invite", "uninvite", "invitations"];

const COLUMNS = {
  EMAIL: (invitation: Invitation) => invitation.email,
  INVITED: (invitation: Invitation) => invitation.createdAt,
  EXPIRES: (invitation: Invitation) => invitation.expiresAt,
};

export async function runInvitations(
  action: string,
  argument: string,
  options: Options & { locale?: string },
): Promise<void> {
  if (action === "invitations") {
    if (argument) throw new UsageError("`users invitations` takes no argument.");
    return printList({ name: "invitations", fetchPage: connect(options.url).invitations, columns: COLUMNS }, options);
  }
  const email = canonicalEmail(argument);
  if (!email) throw new UsageError(`\`users ${action}\` needs one email address.`);
  const api = connect(options.url);
  if (action === "invite") {
    await api.invite({ email: argument, locale: options.locale });
    printDone(options, `Invited ${email}.`, { email });
  } else {
    await api.withdrawInvitation(argument);
    printDone(options, `Withdrew the invitation of ${email}.`, { email });
  }
}
