/** Stored records as the API shows them. Members are picked one by one, so that no secret can ride along. */
import type { AdminUser, Event, Membership, Org, OwnOrg, User } from "../../../protocol/shapes.ts";
import type { Service } from "../service.ts";
import type { EventRow } from "./events.ts";
import type { MembershipRow, OrgMembership } from "./memberships.ts";
import type { FullUser, UserRecord } from "./users.ts";

export function toIsoTime(ms: number): string;
export function toIsoTime(ms: number | null): string | null;
export function toIsoTime(ms: number | null): string | null {
  return ms === null ? null : new Date(ms).toISOString();
}

export function serializeUser(user: UserRecord): User {
  const { uid, email, emailVerified, name, locale, timezone, roles } = user;
  // A token that still runs an earlier release's code gives neither.
  const { username = null, externalId = null } = user;
  const times = { createdAt: toIsoTime(user.createdAt), lastLoginAt: toIsoTime(user.lastLoginAt) };
  return { uid, email, emailVerified, username, externalId, name, locale, timezone, roles, ...times };
}

export function serializeAdminUser(user: FullUser): AdminUser {
  const { suspended, lastLoginIp } = user;
  return { ...serializeUser(user), suspended, lastLoginIp, lastUsedAt: toIsoTime(user.lastUsedAt) };
}

export function serializeEvent({ type, reason, orgId, detail, at, ip, count }: EventRow): Event {
  const told = { reason: reason ?? undefined, org: orgId ?? undefined, detail: detail ?? undefined };
  return { type, ...told, at: toIsoTime(at), ip, count };
}

export function serializeOrg({ id, slug, name }: Org): Org {
  return { id, slug, name };
}

/** The permissions are today's settings, and in no copy. A role that has left `ORG_ROLES` has none. */
export function serializeMembership({ settings }: Service, held: OrgMembership): Membership {
  return { org: serializeOrg(held), role: held.role, permissions: settings.orgRoles.get(held.role) ?? [] };
}

export function serializeOwnOrg(service: Service, row: MembershipRow): OwnOrg {
  const { org, ...standing } = serializeMembership(service, row);
  const needsSuccessor = Boolean(row.isLastOwner && row.hasOthers);
  return {
    ...org,
    ...standing,
    hasOthers: Boolean(row.hasOthers),
    needsSuccessor,
    createdAt: toIsoTime(row.createdAt),
  };
}
