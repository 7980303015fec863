import { base64url } from "jose";
import type { Statement } from "../base/store/database.ts";
import { all, sql } from "../base/store/database.ts";

export interface Page<Row> {
  rows: Row[];
  cursor: string | null;
  /** The search stopped at its row limit, so the page may be short or empty and still have a cursor. */
  incomplete?: true;
}

/** Makes a page from a query that asked for `size + 1` rows. The extra row shows whether there is a next page. */
export function page<Row>(rows: Row[], size: number, cursorOf: (row: Row) => string): Page<Row> {
  const last = rows.length > size ? rows[size - 1] : undefined;
  return { rows: rows.slice(0, size), cursor: last ? cursorOf(last) : null };
}

/** The cursor for a search that has scanned the first `count` rows of `scanned`. It is null if there are no more. */
export async function cursorAfterScan(
  db: D1Database,
  scanned: Statement<{ last: string }>,
  count: number,
): Promise<Omit<Page<never>, "rows">> {
  const [row, next] = await all(db, sql<{ last: string }>`${scanned} LIMIT 2 OFFSET ${count - 1}`);
  return row && next ? { cursor: row.last, incomplete: true } : { cursor: null };
}

/** Encodes the cursor of a list that is sorted by text: the page's last value, in base64url so that it is safe in a URL. */
export function encodeCursor(lastValue: string): string {
  return base64url.encode(lastValue);
}

export function decodeCursor(cursor: string): string {
  return new TextDecoder().decode(base64url.decode(cursor));
}
