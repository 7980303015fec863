import type { Query } from "../../protocol/admin-client.ts";
import type { AdminUser } from "../../protocol/shapes.ts";
import { HELP } from "../help.ts";
import { UsageError } from "../shared/errors.ts";
import { readOptions, rejectUnusedOptions } from "../shared/options.ts";
import { printable, printDone } from "../shared/print.ts";
import { connect } from "./api.ts";
import { removePassword, unlink, verify } from "./credentials.ts";
import { deleteUser } from "./delete-user.ts";
import { exportUsers } from "./export.ts";
import { findUid } from "./find.ts";
import { INVITATION_ACTIONS, runInvitations } from "./invitations.ts";
import { ADMIN_OPTIONS, type Paging, printList } from "./list.ts";
import { readRole, runRoles } from "./roles.ts";
import { showUser, userStatus } from "./show-user.ts";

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
const ACTIONS_BY_OPTION = {
  role: ["list", "find"],
  add: ["roles"],
  remove: ["roles"],
  clear: ["roles"],
  successor: ["delete"],
  "delete-orgs": ["delete"],
};
type Options = ReturnType<typeof readOptions<typeof OPTIONS>>["values"];
type Action = (emailOrUid: string, options: Options, rest: string[]) => Promise<void>;

const USER_ACTIONS = new Map<string, Action>([
  ["show", showUser],
  ["roles", runRoles],
  ["suspend", simpleAction("suspend", "Suspended")],
  ["unsuspend", simpleAction("unsuspend", "Unsuspended")],
  ["unlock", simpleAction("unlock", "Unlocked")],
  ["logout", simpleAction("logoutUser", "Signed out")],
  ["resend", simpleAction("resendVerification", "Sent a new verification link to")],
  ["clear-factors", simpleAction("clearFactors", "Removed the second factors of")],
  ["verify", verify],
  ["remove-password", removePassword],
  ["unlink", unlink],
  ["delete", deleteUser],
]);

const COLUMNS = {
  UID: (user: AdminUser) => user.uid,
  EMAIL: (user: AdminUser) => user.email,
  STATUS: userStatus,
  "LAST SIGN-IN": (user: AdminUser) => user.lastLoginAt,
  USERNAME: (user: AdminUser) => user.username,
  "OLD ID": (user: AdminUser) => user.externalId,
  ROLES: (user: AdminUser) => user.roles.join(","),
  NAME: (user: AdminUser) => user.name,
};

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(args, OPTIONS, Infinity);
  const [action = "", argument = "", ...rest] = positionals;
  const userAction = USER_ACTIONS.get(action);
  if (!userAction && !["list", "find", "search", "export", ...INVITATION_ACTIONS].includes(action))
    throw new UsageError(HELP.users);
  rejectUnusedOptions("users", action, values, ACTIONS_BY_OPTION);
  const extra = ["find", "roles"].includes(action) ? undefined : rest[action === "unlink" ? 1 : 0];
  if (extra !== undefined) throw new UsageError(`Unexpected argument '${printable(extra)}'. See --help.`);

  if (action === "export") return exportUsers(argument, values);
  if (INVITATION_ACTIONS.includes(action)) return runInvitations(action, argument, values);
  if (action === "list" && argument) throw new UsageError("`users list` takes no argument. Try `users find`.");
  if (action !== "list" && !argument.trim()) {
    throw new UsageError(
      `\`users ${action}\` needs ${userAction ? "an email address or a uid" : "the text to look for"}.`,
    );
  }
  if (userAction) return userAction(argument, values, rest);
  return action === "search" ? search(argument, values) : find([argument, ...rest].join(" "), values);
}

/**
 * Finds users by the start of their email address, and falls back to `users find` if there are none.
 * With `--json` there is no fallback, because a script may act on every user in the result.
 */
async function search(start: string, options: Options): Promise<void> {
  const { users } = await connect(options.url).users({ q: start, limit: 1 });
  if (users.length > 0 || options.json) return list({ q: start }, options);
  console.error(printable(`No email address starts with "${start}". Showing the results of \`users find\` instead.`));
  return find(start, options);
}

/** A search that stops early returns a cursor, just as a full page does, so `printList` continues it automatically. */
function find(text: string, options: Options): Promise<void> {
  const role = options.role === undefined ? undefined : readRole(options.role);
  return list({ search: text, role }, options);
}

function list(filters: Query<"GET /admin/users">, options: Options): Promise<void> {
  const api = connect(options.url);
  const fetchPage = (paging: Paging) => api.users({ ...paging, ...filters });
  return printList({ name: "users", fetchPage, columns: COLUMNS }, options);
}

/** An action that calls one admin method with the uid, and then prints `message` followed by the user. */
function simpleAction(
  method: "suspend" | "unsuspend" | "unlock" | "logoutUser" | "resendVerification" | "clearFactors",
  message: string,
): Action {
  return async (emailOrUid, options) => {
    const api = connect(options.url);
    const uid = await findUid(api, emailOrUid);
    await api[method](uid);
    printDone(options, `${message} ${emailOrUid}.`, { uid });
  };
}
