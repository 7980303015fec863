import { addressDigest } from "../../base/crypto/keyring.ts";
import { logFailure } from "../../base/log.ts";
import type { Actor, Service } from "../../base/service.ts";
import { deleteEventsOfAddresses, detachEvents, insertEvent } from "../../base/store/events.ts";
import { revokeSignins } from "../../base/store/signins.ts";
import {
  deleteUsers,
  requireUnchanged,
  requireUnverified,
  requireUser,
  type UserRecord,
} from "../../base/store/users.ts";
import { noticesOf, webhooksOf } from "../jobs/announce.ts";
import { forgetWrongCodes, forgetWrongPasswords } from "../limits/guesses.ts";
import { departureOf } from "./departure.ts";
import { type Batch, publish, together } from "./publish.ts";

/** Deletes a user and all that names them, and mails them that it is done. */
export async function deleteUser(service: Actor, user: UserRecord, reason?: "admin"): Promise<void> {
  const notice = noticesOf(service, { type: "account_deleted" }, user, user);
  const asRead = {
    uids: [],
    writes: [reason === "admin" ? requireUser(user.uid) : requireUnchanged(user)],
    jobs: notice,
  };
  await publish(
    service,
    together(asRead, await departureOf(service, user.uid), await removal(service, [user], reason, service.by)),
  );
  await sweepAfter(service, [user]);
}

/** The batch that deletes these users, unless one is verified or suspended by then. */
export async function removalOfUnverified(service: Service, users: UserRecord[]): Promise<Batch> {
  const batch = await removal(service, users, "unverified");
  return { ...batch, writes: [requireUnverified(batch.uids), ...batch.writes] };
}

async function removal(service: Service, users: UserRecord[], reason: string | undefined, by?: string): Promise<Batch> {
  const uids = users.map(({ uid }) => uid);
  const digests = users.flatMap(({ email }) => service.keyring.map((keys) => addressDigest(keys, email)));
  return {
    uids,
    writes: [
      revokeSignins({ uids }),
      detachEvents(uids),
      ...deleteUsers(uids),
      deleteEventsOfAddresses(await Promise.all(digests)),
      insertEvent({ type: "account_deleted", reason, by }),
    ],
    jobs: users.flatMap((user) => webhooksOf(service, user, undefined)),
  };
}

/** Removes the users' counts of wrong tries. Whatever this misses expires by itself. */
export async function sweepAfter(service: Service, users: UserRecord[]): Promise<void> {
  await Promise.all(
    users.flatMap(({ uid, email }) => [forgetWrongPasswords(service, email), forgetWrongCodes(service, uid)]),
  ).catch((error: unknown) => logFailure("A deleted user's last traces are left to expire", error));
}
