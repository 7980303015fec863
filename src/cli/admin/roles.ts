/** `users roles`: the roles that a user has outside any organisation. */
import { PAGES_PATH } from "../../protocol/names.ts";
import { canonicalRole, ROLE_RULE } from "../../protocol/roles.ts";
import { UsageError } from "../shared/errors.ts";
import { printable, printDone, printJson } from "../shared/print.ts";
import { connect, replaceMessages } from "./api.ts";
import { findAccount } from "./find.ts";
import type { Options } from "./list.ts";

interface RoleOptions extends Options {
  add?: string[];
  remove?: string[];
  clear?: boolean;
}

export async function runRoles(emailOrUid: string, options: RoleOptions, args: string[]): Promise<void> {
  const edit = readEdit(options, args);
  const api = connect(options.url);
  const { uid, email, roles: before } = (await findAccount(api, emailOrUid)).user;
  if (!edit)
    return options.json ? printJson({ uid, roles: before }) : console.log(printable(describeRoles(email, before)));

  const roles = [...new Set(edit(before))];
  await api.setRoles(uid, roles).catch(
    replaceMessages({
      notVerified: `${email} has not verified their email address, so they cannot have a role yet.`,
      operatorNeedsFactor: `An operator needs a second factor. Ask ${email} to add a passkey or an authenticator app at ${PAGES_PATH}/account first.`,
    }),
  );
  const removed = before.filter((role) => !roles.includes(role));
  const note = removed.length > 0 ? ` Removed: ${removed.join(", ")}.` : "";
  printDone(options, describeRoles(email, roles) + note, { uid, roles });
}

export function readRole(argument: string): string {
  const role = canonicalRole(argument);
  if (role) return role;
  throw new UsageError(`"${printable(argument)}" is not a valid role. Use ${ROLE_RULE}`);
}

/** Returns a function from the current roles to the new ones, or `undefined` if the command only shows the roles. */
function readEdit({ add, remove, clear }: RoleOptions, args: string[]): ((roles: string[]) => string[]) | undefined {
  const hasArgs = args.length > 0;
  if (clear && (add || remove || hasArgs))
    throw new UsageError("--clear removes all roles, so it cannot be combined with other roles.");
  if (add && remove && hasArgs)
    throw new UsageError("When you use both --add and --remove, separate the roles with commas, as in a,b.");
  if (clear) return () => [];
  if (!add && !remove) {
    const roles = readRoles(args);
    return hasArgs ? () => roles : undefined;
  }
  // In `--add a b`, only `a` is the option's value. `b` arrives as a positional argument.
  const toAdd = add ? readRoles([...add, ...args]) : [];
  const toRemove = remove ? readRoles([...remove, ...args]) : [];
  return (roles) => [...roles, ...toAdd].filter((role) => !toRemove.includes(role));
}

/** Rejects an empty argument, so that an unset variable in a script cannot remove all of a user's roles. */
function readRoles(args: string[]): string[] {
  const names = args.flatMap((arg) => arg.split(/[\s,;]+/)).filter(Boolean);
  if (args.length > 0 && names.length === 0)
    throw new UsageError("Name at least one role. To remove all roles, use --clear.");
  return names.map(readRole);
}

function describeRoles(email: string, roles: string[]): string {
  return roles.length > 0 ? `The roles of ${email}: ${roles.join(", ")}.` : `${email} has no roles.`;
}
