/** The changes to how a user signs in that the operator cannot undo. Each asks first. */
import { Success } from "../../protocol/shapes.ts";
import { confirm } from "../shared/ask.ts";
import { Failure, Misuse } from "../shared/failure.ts";
import { printable, printDone } from "../shared/print.ts";
import { connect, findAccount } from "./api.ts";
import type { Options } from "./list.ts";

export async function verify(user: string, options: Options): Promise<void> {
  const api = connect(options.url);
  const { uid, email, emailVerified } = (await findAccount(api, user)).user;
  if (!emailVerified && !options.yes) {
    await confirm(`A stranger may have made this account, so its password, providers and name go. Verify ${email}?`);
  }
  await api("POST", `/users/${uid}/verify`, Success);
  const done = `Verified ${email}. With a reset link they can set a password.`;
  printDone(options, emailVerified ? `${email} is verified already.` : done, { uid });
}

export async function removePassword(user: string, options: Options): Promise<void> {
  const api = connect(options.url);
  const { hasPassword, user: found } = await findAccount(api, user);
  const { uid, email } = found;
  if (hasPassword && !options.yes) await confirm(`Remove the password of ${email}, and sign them out everywhere?`);
  await api("DELETE", `/users/${uid}/password`, Success);
  printDone(options, hasPassword ? `Removed the password of ${email}.` : `${email} has no password.`, { uid });
}

export async function unlink(user: string, options: Options, [typed = ""]: string[]): Promise<void> {
  const wanted = typed.trim();
  if (!wanted) throw new Misuse("`users unlink` needs the provider too, such as google.");
  const api = connect(options.url);
  const { identities, user: found } = await findAccount(api, user);
  const { uid, email } = found;
  const linked = identities.map(({ provider }) => provider);
  const provider = linked.find((each) => each.toLowerCase() === wanted.toLowerCase());
  if (!provider) {
    throw new Failure(
      printable(`${email} is not linked to ${wanted}. Their providers: ${linked.join(", ") || "none"}.`),
    );
  }
  if (!options.yes) await confirm(`Unlink ${provider} from ${email}, and end the sign-ins that came by it?`);
  await api("DELETE", `/users/${uid}/identities/${encodeURIComponent(provider)}`, Success);
  printDone(options, `Unlinked ${provider} from ${email}.`, { uid, provider });
}
