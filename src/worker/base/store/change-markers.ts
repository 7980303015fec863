/** A mark says that a change to a user is under way. Each change has its own, so an intruder's cannot spoil the owner's. */
import { v7 as uuidv7 } from "uuid";
import { listOf, onlyOnce, precondition, type Statement, sql } from "./database.ts";

/** Long enough to reach the tokens and to commit. It is also how long a change that died keeps checks on D1. */
export const MARK_MS = 60_000;
/** D1's own clock judges a mark, for the change and for the tokens alike, so no delay or skew can come between them. */
const NOW = sql`CAST(unixepoch('subsec') * 1000 AS INTEGER)`;

export interface Mark {
  uids: string[];
  id: string;
  madeAt: number;
}

export function newMark(uids: string[]): Mark {
  return { uids: [...new Set(uids)], id: uuidv7(), madeAt: Date.now() };
}

export function insertMark({ uids, id }: Mark): Statement {
  return onlyOnce(sql`INSERT OR IGNORE INTO marks (uid, change_id, expires_at)
    SELECT value, ${id}, ${NOW} + ${MARK_MS} FROM ${listOf(uids)}`);
}

export function hasMark(uid: string): Statement {
  return sql`EXISTS (SELECT 1 FROM marks WHERE uid = ${uid} AND expires_at > ${NOW})`;
}

/** Aborts the batch if the mark has run out: a token may have made a new copy since. */
export function spendMark(mark: Mark): Statement[] {
  return [sql`${deleteMark(mark)} AND expires_at > ${NOW}`, precondition(sql`changes() = ${mark.uids.length}`)];
}

export function deleteMark({ uids, id }: Mark): Statement {
  return sql`DELETE FROM marks WHERE uid IN ${listOf(uids)} AND change_id = ${id}`;
}

/** Only a change that died leaves one, so the table is too small to need an index. */
export function pruneMarks(): Statement {
  return sql`DELETE FROM marks WHERE expires_at < ${NOW}`;
}
