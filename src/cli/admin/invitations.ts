import { type Invitation, InvitationPage } from "../../protocol/admin-shapes.ts";
import { canonicalEmail } from "../../protocol/email.ts";
import { Success } from "../../protocol/shapes.ts";
import { Misuse } from "../shared/failure.ts";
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
  subject: string,
  options: Options & { locale?: string },
): Promise<void> {
  if (action === "invitations") {
    if (subject) throw new Misuse("`users invitations` takes no argument.");
    const api = connect(options.url);
    const fetchPage = (query: object) => api("GET", "/invitations", InvitationPage, { ...query });
    return printList({ name: "invitations", fetchPage, columns: COLUMNS }, options);
  }
  const email = canonicalEmail(subject);
  if (!email) throw new Misuse(`\`users ${action}\` needs one email address.`);
  const [path, done] = action === "invite" ? ["", "Invited"] : ["/withdraw", "Withdrew the invitation of"];
  const body = JSON.stringify({ email: subject, locale: options.locale });
  await connect(options.url)("POST", `/invitations${path}`, Success, {}, body);
  printDone(options, `${done} ${email}.`, { email });
}
