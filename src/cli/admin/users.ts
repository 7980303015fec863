import { AdminUserPage } from "../../protocol/admin-shapes.ts";
import { type AdminUser, Success } from "../../protocol/shapes.ts";
import { HELP } from "../help.ts";
import { Misuse } from "../shared/failure.ts";
import { readOptions, refuseStrayOptions } from "../shared/options.ts";
import { printable, printDone } from "../shared/print.ts";
import { showAccount, statusOf } from "./account.ts";
import { connect, findUid, type Query } from "./api.ts";
import { deleteUser } from "./delete-user.ts";
import { exportUsers } from "./export.ts";
import { INVITATION_ACTIONS, runInvitations } from "./invitations.ts";
import { ADMIN_OPTIONS, printList } from "./list.ts";
import { readRole, runRoles } from "./roles.ts";
import { removePassword, unlink, verify } from "./ways-in.ts";

const OPTIONS = {
  ...ADMIN_OPTIONS,
  yes: { type: "boolean" },
  locale: { type: "string" },
  role: { type: "string" },
  add: { type: "string", multiple: true },
  remove: { type: "string", multiple: true },
  clear: { type: "boolean" },
  successor: { type: "string" },
  "delete-orgs": { type: "boolean" },
} as const;
const OWNERS = {
  ...{ role: ["list", "find"] },
  ...{ add: ["roles"], remove: ["roles"], clear: ["roles"] },
  ...{ successor: ["delete"], "delete-orgs": ["delete"] },
};
type Options = ReturnType<typeof readOptions<typeof OPTIONS>>["values"];
type Action = (user: string, options: Options, more: string[]) => Promise<void>;

const ON_ONE_USER = new Map<string, Action>([
  ["show", showAccount],
  ["roles", runRoles],
  ["suspend", change("suspend", "Suspended")],
  ["unsuspend", change("unsuspend", "Unsuspended")],
  ["unlock", change("unlock", "Unlocked")],
  ["logout", change("logout", "Signed out")],
  ["resend", change("resend", "Mailed a new link to")],
  ["clear-factors", change("clear-factors", "Cleared the factors of")],
  ["verify", verify],
  ["remove-password", removePassword],
  ["unlink", unlink],
  ["delete", deleteUser],
]);

const COLUMNS = {
  UID: (user: AdminUser) => user.uid,
  EMAIL: (user: AdminUser) => user.email,
  STATUS: statusOf,
  "LAST SIGN-IN": (user: AdminUser) => user.lastLoginAt,
  USERNAME: (user: AdminUser) => user.username,
  "OLD ID": (user: AdminUser) => user.externalId,
  ROLES: (user: AdminUser) => user.roles.join(","),
  NAME: (user: AdminUser) => user.name,
};

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(args, OPTIONS, Infinity);
  const [action = "", subject = "", ...more] = positionals;
  const act = ON_ONE_USER.get(action);
  if (!act && !["list", "find", "search", "export", ...INVITATION_ACTIONS].includes(action))
    throw new Misuse(HELP.users);
  refuseStrayOptions("users", action, values, OWNERS);
  const extra = ["find", "roles"].includes(action) ? undefined : more[action === "unlink" ? 1 : 0];
  if (extra !== undefined) throw new Misuse(`Unexpected argument '${printable(extra)}'. See --help.`);

  if (action === "export") return exportUsers(subject, values);
  if (INVITATION_ACTIONS.includes(action)) return runInvitations(action, subject, values);
  if (action === "list" && subject) throw new Misuse("`users list` takes no argument. Try `users find`.");
  if (action !== "list" && !subject.trim()) {
    throw new Misuse(`\`users ${action}\` needs ${act ? "an address or a uid" : "the text to look for"}.`);
  }
  if (act) return act(subject, values, more);
  return action === "search" ? search(subject, values) : find([subject, ...more].join(" "), values);
}

/** A script may act on every user that this gives, so only a person's search falls back on the wider one. */
async function search(start: string, options: Options): Promise<void> {
  const { users } = await connect(options.url)("GET", "/users", AdminUserPage, { q: start, limit: "1" });
  if (users.length > 0 || options.json) return list({ q: start }, options);
  console.error(printable(`No address starts with "${start}". This is what \`users find\` gives.`));
  return find(start, options);
}

/** A search that stopped early gives a cursor as a full page does, so the list goes on by itself. */
function find(text: string, options: Options): Promise<void> {
  return list(
    { search: text || undefined, role: options.role === undefined ? undefined : readRole(options.role) },
    options,
  );
}

function list(wanted: Query, options: Options): Promise<void> {
  const api = connect(options.url);
  const fetchPage = (query: object) => api("GET", "/users", AdminUserPage, { ...query, ...wanted });
  return printList({ name: "users", fetchPage, columns: COLUMNS }, options);
}

function change(path: string, done: string): Action {
  return async (user, options) => {
    const api = connect(options.url);
    const uid = await findUid(api, user);
    await api("POST", `/users/${uid}/${path}`, Success);
    printDone(options, `${done} ${user}.`, { uid });
  };
}
