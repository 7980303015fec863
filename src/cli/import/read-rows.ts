/** Reads all files completely before anything is sent, so that a broken file or a missing secret imports nothing. */
import { canonicalEmail } from "../../protocol/email.ts";
import { CliError } from "../shared/errors.ts";
import { printable } from "../shared/print.ts";
import { openFile } from "./read/file.ts";
import { BadRow, columnKey, type FoundRow, text } from "./read/row.ts";
import { SOURCES, type SourceName } from "./sources/index.ts";
import type { Environment, Table, UserData } from "./sources/source.ts";
import type { Spool } from "./spool.ts";

export interface RowLocation {
  file: string;
  line: number;
  /** The row's number, if many rows share one line. */
  number?: number;
}

/** One row of one file, converted to Splitkey's fields. */
export interface ParsedRow extends RowLocation {
  /** The row's index in the spool. */
  order: number;
  role: Table["role"];
  ids: string[];
  /** The email address in canonical form. */
  email?: string;
  data: UserData;
  /** Why the row is left out. */
  problem?: string;
}

export interface ReadOptions {
  source: SourceName;
  env: Environment;
  say(line: string): void;
  /** Called for each row. */
  onRow(part: ParsedRow): void;
}

export function lookupKeys({ ids, email }: ParsedRow): string[] {
  return [...ids.map((id) => `id ${id}`), ...(email ? [`email ${email}`] : [])];
}

export function formatLocation({ file, line, number }: RowLocation): string {
  return `${file}:${line}${number ? ` (row ${number})` : ""}`;
}

export async function readAllRows(
  files: string[],
  spool: Spool<ParsedRow>,
  { source, env, say, onRow }: ReadOptions,
): Promise<void> {
  const tables = new Set<Table>();
  const others = new Map<string, number>();
  let hasUsers = false;
  let single: string | undefined;

  for (const file of files) {
    const opened = await openFile(file, source);
    if (!opened) {
      say(`${file} has no rows.`);
      continue;
    }
    const { table, columns, rows } = opened;
    tables.add(table);
    const known = table.knownColumns?.map(columnKey);
    const unread = columns.filter((column) => column.trim() && known?.includes(columnKey(column)) === false);
    if (unread.length > 0) say(`${file}: these columns are not read: ${unread.join(", ")}.`);

    for await (const found of rows) {
      const parsed: ParsedRow = {
        file,
        line: found.line,
        number: found.number,
        order: spool.size(),
        role: table.role,
        ids: [],
        data: {},
      };
      const other = parseRow(parsed, found, table, env);
      if (other) {
        others.set(other, (others.get(other) ?? 0) + 1);
        continue;
      }
      const value = table.uniformColumn && text(found.row, table.uniformColumn.column);
      single ??= value;
      if (table.uniformColumn && value && value !== single) {
        throw new CliError(
          printable(
            `The files mix the ${table.uniformColumn.column}s ${single} and ${value}. ${table.uniformColumn.fix}`,
          ),
        );
      }
      hasUsers ||= table.role !== "extra";
      spool.add(parsed);
      onRow(parsed);
    }
  }

  for (const [what, count] of others) say(`Rows of ${what} are not users, and are skipped: ${count}.`);
  if (!hasUsers) throw new CliError("No users were found. Is the export empty, or is its file of users missing?");
  for (const { name, requiredBecause, lostWithout } of SOURCES[source].filter((table) => !tables.has(table))) {
    if (requiredBecause) throw new CliError(`Give the ${name} table too. ${requiredBecause}`);
    if (lostWithout) say(`Without a file for "${name}", ${lostWithout}.`);
  }
}

/** Fills `parsed` from the row. If the row is not about a user, returns the kind of row instead. */
function parseRow(parsed: ParsedRow, { row, problem }: FoundRow, table: Table, env: Environment): string | undefined {
  try {
    const other = table.otherRowKind?.(row);
    if (other) return other;
    // Read the ids even from a damaged row, so that its user is not imported without that row's data.
    parsed.ids = [...new Set(table.ids(row).filter((id) => id !== undefined))];
    if (!problem) parsed.data = table.read(row, env);
    parsed.email = canonicalEmail(parsed.data.email ?? "");
  } catch (error) {
    if (error instanceof CliError) throw new CliError(`${formatLocation(parsed)}: ${error.message}`);
    if (!(error instanceof BadRow)) throw error;
    parsed.problem = error.message;
  }
  parsed.problem = problem ?? parsed.problem;
  return undefined;
}
