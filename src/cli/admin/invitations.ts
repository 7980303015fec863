import { canonicalAddress } from "../../protocol/address.ts";
import { type Invitation, InvitationPage } from "../../protocol/admin-shapes.ts";
import { Success } from "../../protocol/shapes.ts";
import { Misuse } from "../shared/failure.ts";
import { printable, printJson } from "../shared/print.ts";
import { connect } from "./api.ts";
import { printList } from "./list.ts";

export const INVITATION_ACTIONS = ["invite", "uninvite", "invitations"];

const COLUMNS = {
  EMAIL: (invitation: Invitation) => invitation.email,
  INVITED: (invitation: Invitation) => invitation.createdAt,
  EXPIRES: (invitation: Invitation) => invitation.expiresAt,
};

interface Options {
  url?: string;
  json?: boolean;
  limit?: string;
  cursor?: string;
  locale?: string;
}

export async function runInvitations(action: string, subject: string, options: Options): Promise<void> {
  if (action === "invitations") {
    if (subject) throw new Misuse("`users invitations` takes no argument.");
    const api = connect(options.url);
    const fetchPage = (query: object) => api("GET", "/invitations", InvitationPage, { ...query });
    return printList({ name: "invitations", fetchPage, columns: COLUMNS }, options);
  }
  const email = canonicalAddress(subject);
  if (!email) throw new Misuse(`\`users ${action}\` needs one email address.`);
  const [path, done] = action === "invite" ? ["", "Invited"] : ["/withdraw", "Withdrew the invitation of"];
  const body = JSON.stringify({ email: subject, locale: options.locale });
  await connect(options.url)("POST", `/invitations${path}`, Success, {}, body);
  return options.json ? printJson({ success: true, email }) : console.log(printable(`${done} ${email}.`));
}
