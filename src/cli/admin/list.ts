import { UsageError } from "../shared/errors.ts";
import { type Cell, printable, printJson, printTable } from "../shared/print.ts";

const MAX_PAGE_SIZE = 100;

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

export interface Paging {
  cursor?: string;
  limit?: number;
}

/** Describes a paged list: how to fetch it, and how to print it. */
export interface Listing<Name extends string, Row> {
  /** The field that holds the rows, both in the API's reply and in the output of `--json`. */
  name: Name;
  /** The word for the rows in messages. Defaults to `name`. */
  noun?: string;
  fetchPage(paging: Paging): Promise<Record<Name, Row[]> & { cursor: string | null }>;
  columns: Record<string, (row: Row) => Cell>;
}

export async function printList<Name extends string, Row>(
  listing: Listing<Name, Row>,
  options: Options,
): Promise<void> {
  const { rows, cursor } = await readList(listing, options);
  if (options.json) return printJson({ [listing.name]: rows, cursor: cursor ?? null });
  printRows(listing, rows);
  if (cursor) console.error(`There are more results. Raise --limit, or continue with --cursor=${printable(cursor)}`);
}

/** Fetches pages until it has `--limit` rows or the list ends. */
export async function readList<Name extends string, Row>(
  { name, fetchPage }: Listing<Name, Row>,
  { limit = "50", cursor }: Options,
): Promise<{ rows: Row[]; cursor?: string }> {
  if (!/^[1-9]\d*$/.test(limit)) throw new UsageError(`--limit takes a whole number of at least 1, not "${limit}".`);
  const rows: Row[] = [];
  do {
    const page = await fetchPage({ cursor, limit: Math.min(Number(limit) - rows.length, MAX_PAGE_SIZE) });
    rows.push(...page[name]);
    cursor = page.cursor ?? undefined;
  } while (cursor && rows.length < Number(limit));
  return { rows, cursor };
}

export function printRows<Name extends string, Row>({ name, noun, columns }: Listing<Name, Row>, rows: Row[]): void {
  if (rows.length === 0) console.log(`No ${noun ?? name}.`);
  else printTable([Object.keys(columns), ...rows.map((row) => Object.values(columns).map((cell) => cell(row)))]);
}
