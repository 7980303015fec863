/**
 * Renames or deletes an organisation of any size.
 *
 * Every member's tokens cache the organisation, so all of them must be invalidated. One request can call only a limited
 * number of tokens, so the members are handled in batches, in order of uid:
 *
 * 1. The request commits the change and invalidates the first batch. For a small organisation, that is all.
 * 2. If members remain, a cursor in the organisation's row (`untoldAfter`) records where the next batch starts. The
 *    request queues a job, and answers 503 with the reason `goesOn`.
 * 3. The job handles one batch, and queues itself again until no members remain. A repeated request also handles one
 *    batch, and succeeds only if no members remain.
 * 4. If a job is lost, the cron trigger finds the cursor and queues another.
 *
 * A rename passes through the members once, and then clears the cursor. A deletion also removes each batch of members.
 * Its cursor returns to the start to pick up any batch that was skipped, and it ends when the last member, and with them
 * the organisation's row, is deleted.
 */

import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { logFailure } from "../../base/log.ts";
import type { Actor, Service } from "../../base/service.ts";
import { all, commit } from "../../base/store/database.ts";
import type { Job, JobDelivery } from "../../core/jobs/job.ts";
import { noticeJobs } from "../../core/jobs/notifications.ts";
import { addToOutbox, flushOutbox } from "../../core/jobs/queue.ts";
import { type Batch, commitAndInvalidate, invalidateUsers } from "../../core/users/commit.ts";
import { deleteExpiredInvitations } from "./invitation-store.ts";
import type { MemberToInvalidate } from "./membership-store.ts";
import { deleteMembers, listMembersToInvalidate, requireNoNewMembers, revokeOrgKeys } from "./membership-store.ts";
import type { OrgProgress } from "./store.ts";
import {
  deleteOrgIfEmpty,
  findOrg,
  insertEvents,
  listOrgsInProgress,
  moveCursor,
  resetCursor,
  selectIfInProgress,
} from "./store.ts";

export const MAX_BATCH_MEMBERS = 100;
/** A member who has more tokens than this gets a batch to themselves. */
const MAX_BATCH_TOKENS = 300;
const MAX_ORGS_PER_CLEANUP = 10;

/** The cursor that comes before every uid. */
const START = "";

/** Asks for the next batch of an organisation. The cursor is in the organisation's row, not in the job. */
interface OrgJob extends Job {
  what: "org";
  orgId: string;
}

interface MemberBatch {
  members: MemberToInvalidate[];
  uids: string[];
  /** The cursor for the next batch, or null if this batch is the last. */
  nextCursor: string | null;
}

/** Whether the change has reached every member. */
type Outcome = "finished" | "in progress";

// What starts or continues a change.

/**
 * Commits a rename or deletion, and invalidates the first batch of members. Throws 503 if any members remain.
 *
 * @param org The organisation as it will be once `change` has committed.
 */
export async function commitOrgChange(
  c: Actor,
  org: Omit<OrgProgress, "untoldAfter">,
  change: Omit<Batch, "uids">,
): Promise<void> {
  const batch = await readBatch(c, org.id, START);
  // The batch is read before the commit. Someone who joined its range of uids in between would never be invalidated.
  const batchIsComplete = requireNoNewMembers(org.id, batch.uids, batch.nextCursor);
  const writes = [...change.writes, batchIsComplete, resetCursor(org.id)];
  try {
    await commitAndInvalidate(c, { ...change, uids: batch.uids, writes });
    const outcome = await completeBatch(c, { ...org, untoldAfter: START }, batch);
    if (outcome === "finished") return;
  } catch (error) {
    // The change may have committed although a token was unreachable.
    if (isApiError(error, "unavailable")) await queueOrgJobs(c, [org.id]);
    throw error;
  }
  await queueOrgJobs(c, [org.id]);
  throw stillInProgress();
}

/** For a repeated request whose change has already committed. Handles one batch, and throws 503 if members remain. */
export async function continueOrgChange(service: Service, org: OrgProgress): Promise<void> {
  if ((await processNextBatch(service, org)) === "in progress") throw stillInProgress();
}

/**
 * Jobs that the queue delivers together share the limits of one request, so only the first `OrgJob` among them handles a
 * batch. A later job is dropped if it is a duplicate, and is otherwise queued again.
 */
export async function handleOrgJob(service: Service, job: OrgJob, { batch: delivered }: JobDelivery): Promise<void> {
  const { DB, JOBS } = service.env;
  const earlierJobs = delivered.slice(0, delivered.indexOf(job)).filter(isOrgJob);
  if (earlierJobs.some(({ orgId }) => orgId === job.orgId)) return;
  if (earlierJobs.length > 0) {
    await JOBS.send(job, { delaySeconds: earlierJobs.length });
    return;
  }
  const org = await findOrg(DB, job.orgId);
  if (org && (await processNextBatch(service, org)) === "in progress") await JOBS.send(job);
}

