/** Changes to a user's sign-in methods that cannot be undone. Each asks for confirmation first. */
import { confirm } from "../shared/ask.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { printable, printDone } from "../shared/print.ts";
import { connect } from "./api.ts";
import { findAccount } from "./find.ts";
import type { Options } from "./list.ts";

export async function verify(emailOrUid: string, options: Options): Promise<void> {
  const api = connect(options.url);
  const { uid, email, emailVerified } = (await findAccount(api, emailOrUid)).user;
  if (!emailVerified && !options.yes) {
    await confirm(
      `Someone else may have created this account, so its password, providers and name will be removed. Verify ${email}?`,
    );
  }
  await api.verify(uid);
  const message = `Verified ${email}. They can set a password with a reset link.`;
  printDone(options, emailVerified ? `${email} is already verified.` : message, { uid });
}

export async function removePassword(emailOrUid: string, options: Options): Promise<void> {
  const api = connect(options.url);
  const { hasPassword, user } = await findAccount(api, emailOrUid);
  const { uid, email } = user;
  if (hasPassword && !options.yes) await confirm(`Remove the password of ${email}, and sign them out everywhere?`);
  await api.removePassword(uid);
  printDone(options, hasPassword ? `Removed the password of ${email}.` : `${email} has no password.`, { uid });
}

export async function unlink(emailOrUid: string, options: Options, [argument = ""]: string[]): Promise<void> {
  const requested = argument.trim();
  if (!requested) throw new UsageError("`users unlink` also needs the provider, such as google.");
  const api = connect(options.url);
  const { identities, user } = await findAccount(api, emailOrUid);
  const { uid, email } = user;
  const linked = identities.map(({ provider }) => provider);
  const provider = linked.find((each) => each.toLowerCase() === requested.toLowerCase());
  if (!provider) {
    throw new CliError(
      printable(`${email} is not linked to ${requested}. Their providers: ${linked.join(", ") || "none"}.`),
    );
  }
  if (!options.yes) await confirm(`Unlink ${provider} from ${email}, and end the sessions that were started with it?`);
  await api.unlinkProvider(uid, provider);
  printDone(options, `Unlinked ${provider} from ${email}.`, { uid, provider });
}
