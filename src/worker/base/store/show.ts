/** Stored records as the API shows them. Members are picked one by one, so that no secret can ride along. */
import type { AdminUser, Event, Membership, Org, OwnOrg, User } from "../../../protocol/shapes.ts";
import type { Service } from "../service.ts";
import type { EventRow } from "./events.ts";
import type { Held, MembershipRow } from "./memberships.ts";
import type { FullUser, UserRecord } from "./users.ts";

export function showTime(ms: number): string;
export function showTime(ms: number | null): string | null;
export function showTime(ms: number | null): string | null {
  return ms === null ? null : new Date(ms).toISOString();
}

export function showUser(user: UserRecord): User {
  const { uid, email, emailVerified, name, locale, timezone, roles } = user;
  // A token that still runs an earlier release's code gives neither.
  const { username = null, externalId = null } = user;
  const times = { createdAt: showTime(user.createdAt), lastLoginAt: showTime(user.lastLoginAt) };
  return { uid, email, emailVerified, username, externalId, name, locale, timezone, roles, ...times };
}

export function showAdminUser(user: FullUser): AdminUser {
  const { suspended, lastLoginIp } = user;
  return { ...showUser(user), suspended, lastLoginIp, lastUsedAt: showTime(user.lastUsedAt) };
}

export function showEvent({ type, reason, orgId, detail, at, ip, count }: EventRow): Event {
  const told = { reason: reason ?? undefined, org: orgId ?? undefined, detail: detail ?? undefined };
  return { type, ...told, at: showTime(at), ip, count };
}

export function showOrg({ id, slug, name }: Org): Org {
  return { id, slug, name };
}

/** The permissions are today's settings, and in no copy. A role that has left `ORG_ROLES` has none. */
export function showMembership({ settings }: Service, held: Held): Membership {
  return { org: showOrg(held), role: held.role, permissions: settings.orgRoles.get(held.role) ?? [] };
}

export function showOwnOrg(service: Service, row: MembershipRow): OwnOrg {
  const { org, ...standing } = showMembership(service, row);
  const needsSuccessor = Boolean(row.isLastOwner && row.hasOthers);
  return { ...org, ...standing, hasOthers: Boolean(row.hasOthers), needsSuccessor, createdAt: showTime(row.createdAt) };
}
