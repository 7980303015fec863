/** Opens the files named on the command line, and detects each file's table. */
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../shared/errors.ts";
import { detectTable, matchTables, missingColumnsError, SOURCES, type SourceName } from "../sources/index.ts";
import type { Table } from "../sources/source.ts";
import { csvRows, firstRowAbove, type Layout, possibleHeaders } from "./csv.ts";
import { isJson, jsonRows } from "./json.ts";
import type { FoundRow } from "./row.ts";
import { openText, peek, type Text } from "./text.ts";

const IS_EXPORT = /\.(?:csv|tsv|jsonl?|ndjson)(?:\.gz)?$/i;
/** JSON omits a user's empty fields, so a single row does not show all columns. */
const SAMPLE_ROWS = 500;

export interface OpenFile {
  table: Table;
  columns: string[];
  rows: AsyncIterable<FoundRow>;
}

/** Expands each folder to the export files in it. */
export function listFiles(paths: string[], say: (line: string) => void): string[] {
  const files = paths.flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw new CliError(`There is no file ${path}.`);
    if (!stats.isDirectory()) return [path];
    const names = readdirSync(path).filter((name) => !name.startsWith("."));
    for (const name of names) if (!IS_EXPORT.test(name)) say(`${join(path, name)} is not read: it is not CSV or JSON.`);
    return names
      .filter((name) => IS_EXPORT.test(name))
      .sort(new Intl.Collator("en", { numeric: true }).compare)
      .map((name) => join(path, name));
  });
  return [...new Set(files)];
}

/** Returns `undefined` for a JSON file with no rows, since its table cannot be detected. */
export async function openFile(file: string, source: SourceName): Promise<OpenFile | undefined> {
  const text = await openText(file);
  if (!text.head.trim()) {
    throw new CliError(`${file} is empty. Did the export fail? If its table has no rows, leave the file out.`);
  }
  if (!isJson(text)) return openCsv(file, text, source);
  const [first, rows] = await peek(jsonRows(file, text), SAMPLE_ROWS, () => 1);
  const columns = [...new Set(first.flatMap(({ row }) => [...row.keys()]))];
  return first.length > 0 ? { table: detectTable(file, columns, source), columns, rows } : undefined;
}

function openCsv(file: string, text: Text, source: SourceName): OpenFile {
  const layouts = possibleHeaders(text).map(orHeaderless);
  const layout = layouts.find(({ columns }) => matchTables(columns).length > 0);
  if (!layout && /^\s*[^\s[{].*\n\s*[[{]/.test(text.head)) {
    throw new CliError(`${file} has a comment or other text before its JSON. Remove it.`);
  }
  if (!layout) throw missingColumnsError(file, source);
  const table = detectTable(file, layout.columns, source);
  const above = firstRowAbove(text, layout);
  if (above && layout.hasHeader) {
    throw new CliError(
      `${file}:${above} is a row above the header, perhaps from sorting. Move line ${layout.line} to the top.`,
    );
  }
  const rows = csvRows(file, text, { ...layout, line: above ?? layout.line });
  return { table, columns: layout.columns, rows: table.unescapeCell ? unescapeRows(rows, table.unescapeCell) : rows };
}

function orHeaderless(layout: Layout): Layout {
  const tables = Object.values(SOURCES).flat();
  const columns = tables.map((table) => table.inferColumns?.(layout.columns)).find(Boolean);
  return columns ? { ...layout, columns, hasHeader: false } : layout;
}

async function* unescapeRows(
  rows: AsyncIterable<FoundRow>,
  unguard: (cell: string) => string,
): AsyncIterable<FoundRow> {
  for await (const found of rows) {
    const cells = [...found.row].map(([key, cell]) => [key, typeof cell === "string" ? unguard(cell) : cell] as const);
    yield { ...found, row: new Map(cells) };
  }
}
