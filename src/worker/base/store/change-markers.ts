/**
 * A change marker is a row that says "a change to this user is in progress". While it exists, the user's tokens do not
 * cache what they read. Each change has its own marker, so an attacker's change cannot remove the owner's marker.
 */

import { v7 as uuidv7 } from "uuid";
import type { Statement } from "./database.ts";
import { listOf, onlyOnce, precondition, sql } from "./database.ts";

/** Long enough to reach the tokens and to commit. If the Worker dies in between, checks read D1 for this long. */
export const MARKER_MS = 60_000;
/** Both the change and the tokens compare a marker with D1's own clock, so clock skew between them does not matter. */
const NOW = sql`CAST(unixepoch('subsec') * 1000 AS INTEGER)`;

export interface ChangeMarker {
  uids: string[];
  id: string;
}

export function newMarker(uids: string[]): ChangeMarker {
  return { uids: [...new Set(uids)], id: uuidv7() };
}

export function insertMarker({ uids, id }: ChangeMarker): Statement {
  return onlyOnce(sql`INSERT OR IGNORE INTO marks (uid, change_id, expires_at)
    SELECT value, ${id}, ${NOW} + ${MARKER_MS} FROM ${listOf(uids)}`);
}

/** An SQL condition. */
export function hasMarker(uid: string): Statement {
  return sql`EXISTS (SELECT 1 FROM marks WHERE uid = ${uid} AND expires_at > ${NOW})`;
}

/** Deletes the marker. Aborts the batch if it has expired, because a token may have cached the old state since. */
export function consumeMarker(marker: ChangeMarker): Statement[] {
  return [
    sql`${deleteMarker(marker)} AND expires_at > ${NOW}`,
    precondition("marker_unexpired", sql`changes() = ${marker.uids.length}`),
  ];
}

export function deleteMarker({ uids, id }: ChangeMarker): Statement {
  return sql`DELETE FROM marks WHERE uid IN ${listOf(uids)} AND change_id = ${id}`;
}

/** Only an interrupted change leaves a marker behind, so the table is too small to need an index or a row limit. */
export function pruneMarkers(): Statement {
  return sql`DELETE FROM marks WHERE expires_at < ${NOW}`;
}
