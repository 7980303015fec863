/** Stored records as the API returns them. Members are copied one by one, so that no secret is included by accident. */

import type { User } from "../../../protocol/shapes.ts";
import type { UserRecord } from "./users.ts";

export function toIsoTime(ms: number): string;
export function toIsoTime(ms: number | null): string | null;
export function toIsoTime(ms: number | null): string | null {
  return ms === null ? null : new Date(ms).toISOString();
}

export function serializeUser(user: UserRecord): User {
  const { uid, email, emailVerified, name, locale, timezone, roles } = user;
  // A token object that still runs the code of format 1 returns neither of these.
  const { username = null, externalId = null } = user;
  const times = { createdAt: toIsoTime(user.createdAt), lastLoginAt: toIsoTime(user.lastLoginAt) };
  return { uid, email, emailVerified, username, externalId, name, locale, timezone, roles, ...times };
}
