import { emailDigest } from "../../base/crypto/keyring.ts";
import { logFailure } from "../../base/log.ts";
import type { Actor, Service } from "../../base/service.ts";
import { deleteEventsByEmailDigest, detachEvents, insertEvent } from "../../base/store/events.ts";
import { revokeTokenRows } from "../../base/store/token-index.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { deleteUsers, requireUnchanged, requireUnverified, requireUser } from "../../base/store/users.ts";
import { noticeJobs, userWebhookJobs } from "../jobs/notifications.ts";
import { resetLoginCounters } from "../limits/limits.ts";
import type { Batch } from "./commit.ts";
import { commitAndInvalidate, mergeBatches } from "./commit.ts";

/** Deletes a user and everything that refers to them, and emails them a confirmation. */
export async function deleteUser(c: Actor, user: UserRecord, reason?: "admin"): Promise<void> {
  const fromFeatures = await Promise.all(c.features.map((feature) => feature.onDelete?.(c, user) ?? {}));
  const batch = mergeBatches(
    { writes: [reason === "admin" ? requireUser(user.uid) : requireUnchanged(user)] },
    { jobs: noticeJobs(c, { type: "account_deleted" }, user, user) },
    ...fromFeatures,
    await deletionBatch(c, [user], reason, c.by),
  );
  await commitAndInvalidate(c, batch);
  await resetCountersAfterDeletion(c, user);
}

/** The batch that deletes these users. It is aborted if one of them is verified or suspended by then. */
export async function deleteUnverifiedBatch(service: Service, users: UserRecord[]): Promise<Batch> {
  const batch = await deletionBatch(service, users, "unverified");
  return { ...batch, writes: [requireUnverified(batch.uids), ...batch.writes] };
}

async function deletionBatch(
  service: Service,
  users: UserRecord[],
  reason: string | undefined,
  by?: string,
): Promise<Batch> {
  const uids = users.map(({ uid }) => uid);
  const digests = users.flatMap(({ email }) => service.keyring.map((keys) => emailDigest(keys, email)));
  return {
    uids,
    writes: [
      revokeTokenRows({ uids }),
      detachEvents(uids),
      ...deleteUsers(uids),
      deleteEventsByEmailDigest(await Promise.all(digests)),
      insertEvent({ type: "account_deleted", reason, by }),
    ],
    jobs: users.flatMap((user) => userWebhookJobs(service, user, undefined)),
  };
}

/** It never throws, since the counters also expire by themselves. */
export async function resetCountersAfterDeletion(service: Service, user: UserRecord): Promise<void> {
  await resetLoginCounters(service, user, ["password", "totp"]).catch((error: unknown) =>
    logFailure("A deleted user's counters are left to expire", error),
  );
}
