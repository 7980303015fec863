import type { AdminDetail, Lock, Obstacle } from "../../protocol/admin-shapes.ts";
import type { AdminUser } from "../../protocol/shapes.ts";
import { printJson, printSection, printTable } from "../shared/print.ts";
import { connect } from "./api.ts";
import { findAccount } from "./find.ts";
import type { Options } from "./list.ts";

/** Completes "too many wrong …". */
const LOCK_CAUSES: Record<Lock["what"], string> = {
  password: "passwords",
  username: "passwords entered with the username",
  totp: "codes from the authenticator app",
  mailed_code: "emailed codes",
};

export async function showUser(emailOrUid: string, options: Options): Promise<void> {
  const account = await findAccount(connect(options.url), emailOrUid);
  if (options.json) return printJson(account);
  const obstacles = account.obstacles.flatMap((obstacle) => describeObstacle(obstacle, account));
  if (obstacles.length === 0) console.log("Nothing keeps this user from signing in.");
  else printTable(obstacles.map((obstacle) => [obstacle]));
  console.log();
  printAccount(account);
}

export function userStatus(user: AdminUser): string {
  if (user.suspended) return "suspended";
  return user.emailVerified ? "active" : "unverified";
}

/** Says why the user may be unable to sign in, and what the operator can do about it. */
function describeObstacle({ kind, blocks }: Obstacle, { locks, mailRefusedAt }: AdminDetail): string | string[] {
  switch (kind) {
    case "suspended":
      return "Suspended. Run `users unsuspend` to let them sign in again.";
    case "uninvited":
      return "Their invitation has expired or was withdrawn, so no link can verify them. Run `users invite` or `users verify`.";
    case "unverified": {
      const effect = blocks ? "they cannot sign in with their password" : "apps reject them by default";
      return `Their email address is not verified, so ${effect}. Run \`users resend\` to email a new link.`;
    }
    case "locked":
      return locks.map(describeLock);
    case "mail_refused":
      return `An email to them failed at ${mailRefusedAt}. Run \`events --type mail_failed\` to see why.`;
    case "old_password": {
      const effect = blocks ? "works only with IMPORTED_PASSWORDS on" : "is replaced when they next sign in";
      return `They still have an imported password hash, which ${effect}.`;
    }
    case "no_way_in":
      return "They have no password, and no provider or passkey that works here. They can set a password with a reset link.";
  }
}

function describeLock({ what, until, everywhere }: Lock): string {
  const scope = everywhere ? "" : ", only for the IP addresses that sent them";
  return `Locked until ${until} after too many wrong ${LOCK_CAUSES[what]}${scope}. Run \`users unlock\` to lift the lock.`;
}

function printAccount({ user, orgs, sessions, tokens, ...account }: AdminDetail): void {
  printTable([
    ["Uid", user.uid],
    ["Email", user.email],
    ["Pending email", account.pendingEmail],
    ["Name", user.name],
    ["Username", user.username],
    ["Old id", user.externalId],
    ["Status", userStatus(user)],
    ["Roles", user.roles.join(", ")],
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
    ["JOINED", "ORGANISATION", "ROLE", "NEEDS SUCCESSOR", "NAME"],
    orgs.map(({ createdAt, slug, role, needsSuccessor, name }) => [createdAt, slug, role, needsSuccessor, name]),
  );
  printSection(
    ["SIGNED IN", "LAST USED", "METHOD", "IP", "DEVICE"],
    sessions.map(({ createdAt, lastUsedAt, method, ip, device }) => [createdAt, lastUsedAt, method, ip, device]),
  );
  printSection(
    ["GRANTED", "LAST USED", "KIND", "NAME", "CLIENT ID", "SCOPES"],
    tokens.map((each) => [each.createdAt, each.lastUsedAt, each.kind, each.name, each.clientId, each.scopes.join(" ")]),
  );
}
