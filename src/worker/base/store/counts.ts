/** Counts that are kept with the change that they count, so that the overview reads no user and no event. */
import { type Statement, sql } from "./database.ts";

export type CountedType = "register" | "login" | "login_failed";

export function dayOf(ms: number): string {
  return new Date(ms).toISOString().slice(0, 10);
}

export function countToday(type: CountedType, kind = ""): Statement {
  return sql`INSERT INTO daily_counts (day, type, kind, count) VALUES (${dayOf(Date.now())}, ${type}, ${kind}, 1)
    ON CONFLICT DO UPDATE SET count = count + 1`;
}

/** `write` adds users or deletes them. */
export function withUserCount(sign: 1 | -1, write: Statement): Statement[] {
  return [write, sql`UPDATE user_count SET count = count + ${sign} * changes() WHERE id = 1`];
}
