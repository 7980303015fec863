/** A user's own roles, outside any organisation. */
import { PAGES_PATH } from "../../protocol/names.ts";
import { canonicalRole, ROLE_RULE } from "../../protocol/roles.ts";
import { Success } from "../../protocol/shapes.ts";
import { Misuse } from "../shared/failure.ts";
import { printable, printDone, printJson } from "../shared/print.ts";
import { connect, findAccount, reword } from "./api.ts";
import type { Options } from "./list.ts";

interface RoleOptions extends Options {
  add?: string[];
  remove?: string[];
  clear?: boolean;
}

export async function runRoles(user: string, options: RoleOptions, words: string[]): Promise<void> {
  const edit = readEdit(options, words);
  const api = connect(options.url);
  const { uid, email, roles: before } = (await findAccount(api, user)).user;
  if (!edit) return options.json ? printJson({ uid, roles: before }) : console.log(printable(describe(email, before)));

  const roles = [...new Set(edit(before))];
  await api("PUT", `/users/${uid}/roles`, Success, {}, JSON.stringify({ roles })).catch(
    reword({
      notVerified: `${email} has not verified their address, and can have no role until then.`,
      operatorNeedsFactor: `An operator needs a second factor. Have ${email} add a passkey or an authenticator app at ${PAGES_PATH}/account first.`,
    }),
  );
  const lost = before.filter((role) => !roles.includes(role));
  printDone(options, describe(email, roles) + (lost.length > 0 ? ` Removed: ${lost.join(", ")}.` : ""), { uid, roles });
}

export function readRole(typed: string): string {
  const role = canonicalRole(typed);
  if (role) return role;
  throw new Misuse(`"${printable(typed)}" cannot be a role. Use ${ROLE_RULE}`);
}

/** What the command line makes of the present roles, or `undefined` if it only asks for them. */
function readEdit({ add, remove, clear }: RoleOptions, words: string[]): ((roles: string[]) => string[]) | undefined {
  const hasWords = words.length > 0;
  if (clear && (add || remove || hasWords)) throw new Misuse("--clear takes every role, and goes with no other.");
  if (add && remove && hasWords) throw new Misuse("With --add and --remove, write each list as a,b.");
  if (clear) return () => [];
  if (!add && !remove) {
    const roles = readRoles(words);
    return hasWords ? () => roles : undefined;
  }
  // In `--add a b`, the option holds only the first.
  const [given, taken] = [readRoles(add ? [...add, ...words] : []), readRoles(remove ? [...remove, ...words] : [])];
  return (roles) => [...roles, ...given].filter((role) => !taken.includes(role));
}

/** A script's empty variable must not take someone's roles. */
function readRoles(words: string[]): string[] {
  const names = words.flatMap((word) => word.split(/[\s,;]+/)).filter(Boolean);
  if (words.length > 0 && names.length === 0) throw new Misuse("Name a role. To take them all, give --clear.");
  return names.map(readRole);
}

function describe(email: string, roles: string[]): string {
  return roles.length > 0 ? `The roles of ${email}: ${roles.join(", ")}.` : `${email} has no roles.`;
}
