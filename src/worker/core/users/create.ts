import { v7 as uuidv7 } from "uuid";
import { ApiError, failedPrecondition, isApiError } from "../../../protocol/api-error.ts";
import { normalizesToOtherMailbox } from "../../../protocol/email.ts";
import type { Actor } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { commit, precondition } from "../../base/store/database.ts";
import { countToday, insertEvent } from "../../base/store/events.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import { insertIdentity } from "../../base/store/identities.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { findUserByEmail, insertUser, newUserToken } from "../../base/store/users.ts";
import { userWebhookJobs } from "../jobs/notifications.ts";
import { addToOutbox, flushOutbox } from "../jobs/queue.ts";
import { consumeInvitations, isInvited, needsInvitation } from "./signup.ts";

type NewUser = Pick<UserRecord, "email" | "emailVerified" | "name" | "locale" | "timezone">;

/**
 * The one way for someone to sign up. Returns `undefined`, and changes nothing, if the email address or the identity is
 * taken. A missing invitation gives the same result for an unverified address, so that nobody can probe who is invited.
 * For a verified address it throws `signup_closed`.
 */
export async function createUser(
  c: Actor,
  profile: NewUser,
  { verifier, identity }: { verifier?: string; identity?: IdentityRow },
): Promise<UserRecord | undefined> {
  const { email, emailVerified } = profile;
  if (normalizesToOtherMailbox(email)) throw new ApiError("invalid_email", { reason: "otherMailbox" });
  const isByInvitation = needsInvitation(c, email);
  const user = newUserRecord(profile);
  const jobs = userWebhookJobs(c, undefined, user);

  const writes: Statement[] = [];
  if (isByInvitation) writes.push(precondition("invited", isInvited(c, email)));
  writes.push(...insertUser(user, verifier ?? null, isByInvitation));
  if (emailVerified) writes.push(...consumeInvitations(c, email));
  if (identity) writes.push(insertIdentity(user.uid, identity));
  writes.push(
    insertEvent({ type: "register", reason: identity?.provider, uid: user.uid, ip: c.ip }),
    countToday("register", identity?.provider),
    ...addToOutbox(jobs),
  );
  try {
    await commit(c.env.DB, writes);
  } catch (error) {
    if (!isApiError(error, "conflict")) throw error;
    // If the address has an account by now, a concurrent sign-up used the invitation, and the address counts as taken.
    const isUninvited = emailVerified && failedPrecondition(error) === "invited";
    if (isUninvited && !(await findUserByEmail(c.env.DB, email))) throw new ApiError("signup_closed");
    return undefined;
  }
  // Not awaited, because the extra time would reveal that the address was new.
  c.waitUntil(flushOutbox(c, jobs));
  return user;
}

function newUserRecord(profile: NewUser): UserRecord {
  return {
    ...profile,
    uid: uuidv7(),
    userToken: newUserToken(),
    username: null,
    externalId: null,
    roles: [],
    suspended: false,
    hasTotp: false,
    createdAt: Date.now(),
    lastLoginAt: null,
  };
}
