/** Statements on the `orgs` table, and the bulk insert of organisation events. */

import { v7 as uuidv7 } from "uuid";
import type { Org } from "../../../protocol/shapes.ts";
import type { Statement } from "../../base/store/database.ts";
import { all, first, listOf, mustChange, precondition, sql } from "../../base/store/database.ts";
import type { NewEvent } from "../../base/store/events.ts";
import type { Page } from "../../http/paging.ts";
import { page } from "../../http/paging.ts";

export interface OrgRow extends Org {
  createdAt: number;
  /** Who deleted the organisation. The row stays until its last member has been removed. */
  deletedBy: string | null;
  /**
   * The cursor of a rename or deletion that is in progress: the next batch of members to invalidate starts after this
   * uid. It is "" at the start, and null if no change is in progress. See org-change.ts.
   */
  untoldAfter: string | null;
}

function selectOrgs(clauses: Statement): Statement<OrgRow> {
  return sql`SELECT id, slug, name, created_at AS createdAt, deleted_by AS deletedBy, untold_after AS untoldAfter
    FROM orgs WHERE ${clauses}`;
}

/** Also finds an organisation that is being deleted. */
export function findOrg(db: D1Database, idOrSlug: string): Promise<OrgRow | undefined> {
  return first(db, selectOrgs(sql`id = ${idOrSlug} OR slug = ${idOrSlug}`));
}

/** A page of the organisations whose slug starts with `prefix`, ordered by slug. */
export async function pageOfOrgs(db: D1Database, prefix: string, after: string, size: number): Promise<Page<OrgRow>> {
  const range = sql`slug >= max(${prefix}, ${after}) AND slug != ${after} AND slug < ${`${prefix}~`}`;
  return page(await all(db, selectOrgs(sql`${range} ORDER BY slug LIMIT ${size + 1}`)), size, ({ slug }) => slug);
}

/** Aborts the transaction if the organisation has been deleted. */
export function requireOrgExists(id: string): Statement {
  return precondition("org_exists", sql`EXISTS (SELECT 1 FROM orgs WHERE id = ${id} AND deleted_by IS NULL)`);
}

export function insertOrg({ id, slug, name }: Org): Statement {
  return sql`INSERT INTO orgs (id, slug, name, created_at) VALUES (${id}, ${slug}, ${name}, ${Date.now()})`;
}

/** Aborts the transaction if another request has changed the name or the slug since `before` was read. */
export function updateOrg(before: Org, after: Org): Statement[] {
  const update = sql`UPDATE orgs SET slug = ${after.slug}, name = ${after.name}
      WHERE id = ${after.id} AND slug = ${before.slug} AND name = ${before.name}`;
  return mustChange("org_unchanged", update);
}

export function markOrgDeleted(id: string, deletedBy: string): Statement {
  return sql`UPDATE orgs SET deleted_by = ${deletedBy} WHERE id = ${id}`;
}

/** The foreign key of `memberships` aborts the transaction if one of these organisations still has a member. */
export function deleteOrgs(ids: string[]): Statement {
  return sql`DELETE FROM orgs WHERE id IN ${listOf(ids)}`;
}

export function deleteOrgIfEmpty(id: string): Statement {
  return sql`DELETE FROM orgs WHERE id = ${id} AND NOT EXISTS (SELECT 1 FROM memberships WHERE org_id = ${id})`;
}

// The cursor of a change that is in progress.

/** The columns that identify a rename or deletion, and its cursor. */
export type OrgProgress = Omit<OrgRow, "createdAt">;

export function resetCursor(id: string): Statement {
  return sql`UPDATE orgs SET untold_after = '' WHERE id = ${id}`;
}

/** Does nothing if, since the row was read, another request has moved the cursor or changed the organisation again. */
export function moveCursor({ id, slug, name, deletedBy, untoldAfter }: OrgProgress, next: string | null): Statement {
  return sql`UPDATE orgs SET untold_after = ${next} WHERE id = ${id} AND slug = ${slug} AND name = ${name}
    AND deleted_by IS ${deletedBy} AND untold_after = ${untoldAfter}`;
}

/** Returns one row while a change to this organisation is in progress, and none afterwards. */
export function selectIfInProgress(id: string): Statement {
  return sql`SELECT 1 FROM orgs WHERE id = ${id} AND untold_after IS NOT NULL`;
}

export function listOrgsInProgress(limit: number): Statement<{ id: string }> {
  return sql`SELECT id FROM orgs INDEXED BY orgs_untold WHERE untold_after IS NOT NULL LIMIT ${limit}`;
}

// Events.

/** Inserts many events with one statement, because the free plan allows a request only 50 statements. */
export function insertEvents(events: Pick<NewEvent, "type" | "reason" | "uid" | "orgId" | "by">[]): Statement {
  const rows = events.map(({ uid, type, reason, orgId, by }) => [uuidv7(), uid, type, reason, orgId, by]);
  return sql`INSERT INTO events (id, uid, type, reason, org_id, actor, at)
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, ${Date.now()}
    FROM json_each(${JSON.stringify(rows)})`;
}
