/** Works out why a user cannot sign in. The console and the CLI only display the result. */
import type { AdminDetail, Obstacle } from "../../../protocol/admin-shapes.ts";
import type { Account } from "../../../protocol/shapes.ts";
import { isImportedHash } from "../../base/crypto/verifier.ts";
import type { Service } from "../../base/service.ts";
import { first, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import type { FullUser } from "../../base/store/users.ts";
import { mustVerifyToEnter, stillInvited } from "../../core/users/signup.ts";
import { readEventPage } from "../account/event-log.ts";
import { listLockouts } from "./locks.ts";

type Diagnosis = Pick<AdminDetail, "obstacles" | "locks" | "lockedUntil" | "mailRefusedAt">;

export async function diagnoseSignIn(service: Service, user: FullUser, account: Account): Promise<Diagnosis> {
  const { magicLink, password } = service.settings;
  const [locks, mailRefusedAt, isUninvited] = await Promise.all([
    listLockouts(service, user),
    lastEmailRejection(service, user),
    hasLostInvitation(service, user),
  ]);
  const candidates: (Obstacle | false)[] = [
    user.suspended && { kind: "suspended", blocks: true },
    isUninvited && { kind: "uninvited", blocks: true },
    !user.emailVerified && {
      kind: "unverified",
      blocks: !password.unverifiedLogin || mustVerifyToEnter(service, user),
    },
    locks.length > 0 && { kind: "locked", blocks: true },
    mailRefusedAt !== null && { kind: "mail_refused", blocks: false },
    isImportedHash(user.verifier) && { kind: "old_password", blocks: !password.acceptsImported },
    !hasUsableCredential(service, account) && { kind: "no_way_in", blocks: !magicLink.enabled },
  ];
  return {
    obstacles: candidates.filter((obstacle) => obstacle !== false),
    locks,
    lockedUntil: locks[0]?.until ?? null,
    mailRefusedAt,
  };
}

function hasUsableCredential({ settings }: Service, { hasPassword, identities, passkeys }: Account): boolean {
  const hasProvider = identities.some(({ provider }) => settings.providerNames.has(provider));
  return hasPassword || hasProvider || (settings.passkeys.enabled && passkeys.length > 0);
}

/** When the email service last rejected an email to this user. A rejection from before an address change is ignored. */
async function lastEmailRejection({ env }: Service, { uid }: FullUser): Promise<string | null> {
  const { rows } = await readEventPage(env.DB, { uid }, 100);
  const newest = rows.find(({ type }) => type === "mail_failed" || type === "email_changed");
  return newest?.type === "mail_failed" ? toIsoTime(newest.at) : null;
}

/** Whether the user still needs an invitation to verify their account, and no longer has one. */
async function hasLostInvitation(service: Service, user: FullUser): Promise<boolean> {
  const invited = stillInvited(service, user, user.email);
  return invited !== undefined && !(await first(service.env.DB, sql`SELECT 1 WHERE ${invited}`));
}
