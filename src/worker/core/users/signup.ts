/** Who may have an account: `SIGNUP`, `SIGNUP_DOMAINS` and the invitations that open both. */
import { ApiError } from "../../../protocol/api-error.ts";
import type { Service } from "../../base/service.ts";
import { first, type Statement, sql } from "../../base/store/database.ts";
import { deleteInvitation, invitationOf } from "../../base/store/invitations.ts";
import { closeSignup, openOrgInvitations } from "../../base/store/org-invitations.ts";
import type { FullUser, UserRecord } from "../../base/store/users.ts";

/** A condition, so that a batch can rest on it. Every kind of invitation that opens sign-up belongs here. */
export function isInvited({ settings }: Service, email: string): Statement {
  const toOrg = openOrgInvitations(sql`email = ${email} AND opens_signup`);
  return sql`(EXISTS (${invitationOf(email)}) ${settings.features.orgs ? sql`OR EXISTS (${toOrg})` : sql``})`;
}

/** An invitation lets one account in, which could otherwise move on and leave the address free for another. */
export function spendInvitations({ settings }: Service, email: string): Statement[] {
  return [deleteInvitation(email), ...(settings.features.orgs ? [closeSignup(email)] : [])];
}

/** Follows from the settings alone, and so tells nothing about anyone. */
export function needsInvitation(service: Service, email: string): boolean {
  return service.settings.signup.inviteOnly || !isInDomains(service, email);
}

function isInDomains({ settings: { signup } }: Service, email: string): boolean {
  return signup.domains.length === 0 || signup.domains.includes(email.slice(email.indexOf("@") + 1));
}

/**
 * Anyone can register an invited address. Until it is proved, such an account has not been let in: it must not sign
 * in, which would show who is invited, nor move to an address of the stranger's own.
 */
export function mustVerifyToEnter(service: Service, user: FullUser): boolean {
  return !user.emailVerified && !user.importedAs && needsInvitation(service, user.email);
}

/**
 * A condition for the batch that verifies `user` at `email`, if one is needed. Whatever has ended the invitation that
 * they registered under, their verification link must not let them in.
 */
export function stillInvited(service: Service, user: UserRecord, email: string): Statement | undefined {
  if (user.emailVerified || !needsInvitation(service, email)) return undefined;
  return sql`NOT EXISTS (SELECT 1 FROM users WHERE uid = ${user.uid} AND by_invitation AND NOT email_verified)
    OR ${isInvited(service, email)}`;
}

/** Only for someone who has proved the address, since the answer shows whether it is invited. */
export async function requireInvited(service: Service, email: string): Promise<void> {
  if (!(await first(service.env.DB, sql`SELECT 1 WHERE ${isInvited(service, email)}`)))
    throw new ApiError("signup_closed");
}

export async function requireAllowedEmailChange(service: Service, user: FullUser, email: string): Promise<void> {
  const isOpen = mustVerifyToEnter(service, user) ? !needsInvitation(service, email) : isInDomains(service, email);
  if (!isOpen) await requireInvited(service, email);
}