/** The cleanup task. It deletes expired invitations, and queues a job for changes in progress in case theirs was lost. */
export async function cleanUpOrgs(service: Service): Promise<void> {
  const { inProgress } = await commit(service.env.DB, [deleteExpiredInvitations()], {
    inProgress: listOrgsInProgress(MAX_ORGS_PER_CLEANUP),
  });
  const orgIds = inProgress.map(({ id }) => id);
  if (orgIds.length > 0) await queueOrgJobs(service, orgIds);
}

// One batch.

async function processNextBatch(service: Service, org: OrgProgress): Promise<Outcome> {
  if (org.untoldAfter === null) return "finished";
  const batch = await readBatch(service, org.id, org.untoldAfter);
  try {
    await invalidateUsers(service, batch.uids);
  } catch (error) {
    // One unreachable token must not let later members keep their access to a deleted organisation. So skip this batch.
    // Its members stay in the table, and are tried again when the cursor has returned to the start.
    if (org.deletedBy) await commit(service.env.DB, [moveCursor(org, batch.nextCursor ?? START)]);
    throw error;
  }
  return completeBatch(service, org, batch);
}

/** Reads as many members after `cursor` as both limits allow, and at least one if there are any. */
async function readBatch({ env }: Service, orgId: string, cursor: string): Promise<MemberBatch> {
  // The extra row shows whether there is another batch.
  const rows = await all(env.DB, listMembersToInvalidate(orgId, cursor, MAX_BATCH_MEMBERS + 1));
  const members: MemberToInvalidate[] = [];
  let tokens = 0;
  for (const row of rows.slice(0, MAX_BATCH_MEMBERS)) {
    tokens += row.tokens;
    if (members.length > 0 && tokens > MAX_BATCH_TOKENS) break;
    members.push(row);
  }
  const uids = members.map(({ uid }) => uid);
  const hasMore = members.length < rows.length;
  return { members, uids, nextCursor: hasMore ? (uids.at(-1) ?? null) : null };
}

/** Records that the tokens of this batch have been invalidated. */
async function completeBatch(service: Service, org: OrgProgress, batch: MemberBatch): Promise<Outcome> {
  if (org.deletedBy) return removeBatch(service, org, org.deletedBy, batch);
  const { inProgress } = await commit(service.env.DB, [moveCursor(org, batch.nextCursor)], {
    inProgress: selectIfInProgress(org.id),
  });
  return toOutcome(inProgress);
}

/** Removes a batch of members from a deleted organisation, and notifies them. The last batch deletes its row. */
async function removeBatch(service: Service, org: OrgProgress, by: string, batch: MemberBatch): Promise<Outcome> {
  const { DB } = service.env;
  const event = { type: "org_deleted" as const, reason: org.name, orgId: org.id, by };
  // The member who deleted the organisation got their event when the deletion committed.
  const otherMembers = batch.members.filter(({ uid }) => uid !== by);
  const emails = otherMembers.flatMap((member) => noticeJobs(service, event, member, member));
  const writes = [
    // This conflicts if another request or job has removed the same batch, so nobody is emailed twice.
    ...deleteMembers(org.id, batch.uids),
    revokeOrgKeys(org.id, batch.uids),
    insertEvents(otherMembers.map(({ uid }) => ({ ...event, uid }))),
    ...addToOutbox(emails),
    moveCursor(org, batch.nextCursor ?? START),
    deleteOrgIfEmpty(org.id),
  ];
  try {
    const { inProgress } = await commit(DB, writes, { inProgress: selectIfInProgress(org.id) });
    await flushOutbox(service, emails);
    return toOutcome(inProgress);
  } catch (error) {
    if (!isApiError(error, "conflict")) throw error;
    return toOutcome(await all(DB, selectIfInProgress(org.id)));
  }
}

function toOutcome(inProgressRows: unknown[]): Outcome {
  return inProgressRows.length === 0 ? "finished" : "in progress";
}

/** A failure is only logged, because the cron trigger will queue the same jobs later. */
async function queueOrgJobs({ env }: Service, orgIds: string[]): Promise<void> {
  await env.JOBS.sendBatch(orgIds.map((orgId) => ({ body: { what: "org", orgId } }))).catch((error: unknown) =>
    logFailure("Could not queue the rest of a change to an organisation. The cron trigger will continue it", error),
  );
}

function isOrgJob(job: Job): job is OrgJob {
  return job.what === "org";
}

function stillInProgress(): ApiError {
  return new ApiError("unavailable", { reason: "goesOn" });
}
