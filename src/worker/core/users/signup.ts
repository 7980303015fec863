/** Who may have an account: `SIGNUP` and `SIGNUP_DOMAINS` restrict it, and an invitation overrides both. */

import { ApiError } from "../../../protocol/api-error.ts";
import type { Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { anyOf, isTrue, sql } from "../../base/store/database.ts";
import type { FullUser, UserRecord } from "../../base/store/users.ts";

/** An SQL condition, so that a batch can depend on it. */
export function isInvited(service: Service, email: string): Statement {
  return anyOf(service.features.map((feature) => feature.invitations?.exists(service, email)));
}

/** An invitation admits one account. Otherwise that account could change its address and leave room for another. */
export function consumeInvitations(service: Service, email: string): Statement[] {
  return service.features.flatMap((feature) => feature.invitations?.consume(service, email) ?? []);
}

/** This depends only on the settings, so it reveals nothing about any user. */
export function needsInvitation(service: Service, email: string): boolean {
  return service.settings.signup.inviteOnly || !hasAllowedDomain(service, email);
}

function hasAllowedDomain({ settings: { signup } }: Service, email: string): boolean {
  return signup.domains.length === 0 || signup.domains.includes(email.slice(email.indexOf("@") + 1));
}

/**
 * Anyone can register an invited email address, so such an account is not admitted until the address is verified.
 * Until then it cannot sign in, which would reveal who is invited, or change to an address that the attacker owns.
 */
export function mustVerifyToEnter(service: Service, user: FullUser): boolean {
  return !user.emailVerified && !user.isProvisioned && needsInvitation(service, user.email);
}

/**
 * An SQL condition for the batch that verifies `user` at `email`, or `undefined` if none is needed. If the invitation
 * that they registered with has been withdrawn or has expired, their verification link must not admit them.
 */
export function stillInvited(service: Service, user: UserRecord, email: string): Statement | undefined {
  if (user.emailVerified || !needsInvitation(service, email)) return undefined;
  return sql`NOT EXISTS (SELECT 1 FROM users WHERE uid = ${user.uid} AND by_invitation AND NOT email_verified)
    OR ${isInvited(service, email)}`;
}

/** Call this only once the user has proved that they own `email`, since the error reveals whether it is invited. */
export async function requireAllowedEmailChange(service: Service, user: FullUser, email: string): Promise<void> {
  const isOpen = mustVerifyToEnter(service, user) ? !needsInvitation(service, email) : hasAllowedDomain(service, email);
  if (!isOpen && !(await isTrue(service.env.DB, isInvited(service, email)))) throw new ApiError("signup_closed");
}
