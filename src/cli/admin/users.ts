import * as z from "zod/mini";
import { AdminUserPage } from "../../protocol/admin-shapes.ts";
import { AdminAccount, type AdminUser, Success } from "../../protocol/shapes.ts";
import { HELP } from "../help.ts";
import { Misuse } from "../shared/failure.ts";
import { readOptions } from "../shared/options.ts";
import { type Cell, printable, printJson, printTable } from "../shared/print.ts";
import { connect, findUid } from "./api.ts";
import { exportUsers } from "./export.ts";
import { INVITATION_ACTIONS, runInvitations } from "./invitations.ts";
import { ADMIN_OPTIONS, printList } from "./list.ts";

const CHANGES = new Map([
  ["suspend", { method: "POST", path: "/suspend", done: "Suspended" }],
  ["unsuspend", { method: "POST", path: "/unsuspend", done: "Unsuspended" }],
  ["logout", { method: "POST", path: "/logout", done: "Signed out" }],
  ["clear-factors", { method: "POST", path: "/clear-factors", done: "Cleared the factors of" }],
  ["delete", { method: "DELETE", path: "", done: "Deleted" }],
]);

/** The deployed Splitkey may be older than this command, and list no tokens. */
const Shown = z.extend(AdminAccount, { tokens: z._default(AdminAccount.shape.tokens, []) });

const COLUMNS = {
  UID: (user: AdminUser) => user.uid,
  EMAIL: (user: AdminUser) => user.email,
  STATUS: statusOf,
  "LAST SIGN-IN": (user: AdminUser) => user.lastLoginAt,
  USERNAME: (user: AdminUser) => user.username,
  "OLD ID": (user: AdminUser) => user.externalId,
  NAME: (user: AdminUser) => user.name,
};

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readOptions(
    args,
    { ...ADMIN_OPTIONS, yes: { type: "boolean" }, locale: { type: "string" } },
    2,
  );
  const [action = "", subject = ""] = positionals;
  if (action === "export") return exportUsers(subject, values);
  if (INVITATION_ACTIONS.includes(action)) return runInvitations(action, subject, values);
  const change = CHANGES.get(action);
  if (!change && !["list", "search", "show"].includes(action)) throw new Misuse(HELP.users);
  if (action === "list" && subject) throw new Misuse("`users list` takes no argument. Try `users search`.");
  if (action !== "list" && !subject.trim()) throw new Misuse(`\`users ${action}\` needs an address or a uid.`);
  if (action === "delete" && !values.yes) throw new Misuse("Deleting cannot be undone. Add --yes to go ahead.");
  const api = connect(values.url);

  if (action === "list" || action === "search") {
    const fetchPage = (query: object) => api("GET", "/users", AdminUserPage, { ...query, q: subject || undefined });
    return printList({ name: "users", fetchPage, columns: COLUMNS }, values);
  }
  const uid = await findUid(api, subject);
  if (change) {
    await api(change.method, `/users/${uid}${change.path}`, Success);
    return values.json ? printJson({ success: true, uid }) : console.log(printable(`${change.done} ${subject}.`));
  }
  const account = await api("GET", `/users/${uid}`, Shown);
  return values.json ? printJson(account) : printAccount(account);
}

function statusOf(user: AdminUser): string {
  if (user.suspended) return "suspended";
  return user.emailVerified ? "active" : "unverified";
}

function printAccount({ user, sessions, tokens, ...account }: AdminAccount): void {
  printTable([
    ["Uid", user.uid],
    ["Email", user.email],
    ["Pending email", account.pendingEmail],
    ["Name", user.name],
    ["Username", user.username],
    ["Old id", user.externalId],
    ["Status", statusOf(user)],
    ["Created", user.createdAt],
    ["Last sign-in", user.lastLoginAt],
    ["Last sign-in from", user.lastLoginIp],
    ["Last used", user.lastUsedAt],
    ["Password", account.hasPassword],
    ["Providers", account.identities.map((identity) => identity.provider).join(", ")],
    ["Passkeys", account.passkeys.map((passkey) => passkey.name).join(", ")],
    ["Authenticator app", account.hasTotp],
    ["Recovery codes", account.recoveryCodesLeft],
  ]);
  printSection(
    ["SIGNED IN", "LAST USED", "METHOD", "IP", "DEVICE"],
    sessions.map(({ createdAt, lastUsedAt, method, ip, device }) => [createdAt, lastUsedAt, method, ip, device]),
  );
  printSection(
    ["GRANTED", "LAST USED", "KIND", "NAME", "CLIENT ID", "SCOPES"],
    tokens.map((each) => [each.createdAt, each.lastUsedAt, each.kind, each.name, each.clientId, each.scopes.join(" ")]),
  );
}

function printSection(heading: string[], rows: Cell[][]): void {
  if (rows.length === 0) return;
  console.log();
  printTable([heading, ...rows]);
}
