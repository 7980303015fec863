import { emailDigest } from "../../base/crypto/keyring.ts";
import { logFailure } from "../../base/log.ts";
import type { Actor, Service } from "../../base/service.ts";
import { deleteEventsOfAddresses, detachEvents, insertEvent } from "../../base/store/events.ts";
import { revokeTokenRows } from "../../base/store/token-index.ts";
import {
  deleteUsers,
  requireUnchanged,
  requireUnverified,
  requireUser,
  type UserRecord,
} from "../../base/store/users.ts";
import { noticeJobs, userWebhookJobs } from "../jobs/notifications.ts";
import { resetCodeCounter, resetPasswordCounters } from "../limits/guesses.ts";
import { type Batch, commitAndInvalidate, mergeBatches } from "./commit.ts";
import { removeFromAllOrgs } from "./departure.ts";

/** Deletes a user and all that names them, and mails them that it is done. */
export async function deleteUser(service: Actor, user: UserRecord, reason?: "admin"): Promise<void> {
  const notice = noticeJobs(service, { type: "account_deleted" }, user, user);
  const asRead = {
    uids: [],
    writes: [reason === "admin" ? requireUser(user.uid) : requireUnchanged(user)],
    jobs: notice,
  };
  await commitAndInvalidate(
    service,
    mergeBatches(
      asRead,
      await removeFromAllOrgs(service, user.uid),
      await removal(service, [user], reason, service.by),
    ),
  );
  await resetCountersOf(service, [user]);
}

/** The batch that deletes these users, unless one is verified or suspended by then. */
export async function deleteUnverifiedBatch(service: Service, users: UserRecord[]): Promise<Batch> {
  const batch = await removal(service, users, "unverified");
  return { ...batch, writes: [requireUnverified(batch.uids), ...batch.writes] };
}

async function removal(service: Service, users: UserRecord[], reason: string | undefined, by?: string): Promise<Batch> {
  const uids = users.map(({ uid }) => uid);
  const digests = users.flatMap(({ email }) => service.keyring.map((keys) => emailDigest(keys, email)));
  return {
    uids,
    writes: [
      revokeTokenRows({ uids }),
      detachEvents(uids),
      ...deleteUsers(uids),
      deleteEventsOfAddresses(await Promise.all(digests)),
      insertEvent({ type: "account_deleted", reason, by }),
    ],
    jobs: users.flatMap((user) => userWebhookJobs(service, user, undefined)),
  };
}

/** Removes the users' counts of wrong tries. Whatever this misses expires by itself. */
export async function resetCountersOf(service: Service, users: UserRecord[]): Promise<void> {
  await Promise.all(
    users.flatMap(({ uid, email }) => [resetPasswordCounters(service, email), resetCodeCounter(service, uid)]),
  ).catch((error: unknown) => logFailure("A deleted user's last traces are left to expire", error));
}
