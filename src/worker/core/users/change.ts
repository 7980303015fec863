import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import { first, precondition, type Statement, sql } from "../../base/store/database.ts";
import { insertEvent, type NewEvent } from "../../base/store/events.ts";
import { revokeTokenRows } from "../../base/store/token-index.ts";
import { requireUnchanged, type UserRecord, type UserUpdate, updateUser } from "../../base/store/users.ts";
import { noticeJobs, userWebhookJobs } from "../jobs/notifications.ts";
import { type Batch, commitAndInvalidate, mergeBatches } from "./commit.ts";
import { spendInvitations, stillInvited } from "./signup.ts";
import { newUserToken } from "./user-token.ts";

export interface UserChange {
  /** They also decide which notices the owner is mailed. */
  events: Pick<NewEvent, "type" | "reason" | "orgId" | "detail">[];
  update?: UserUpdate;
  /** Further statements of the same batch. They run after the check of the user and before `update`. */
  writes?: Statement[];
  /** A precondition that must hold once all else is written. */
  ensures?: Statement;
  /** Rotates the UserToken, which ends every sign-in, link and challenge. */
  signOutEverywhere?: boolean;
  /** What must still hold of the user, where that is less than all that was read. */
  requires?: Statement;
  /** Only for a change that no check shows. A token that is out of reach then cannot make it answer 503. */
  UNSAFE_skipInvalidation?: true;
}

/**
 * The one way to change a user. The change, its events and its notices commit together, or, if the user is no longer
 * as they were read, not at all (`conflict`). Returns the user as changed.
 *
 * @example await changeUser(c, user, { events: [{ type: "logout_everywhere" }], signOutEverywhere: true });
 */
export async function changeUser(
  c: Actor,
  user: UserRecord,
  change: UserChange,
  ...earlier: Batch[]
): Promise<UserRecord> {
  const { uid } = user;
  const update = { ...change.update, ...(change.signOutEverywhere && { userToken: newUserToken() }) };
  const changed = { ...user, ...Object.fromEntries(Object.entries(update).filter(([, value]) => value !== undefined)) };
  // The operator's word lets anyone in.
  const invited = update.emailVerified && !c.by ? stillInvited(c, user, changed.email) : undefined;
  const batch = {
    uids: change.UNSAFE_skipInvalidation ? [] : [uid],
    writes: [
      change.requires ?? requireUnchanged(user),
      ...(invited ? [precondition(invited)] : []),
      ...(change.writes ?? []),
      ...updateUser(uid, update),
      ...(change.ensures ? [change.ensures] : []),
      ...(update.emailVerified ? spendInvitations(c, changed.email) : []),
      ...(change.signOutEverywhere ? [revokeTokenRows({ uids: [uid] })] : []),
      ...change.events.map((event) => insertEvent({ ...event, uid, ip: c.ip, by: c.by })),
    ],
    jobs: [
      ...change.events.flatMap((event) => noticeJobs(c, event, user, changed)),
      ...userWebhookJobs(c, user, changed),
    ],
  };
  await commitAndInvalidate(c, mergeBatches(...earlier, batch)).catch(async (error: unknown) => {
    const isUninvited =
      invited && isApiError(error, "conflict") && !(await first(c.env.DB, sql`SELECT 1 WHERE ${invited}`));
    throw isUninvited ? new ApiError("signup_closed") : error;
  });
  return changed;
}
