/** The answer to "why can't this person sign in?". The console and the command only word it. */
import type { AdminDetail, Obstacle } from "../../../protocol/admin-shapes.ts";
import type { Account } from "../../../protocol/shapes.ts";
import { isImportedHash } from "../../base/crypto/verifier.ts";
import type { Service } from "../../base/service.ts";
import { first, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import type { FullUser } from "../../base/store/users.ts";
import { mustVerifyToEnter, stillInvited } from "../../core/users/signup.ts";
import { pageOfEvents } from "../account/event-log.ts";
import { locksOf } from "./locks.ts";

type Diagnosis = Pick<AdminDetail, "obstacles" | "locks" | "lockedUntil" | "mailRefusedAt">;

export async function diagnose(service: Service, user: FullUser, account: Account): Promise<Diagnosis> {
  const { magicLink, password } = service.settings;
  const [locks, mailRefusedAt, isUninvited] = await Promise.all([
    locksOf(service, user),
    lastRefusal(service, user),
    lostInvitation(service, user),
  ]);
  const found: (Obstacle | false)[] = [
    user.suspended && { kind: "suspended", blocks: true },
    isUninvited && { kind: "uninvited", blocks: true },
    !user.emailVerified && {
      kind: "unverified",
      blocks: !password.unverifiedLogin || mustVerifyToEnter(service, user),
    },
    locks.length > 0 && { kind: "locked", blocks: true },
    mailRefusedAt !== null && { kind: "mail_refused", blocks: false },
    isImportedHash(user.verifier) && { kind: "old_password", blocks: !password.acceptsImported },
    !hasWayIn(service, account) && { kind: "no_way_in", blocks: !magicLink.enabled },
  ];
  return {
    obstacles: found.filter((each) => each !== false),
    locks,
    lockedUntil: locks[0]?.until ?? null,
    mailRefusedAt,
  };
}

function hasWayIn({ settings }: Service, { hasPassword, identities, passkeys }: Account): boolean {
  const hasProvider = identities.some(({ provider }) => settings.providerNames.has(provider));
  return hasPassword || hasProvider || (settings.passkeys.enabled && passkeys.length > 0);
}

/** A refusal of an earlier address says nothing of this one. */
async function lastRefusal({ env }: Service, { uid }: FullUser): Promise<string | null> {
  const { rows } = await pageOfEvents(env.DB, { uid }, 100);
  const newest = rows.find(({ type }) => type === "mail_failed" || type === "email_changed");
  return newest?.type === "mail_failed" ? toIsoTime(newest.at) : null;
}

async function lostInvitation(service: Service, user: FullUser): Promise<boolean> {
  const invited = stillInvited(service, user, user.email);
  return invited !== undefined && !(await first(service.env.DB, sql`SELECT 1 WHERE ${invited}`));
}
