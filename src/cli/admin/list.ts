import { Misuse } from "../shared/failure.ts";
import { type Cell, printable, printJson, printTable } from "../shared/print.ts";
import type { Query } from "./api.ts";

const LARGEST_PAGE = 100;

export const ADMIN_OPTIONS = {
  url: { type: "string" },
  json: { type: "boolean" },
  limit: { type: "string" },
  cursor: { type: "string" },
} as const;

export interface Options {
  url?: string;
  json?: boolean;
  limit?: string;
  cursor?: string;
  yes?: boolean;
}

export interface Listing<Name extends string, Row> {
  name: Name;
  /** What people call the rows, if not `name`. */
  noun?: string;
  fetchPage(query: Query): Promise<Record<Name, Row[]> & { cursor: string | null }>;
  columns: Record<string, (row: Row) => Cell>;
}

export async function printList<Name extends string, Row>(
  listing: Listing<Name, Row>,
  options: Options,
): Promise<void> {
  const { rows, cursor } = await readList(listing, options);
  if (options.json) return printJson({ [listing.name]: rows, cursor: cursor ?? null });
  printRows(listing, rows);
  if (cursor) console.error(`There are more. Raise --limit, or go on with --cursor=${printable(cursor)}`);
}

/** Reads as many pages as `--limit` takes, and gives them as one. */
export async function readList<Name extends string, Row>(
  { name, fetchPage }: Listing<Name, Row>,
  { limit = "50", cursor }: Options,
): Promise<{ rows: Row[]; cursor?: string }> {
  if (!/^[1-9]\d*$/.test(limit)) throw new Misuse(`--limit takes a whole number from 1 up, not "${limit}".`);
  const rows: Row[] = [];
  do {
    const page = await fetchPage({ cursor, limit: String(Math.min(Number(limit) - rows.length, LARGEST_PAGE)) });
    rows.push(...page[name]);
    cursor = page.cursor ?? undefined;
  } while (cursor && rows.length < Number(limit));
  return { rows, cursor };
}

export function printRows<Name extends string, Row>({ name, noun, columns }: Listing<Name, Row>, rows: Row[]): void {
  if (rows.length === 0) console.log(`No ${noun ?? name}.`);
  else printTable([Object.keys(columns), ...rows.map((row) => Object.values(columns).map((cell) => cell(row)))]);
}
