/** Writing the event log, and the daily counts that commit with it. */

import { v7 as uuidv7 } from "uuid";
import type { EventType } from "../../../protocol/names.ts";
import type { Statement } from "./database.ts";
import { listOf, onlyOnce, sql } from "./database.ts";

export interface NewEvent {
  type: EventType;
  reason?: string;
  uid?: string;
  ip?: string | null;
  /** A keyed digest of an email address that no user has. The text itself is not stored: it may be a mistyped password. */
  addressDigest?: string;
  orgId?: string;
  detail?: string;
  /** See `Actor.by`. */
  by?: string;
}

const MERGE_WINDOW_MS = 15 * 60_000;

export function insertEvent({ type, reason, uid, ip, addressDigest, orgId, detail, by }: NewEvent): Statement {
  return onlyOnce(sql`INSERT INTO events (id, uid, type, reason, ip, address_digest, org_id, detail, actor, at)
    VALUES (${uuidv7()}, ${uid}, ${type}, ${reason}, ${ip}, ${addressDigest}, ${orgId}, ${detail}, ${by}, ${Date.now()})`);
}

/** For events that anyone can cause. Identical events from one `source` within 15 minutes share one row with a count. */
export function upsertMergedEvent(
  { type, reason, uid, ip, addressDigest, detail }: NewEvent,
  source: string,
): Statement {
  // The email address is not part of the bucket, since an attacker can make up any number. The row keeps the first.
  const bucket = [type, reason, uid, source, Math.floor(Date.now() / MERGE_WINDOW_MS)].join(" ");
  // The WHERE clause skips the event if its user has just been deleted.
  return sql`INSERT INTO events (id, uid, type, reason, ip, address_digest, detail, bucket, at)
    SELECT ${uuidv7()}, ${uid}, ${type}, ${reason}, ${ip}, ${addressDigest}, ${detail}, ${bucket}, ${Date.now()}
    WHERE ${uid} IS NULL OR EXISTS (SELECT 1 FROM users WHERE uid = ${uid})
    ON CONFLICT (bucket) WHERE bucket IS NOT NULL DO UPDATE SET count = count + 1`;
}

/**
 * Keeps the events in which someone else acted on these users, without the uid. Otherwise an operator could hide what
 * they did by deleting the account.
 */
export function detachEvents(uids: string[]): Statement {
  return sql`UPDATE events SET uid = NULL WHERE uid IN ${listOf(uids)} AND +actor IS NOT NULL`;
}

export function deleteEventsByEmailDigest(digests: string[]): Statement {
  return sql`DELETE FROM events WHERE address_digest IN ${listOf(digests)}`;
}

/** A UUIDv7 starts with its timestamp, so the events before a given time are a range of the primary key. */
export function eventIdAt(ms: number): string {
  return uuidv7({ msecs: Math.max(ms, 0) }).slice(0, 13);
}

export function pruneEvents(before: number, limit: number): Statement {
  return sql`DELETE FROM events WHERE id IN
    (SELECT id FROM events WHERE id < ${eventIdAt(before)} LIMIT ${limit})`;
}

export type CountedType = "register" | "login" | "login_failed";

export function toIsoDay(ms: number): string {
  return new Date(ms).toISOString().slice(0, 10);
}

/** Commits with the event that it counts, so that the console's overview need not read the event log. */
export function countToday(type: CountedType, kind = ""): Statement {
  return sql`INSERT INTO daily_counts (day, type, kind, count) VALUES (${toIsoDay(Date.now())}, ${type}, ${kind}, 1)
    ON CONFLICT DO UPDATE SET count = count + 1`;
}
