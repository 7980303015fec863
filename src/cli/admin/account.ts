import type { AdminDetail, Lock, Obstacle } from "../../protocol/admin-shapes.ts";
import type { AdminUser } from "../../protocol/shapes.ts";
import { printJson, printSection, printTable } from "../shared/print.ts";
import { connect, findAccount } from "./api.ts";
import type { Options } from "./list.ts";

const WRONG: Record<Lock["what"], string> = {
  password: "passwords",
  username: "passwords under the username",
  totp: "codes from the authenticator app",
  mailed_code: "emailed codes",
};

export async function showAccount(user: string, options: Options): Promise<void> {
  const account = await findAccount(connect(options.url), user);
  if (options.json) return printJson(account);
  const obstacles = obstaclesOf(account);
  if (obstacles.length === 0) console.log("Nothing keeps this user from signing in.\n");
  else {
    printTable(obstacles.map((obstacle) => [obstacle]));
    console.log();
  }
  printAccount(account);
}

export function statusOf(user: AdminUser): string {
  if (user.suspended) return "suspended";
  return user.emailVerified ? "active" : "unverified";
}

/** Why this person may be unable to sign in, each with what helps. */
function obstaclesOf({ obstacles, locks, mailRefusedAt }: AdminDetail): string[] {
  const wording = (blocks: boolean): Record<Obstacle["kind"], string | string[]> => ({
    suspended: "Suspended. `users unsuspend` lifts that.",
    uninvited: "Their invitation has ended, so no link verifies them. `users invite` or `users verify` lets them in.",
    unverified: `Their address is not verified, so ${blocks ? "their password does not sign them in" : "apps refuse them by default"}. \`users resend\` mails a new link.`,
    locked: locks.map(({ what, until, everywhere }) => {
      const where = everywhere ? "" : ", on the networks that those came from";
      return `Locked until ${until} after too many wrong ${WRONG[what]}${where}. \`users unlock\` lifts that.`;
    }),
    mail_refused: `A mail to them failed at ${mailRefusedAt}. \`events --type mail_failed\` says why.`,
    old_password: `Their password is still the imported one, which ${blocks ? "needs IMPORTED_PASSWORDS" : "moves at their next sign-in"}.`,
    no_way_in: "They have no password, and no provider or passkey that works here. A reset link sets a password.",
  });
  return obstacles.flatMap(({ kind, blocks }) => wording(blocks)[kind]);
}

function printAccount({ user, orgs, sessions, tokens, ...account }: AdminDetail): void {
  printTable([
    ["Uid", user.uid],
    ["Email", user.email],
    ["Pending email", account.pendingEmail],
    ["Name", user.name],
    ["Username", user.username],
    ["Old id", user.externalId],
    ["Status", statusOf(user)],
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
