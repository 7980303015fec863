import { v7 as uuidv7 } from "uuid";
import type { EventType } from "../../../protocol/names.ts";
import { all, listOf, onlyOnce, type Page, page, type Statement, sql, stopAfter } from "./database.ts";

export interface NewEvent {
  type: EventType;
  reason?: string;
  uid?: string;
  ip?: string | null;
  /** A keyed digest of an address that no user has. The address itself may be a mistyped password. */
  addressDigest?: string;
  orgId?: string;
  detail?: string;
  /** As an `Actor` has it. */
  by?: string;
}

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

const COALESCE_MS = 15 * 60_000;

export function insertEvent({ type, reason, uid, ip, addressDigest, orgId, detail, by }: NewEvent): Statement {
  return onlyOnce(sql`INSERT INTO events (id, uid, type, reason, ip, address_digest, org_id, detail, actor, at)
    VALUES (${uuidv7()}, ${uid}, ${type}, ${reason}, ${ip}, ${addressDigest}, ${orgId}, ${detail}, ${by}, ${Date.now()})`);
}

/** Many events in one statement: the free plan allows a request fifty. */
export function insertEvents(events: Pick<NewEvent, "type" | "reason" | "uid" | "orgId" | "by">[]): Statement {
  const rows = events.map(({ uid, type, reason, orgId, by }) => [uuidv7(), uid, type, reason, orgId, by]);
  return sql`INSERT INTO events (id, uid, type, reason, org_id, actor, at)
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5, ${Date.now()}
    FROM json_each(${JSON.stringify(rows)})`;
}

/** For events that anyone can cause: like ones from one network share a row for a quarter of an hour. */
export function upsertMergedEvent(
  { type, reason, uid, ip, addressDigest, detail }: NewEvent,
  network: string,
): Statement {
  // The address is no part of it, since anyone can make up more of those. The row keeps the first.
  const bucket = [type, reason, uid, network, Math.floor(Date.now() / COALESCE_MS)].join(" ");
  // A user who was deleted a moment ago gets no event.
  return sql`INSERT INTO events (id, uid, type, reason, ip, address_digest, detail, bucket, at)
    SELECT ${uuidv7()}, ${uid}, ${type}, ${reason}, ${ip}, ${addressDigest}, ${detail}, ${bucket}, ${Date.now()}
    WHERE ${uid} IS NULL OR EXISTS (SELECT 1 FROM users WHERE uid = ${uid})
    ON CONFLICT (bucket) WHERE bucket IS NOT NULL DO UPDATE SET count = count + 1`;
}

export interface EventFilter {
  uid?: string;
  orgId?: string;
  by?: string;
  type?: EventType;
  /** The id of the last event already seen. */
  before?: string;
}

/** Only one filter has its index. Of that one's events, a request reads so many to test the others. */
export const EVENTS_PER_SEARCH = 10_000;

/** Newest first. */
export async function pageOfEvents(db: D1Database, filter: EventFilter, size: number): Promise<Page<EventRow>> {
  // "g" sorts after every id.
  const { uid, orgId, by, type, before = "g" } = filter;
  const [narrowest = sql`1`, ...others] = [
    uid && sql`uid = ${uid}`,
    orgId && sql`org_id = ${orgId}`,
    by && sql`actor = ${by}`,
    type && sql`type = ${type}`,
  ].flatMap((condition) => condition || []);
  const inTurn = sql`FROM events WHERE id < ${before} AND ${narrowest} ORDER BY id DESC`;
  const fitting = others.reduce((list, next) => sql`${list} AND ${next}`, sql`1`);
  const source =
    others.length > 0 ? sql`FROM (SELECT * ${inTurn} LIMIT ${EVENTS_PER_SEARCH}) WHERE ${fitting}` : inTurn;
  const query = sql<EventRow>`SELECT id, type, reason, uid, ip, address_digest AS addressDigest, org_id AS orgId, detail,
    actor AS "by", count, at ${source} LIMIT ${size + 1}`;
  const found = page(await all(db, query), size, ({ id }) => id);
  if (found.cursor || others.length === 0) return found;
  return { ...found, ...(await stopAfter(db, sql`SELECT id AS last ${inTurn}`, EVENTS_PER_SEARCH)) };
}

/** What others did to these users stays on record, without them. An operator could otherwise hide it with the account. */
export function detachEvents(uids: string[]): Statement {
  return sql`UPDATE events SET uid = NULL WHERE uid IN ${listOf(uids)} AND +actor IS NOT NULL`;
}

export function deleteEventsOfAddresses(addressDigests: string[]): Statement {
  return sql`DELETE FROM events WHERE address_digest IN ${listOf(addressDigests)}`;
}

/** A uuidv7 starts with its time, so the events before a moment are a range of the primary key. */
export function eventIdAt(ms: number): string {
  return uuidv7({ msecs: Math.max(ms, 0) }).slice(0, 13);
}

export function pruneEvents(before: number, limit: number): Statement {
  return sql`DELETE FROM events WHERE id IN
    (SELECT id FROM events WHERE id < ${eventIdAt(before)} LIMIT ${limit})`;
}
