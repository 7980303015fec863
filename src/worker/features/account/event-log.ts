/** Reading the event log. */

import type { EventType } from "../../../protocol/names.ts";
import type { Event } from "../../../protocol/shapes.ts";
import { all, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import type { Page } from "../../http/paging.ts";
import { cursorAfterScan, page } from "../../http/paging.ts";

export interface EventRow {
  id: string;
  type: EventType;
  reason: string | null;
  uid: string | null;
  ip: string | null;
  addressDigest: string | null;
  orgId: string | null;
  detail: string | null;
  by: string | null;
  count: number;
  at: number;
}

export interface EventFilter {
  uid?: string;
  orgId?: string;
  by?: string;
  type?: EventType;
  /** The id of the last event already seen. */
  before?: string;
}

/** A query can use the index of only one filter. It scans at most this many of that filter's events to apply the others. */
export const EVENTS_PER_SEARCH = 10_000;

/** Newest first. */
export async function pageOfEvents(db: D1Database, filter: EventFilter, size: number): Promise<Page<EventRow>> {
  // "g" sorts after every id.
  const { uid, orgId, by, type, before = "g" } = filter;
  const [indexed = sql`1`, ...others] = [
    uid && sql`uid = ${uid}`,
    orgId && sql`org_id = ${orgId}`,
    by && sql`actor = ${by}`,
    type && sql`type = ${type}`,
  ].flatMap((condition) => condition || []);
  const scanned = sql`FROM events WHERE id < ${before} AND ${indexed} ORDER BY id DESC`;
  const matches = others.reduce((list, next) => sql`${list} AND ${next}`, sql`1`);
  const source =
    others.length > 0 ? sql`FROM (SELECT * ${scanned} LIMIT ${EVENTS_PER_SEARCH}) WHERE ${matches}` : scanned;
  const query = sql<EventRow>`SELECT id, type, reason, uid, ip, address_digest AS addressDigest, org_id AS orgId, detail,
    actor AS "by", count, at ${source} LIMIT ${size + 1}`;
  const found = page(await all(db, query), size, ({ id }) => id);
  if (found.cursor || others.length === 0) return found;
  return { ...found, ...(await cursorAfterScan(db, sql`SELECT id AS last ${scanned}`, EVENTS_PER_SEARCH)) };
}

export function serializeEvent({ type, reason, orgId, detail, at, ip, count }: EventRow): Event {
  const optional = { reason: reason ?? undefined, org: orgId ?? undefined, detail: detail ?? undefined };
  return { type, ...optional, at: toIsoTime(at), ip, count };
}
