/** Reads pages of the event log. */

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
  /** Return only events older than the event with this id. */
  before?: string;
}

/**
 * A query can use the index of only one filter. To apply the other filters, it scans at most this many events from that
 * index.
 */
export const EVENTS_PER_SEARCH = 10_000;

/** Returns the newest events first. If the scan limit is reached before the page is full, the page is `incomplete`. */
export async function readEventPage(db: D1Database, filter: EventFilter, size: number): Promise<Page<EventRow>> {
  // Ids are hexadecimal, so "g" sorts after every id.
  const { uid, orgId, by, type, before = "g" } = filter;
  const [indexedFilter = sql`1`, ...otherFilters] = [
    uid && sql`uid = ${uid}`,
    orgId && sql`org_id = ${orgId}`,
    by && sql`actor = ${by}`,
    type && sql`type = ${type}`,
  ].flatMap((condition) => condition || []);
  const indexScan = sql`FROM events WHERE id < ${before} AND ${indexedFilter} ORDER BY id DESC`;
  const matchesOtherFilters = otherFilters.reduce((list, next) => sql`${list} AND ${next}`, sql`1`);
  const source =
    otherFilters.length > 0
      ? sql`FROM (SELECT * ${indexScan} LIMIT ${EVENTS_PER_SEARCH}) WHERE ${matchesOtherFilters}`
      : indexScan;
  const query = sql<EventRow>`SELECT id, type, reason, uid, ip, address_digest AS addressDigest, org_id AS orgId, detail,
    actor AS "by", count, at ${source} LIMIT ${size + 1}`;
  const result = page(await all(db, query), size, ({ id }) => id);
  if (result.cursor || otherFilters.length === 0) return result;
  return { ...result, ...(await cursorAfterScan(db, sql`SELECT id AS last ${indexScan}`, EVENTS_PER_SEARCH)) };
}

export function serializeEvent({ type, reason, orgId, detail, at, ip, count }: EventRow): Event {
  return {
    type,
    reason: reason ?? undefined,
    org: orgId ?? undefined,
    detail: detail ?? undefined,
    at: toIsoTime(at),
    ip,
    count,
  };
}
