/** Stored records as the API shows them. Members are picked one by one, so that no secret can ride along. */
import type { AdminUser, Event, User } from "../../../protocol/shapes.ts";
import type { EventRow } from "./events.ts";
import type { FullUser, UserRecord } from "./users.ts";

export function showTime(ms: number): string;
export function showTime(ms: number | null): string | null;
export function showTime(ms: number | null): string | null {
  return ms === null ? null : new Date(ms).toISOString();
}

export function showUser(user: UserRecord): User {
  const { uid, email, emailVerified, name, locale, timezone } = user;
  // A token that still runs an earlier release's code gives neither.
  const { username = null, externalId = null } = user;
  const times = { createdAt: showTime(user.createdAt), lastLoginAt: showTime(user.lastLoginAt) };
  return { uid, email, emailVerified, username, externalId, name, locale, timezone, ...times };
}

export function showAdminUser(user: FullUser): AdminUser {
  const { suspended, lastLoginIp } = user;
  return { ...showUser(user), suspended, lastLoginIp, lastUsedAt: showTime(user.lastUsedAt) };
}

export function showEvent({ type, reason, at, ip, count }: EventRow): Event {
  return { type, reason: reason ?? undefined, at: showTime(at), ip, count };
}
