import { ApiError, failedPrecondition } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { precondition } from "../../base/store/database.ts";
import type { NewEvent } from "../../base/store/events.ts";
import { insertEvent } from "../../base/store/events.ts";
import { deleteIdentities } from "../../base/store/identities.ts";
import { revokeTokenRows } from "../../base/store/token-index.ts";
import type { UserRecord, UserUpdate } from "../../base/store/users.ts";
import { newUserToken, requireUnchanged, requireUnverified, updateUser } from "../../base/store/users.ts";
import { noticeJobs, userWebhookJobs } from "../jobs/notifications.ts";
import type { Batch } from "./commit.ts";
import { commitAndInvalidate, mergeBatches } from "./commit.ts";
import { consumeInvitations, stillInvited } from "./signup.ts";

export interface UserChange {
  /** They are logged, and they decide which notification emails the user gets. */
  events: Pick<NewEvent, "type" | "reason" | "orgId" | "detail">[];
  update?: UserUpdate;
  /** Replaces the default precondition, `requireUnchanged(user)`. */
  requires?: Statement;
  /** More statements for the same transaction. They run after `requires` and before `update`. */
  writes?: Statement[];
  /** A precondition that is checked after `update`. */
  ensures?: Statement;
  /** Replaces the UserToken, which ends all of the user's sessions, bearer tokens, links and challenges. */
  signOutEverywhere?: boolean;
  /** Only for a change that no check can see. An unreachable token then cannot make the request fail with 503. */
  UNSAFE_skipInvalidation?: true;
}

/**
 * The one way to change a user, apart from the bookkeeping that commits with a new session. The change, its events, its
 * emails and its webhooks commit together. If the user's UserToken, suspension or authenticator has changed since they
 * were read, nothing commits and this throws `conflict`. Returns the changed user.
 *
 * @param earlier Other changes, which run first in the same transaction.
 * @example await changeUser(c, user, { events: [{ type: "logout_everywhere" }], signOutEverywhere: true });
 */
export async function changeUser(
  c: Actor,
  user: UserRecord,
  change: UserChange,
  ...earlier: Partial<Batch>[]
): Promise<UserRecord> {
  const update: UserUpdate = { ...change.update };
  if (change.signOutEverywhere) update.userToken = newUserToken();
  const changed = { ...user, ...Object.fromEntries(Object.entries(update).filter(([, value]) => value !== undefined)) };
  const batch = {
    uids: change.UNSAFE_skipInvalidation ? [] : [user.uid],
    writes: statementsFor(c, user, { ...change, update }),
    jobs: [
      ...change.events.flatMap((event) => noticeJobs(c, event, user, changed)),
      ...userWebhookJobs(c, user, changed),
    ],
  };
  await commitAndInvalidate(c, mergeBatches(...earlier, batch)).catch((error: unknown) => {
    throw failedPrecondition(error) === "still_invited" ? new ApiError("signup_closed") : error;
  });
  return changed;
}

function statementsFor(c: Actor, user: UserRecord, change: UserChange): Statement[] {
  const { uid } = user;
  const { update = {}, writes = [], ensures } = change;
  const email = update.email ?? user.email;
  // An operator may verify anyone, with or without an invitation.
  const invited = update.emailVerified && !c.by ? stillInvited(c, user, email) : undefined;

  const statements = [change.requires ?? requireUnchanged(user)];
  if (invited) statements.push(precondition("still_invited", invited));
  statements.push(...writes, ...updateUser(uid, update));
  if (ensures) statements.push(ensures);
  if (update.emailVerified) statements.push(...consumeInvitations(c, email));
  if (change.signOutEverywhere) statements.push(revokeTokenRows({ uids: [uid] }));
  statements.push(...change.events.map((event) => insertEvent({ ...event, uid, ip: c.ip, by: c.by })));
  return statements;
}

export type Claim = UserChange & Required<Pick<UserChange, "update" | "writes">>;

/**
 * The change that hands an unverified account to the owner of its email address. An attacker may have registered that
 * address, so everything that they entered is cleared and replaced with `profile`. They can only have a password or a
 * provider identity: every other credential needs a verified address.
 */
export function claimAccount({ uid }: UserRecord, profile: UserUpdate, reason?: "admin"): Claim {
  return {
    events: [{ type: "account_claimed", reason }],
    update: { emailVerified: true, verifier: null, name: null, locale: null, timezone: null, ...profile },
    writes: [deleteIdentities(uid)],
    // Not `requireUnchanged`: the owner's link is used up by now, and the attacker could keep replacing the UserToken.
    requires: requireUnverified([uid]),
    signOutEverywhere: true,
  };
}
