import { waitUntil } from "cloudflare:workers";
import { v7 as uuidv7 } from "uuid";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { normalizesToOtherMailbox } from "../../../protocol/email.ts";
import type { Actor } from "../../base/service.ts";
import { countToday } from "../../base/store/counts.ts";
import { commit, precondition } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { type IdentityRow, insertIdentity } from "../../base/store/identities.ts";
import { addToOutbox } from "../../base/store/outbox.ts";
import { findUserByEmail, insertUser, type UserRecord } from "../../base/store/users.ts";
import { userWebhookJobs } from "../jobs/notifications.ts";
import { flushOutbox } from "../jobs/queue.ts";
import { isInvited, needsInvitation, requireInvited, spendInvitations } from "./signup.ts";
import { newUserToken } from "./user-token.ts";

type Newcomer = Pick<UserRecord, "email" | "emailVerified" | "name" | "locale" | "timezone">;

/**
 * The one way to make an account, an import aside. Returns `undefined`, having changed nothing, if the address or the
 * identity is taken. So it does if an unproved address lacks an invitation: only a proved one is told `signup_closed`.
 */
export async function createUser(
  c: Actor,
  newcomer: Newcomer,
  { verifier, identity }: { verifier?: string; identity?: IdentityRow },
): Promise<UserRecord | undefined> {
  if (normalizesToOtherMailbox(newcomer.email)) throw new ApiError("invalid_email", { reason: "otherMailbox" });
  const { email, emailVerified } = newcomer;
  const isByInvitation = needsInvitation(c, email);
  const uid = uuidv7();
  const fresh = { roles: [], suspended: false, hasTotp: false, createdAt: Date.now(), lastLoginAt: null };
  const user = { ...newcomer, ...fresh, uid, username: null, externalId: null, userToken: newUserToken() };
  const jobs = userWebhookJobs(c, undefined, user);
  try {
    await commit(c.env.DB, [
      ...(isByInvitation ? [precondition(isInvited(c, email))] : []),
      ...insertUser(user, verifier ?? null, isByInvitation),
      ...(emailVerified ? spendInvitations(c, email) : []),
      ...(identity ? [insertIdentity(uid, identity)] : []),
      insertEvent({ type: "register", reason: identity?.provider, uid, ip: c.ip }),
      countToday("register", identity?.provider),
      ...addToOutbox(jobs),
    ]);
  } catch (error) {
    if (!isApiError(error, "conflict")) throw error;
    // Whoever got in first may have used the invitation up.
    if (isByInvitation && emailVerified && !(await findUserByEmail(c.env.DB, email))) await requireInvited(c, email);
    return undefined;
  }
  // Not awaited: the time it takes would tell a new address from a known one.
  waitUntil(flushOutbox(c, jobs));
  return user;
}
