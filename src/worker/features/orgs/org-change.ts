/**
 * A new name or a deletion concerns every member, and one request can tell only so many. The change commits at once,
 * and the organisation's row says how far the telling has come. Requests, jobs and the schedule all go on from there.
 */

import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { logFailure } from "../../base/log.ts";
import type { Actor, Service } from "../../base/service.ts";
import { all, commit, listOf, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { Job, JobDelivery } from "../../core/jobs/job.ts";
import { type NoticeRecipient, noticeJobs } from "../../core/jobs/notifications.ts";
import { addToOutbox, flushOutbox } from "../../core/jobs/queue.ts";
import { type Batch, commitAndInvalidate, invalidateUsers } from "../../core/users/commit.ts";
import { insertEvents } from "./delete-user.ts";
import { findOrg, type OrgRow, revokeByOrg } from "./store.ts";

export const MEMBERS_PER_STEP = 100;
/** A member with more makes a step of their own. */
const TOKENS_PER_STEP = 300;
const ORGS_PER_RUN = 10;

/** An organisation whose members have yet to be invalidated. Its row records the progress. */
interface OrgJob extends Job {
  what: "org";
  orgId: string;
}

interface Share {
  members: (NoticeRecipient & { uid: string })[];
  uids: string[];
  /** Where the next share begins, or null if this is the last. */
  next: string | null;
}

/** What of an organisation's row a step rests on. */
type State = Omit<OrgRow, "createdAt">;

/** Commits `batch`, which leaves the row as `org` says. It returns only once every member is told. */
export async function changeForAll(
  c: Actor,
  org: Omit<State, "untoldAfter">,
  batch: Omit<Batch, "uids">,
): Promise<void> {
  const share = await shareAfter(c, org.id, "");
  const begin = sql`UPDATE orgs SET untold_after = '' WHERE id = ${org.id}`;
  try {
    await commitAndInvalidate(c, {
      ...batch,
      uids: share.uids,
      writes: [...batch.writes, requireWhole(org.id, share), begin],
    });
    if (await settle(c, { ...org, untoldAfter: "" }, share)) return;
  } catch (error) {
    if (isApiError(error, "unavailable")) await queue(c, [org.id]);
    throw error;
  }
  await queue(c, [org.id]);
  throw goesOn();
}

/** For a request that is repeated. */
export async function requireAllTold(service: Service, org: State): Promise<void> {
  if (!(await step(service, org))) throw goesOn();
}

/** The jobs of a `batch` share one request's limits. So only its first takes a step, and two for one organisation merge. */
export async function continueOrgChange(service: Service, job: OrgJob, { batch }: JobDelivery): Promise<void> {
  const earlier = batch.slice(0, batch.indexOf(job)).filter((other): other is OrgJob => other.what === "org");
  if (earlier.some(({ orgId }) => orgId === job.orgId)) return;
  if (earlier.length > 0) return void (await service.env.JOBS.send(job, { delaySeconds: earlier.length }));
  const org = await findOrg(service.env.DB, job.orgId);
  if (org && !(await step(service, org))) await service.env.JOBS.send(job);
}

/** Takes up what a lost job has left, and deletes the invitations that have expired. */
export async function resumeLostChanges(service: Service): Promise<void> {
  const expired = sql`DELETE FROM org_invitations WHERE id IN
    (SELECT id FROM org_invitations WHERE expires_at < ${Date.now()} LIMIT 5000)`;
  const { untold } = await commit(service.env.DB, [expired], {
    untold: sql<{
      id: string;
    }>`SELECT id FROM orgs INDEXED BY orgs_untold WHERE untold_after IS NOT NULL LIMIT ${ORGS_PER_RUN}`,
  });
  if (untold.length > 0)
    await queue(
      service,
      untold.map(({ id }) => id),
    );
}

/** Tells the next share. True once all are told. */
async function step(service: Service, org: State): Promise<boolean> {
  if (org.untoldAfter === null) return true;
  const share = await shareAfter(service, org.id, org.untoldAfter);
  try {
    await invalidateUsers(service, share.uids);
  } catch (error) {
    // One token that is out of reach must not keep the others in. This share stays, for the next round.
    if (org.deletedBy) await commit(service.env.DB, [moveOn(org, share.next ?? "")]);
    throw error;
  }
  return settle(service, org, share);
}

/** Records that a share is told. The members of a deleted organisation go now, so its rows are the untold. */
async function settle(service: Service, org: State, { members, uids, next }: Share): Promise<boolean> {
  const { id: orgId, name: reason, deletedBy: by } = org;
  const { DB } = service.env;
  const untold = sql`SELECT 1 FROM orgs WHERE id = ${orgId} AND untold_after IS NOT NULL`;
  if (!by) return (await commit(DB, [moveOn(org, next)], { untold })).untold.length === 0;

  const others = members.filter(({ uid }) => uid !== by);
  const event = { type: "org_deleted" as const, reason, orgId, by };
  const jobs = others.flatMap((member) => noticeJobs(service, event, member, member));
  const writes = [
    sql`DELETE FROM memberships WHERE org_id = ${orgId} AND uid IN ${listOf(uids)}`,
    // Another step may have taken the same share, and nobody is to be mailed twice.
    precondition("members_not_yet_removed", sql`changes() = ${uids.length}`),
    revokeByOrg(uids, orgId),
    insertEvents(others.map(({ uid }) => ({ ...event, uid }))),
    ...addToOutbox(jobs),
    moveOn(org, next ?? ""),
    sql`DELETE FROM orgs WHERE id = ${orgId} AND NOT EXISTS (SELECT 1 FROM memberships WHERE org_id = ${orgId})`,
  ];
  try {
    const left = await commit(DB, writes, { untold });
    await flushOutbox(service, jobs);
    return left.untold.length === 0;
  } catch (error) {
    if (!isApiError(error, "conflict")) throw error;
    return (await all(DB, untold)).length === 0;
  }
}

/** It does nothing if another step, or another change, has come first. */
function moveOn({ id, slug, name, deletedBy, untoldAfter }: State, next: string | null): Statement {
  return sql`UPDATE orgs SET untold_after = ${next} WHERE id = ${id} AND slug = ${slug} AND name = ${name}
    AND deleted_by IS ${deletedBy} AND untold_after = ${untoldAfter}`;
}

async function shareAfter({ env }: Service, orgId: string, after: string): Promise<Share> {
  const rows = await all(
    env.DB,
    sql<Share["members"][number] & { tokens: number }>`SELECT uid, email, email_verified AS emailVerified, name, locale,
      timezone, (SELECT count(*) FROM signins WHERE signins.uid = users.uid) AS tokens
      FROM memberships CROSS JOIN users USING (uid) WHERE org_id = ${orgId} AND uid > ${after}
      ORDER BY memberships.uid LIMIT ${MEMBERS_PER_STEP + 1}`,
  );
  let tokens = 0;
  const members = rows.slice(0, MEMBERS_PER_STEP).filter((row, index) => {
    tokens += row.tokens;
    return index === 0 || tokens <= TOKENS_PER_STEP;
  });
  const uids = members.map(({ uid }) => uid);
  return { members, uids, next: members.length < rows.length ? (uids.at(-1) ?? null) : null };
}

/** The first share is read before the change commits. Whoever joins it in between would never be told. */
function requireWhole(orgId: string, { uids, next }: Share): Statement {
  return precondition(
    "no_new_members",
    sql`NOT EXISTS (SELECT 1 FROM memberships
    WHERE org_id = ${orgId} AND uid <= ${next ?? "g"} AND uid NOT IN ${listOf(uids)})`,
  );
}

/** It never fails: the schedule finds the same rows. */
async function queue({ env }: Service, orgIds: string[]): Promise<void> {
  await env.JOBS.sendBatch(orgIds.map((orgId) => ({ body: { what: "org", orgId } }))).catch((error: unknown) =>
    logFailure("An organisation's members wait for the schedule", error),
  );
}

function goesOn(): ApiError {
  return new ApiError("unavailable", { reason: "goesOn" });
}
