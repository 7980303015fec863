/** Reads all files completely before anything is sent, so that a broken file or a missing secret imports nothing. */
import { canonicalEmail } from "../../protocol/email.ts";
import { Failure } from "../shared/failure.ts";
import { printable } from "../shared/print.ts";
import { openFile } from "./read/file.ts";
import { BadRow, columnKey, type FoundRow, text } from "./read/row.ts";
import { SOURCES, type SourceName } from "./sources/index.ts";
import type { Environment, Facts, Table } from "./sources/source.ts";
import type { Spool } from "./spool.ts";

export interface Place {
  file: string;
  line: number;
  /** The row's number, if many rows share one line. */
  number?: number;
}

/** One row of one file, converted to Splitkey's fields. */
export interface Part extends Place {
  /** The row's index in the spool. */
  order: number;
  role: Table["role"];
  ids: string[];
  /** The email address in canonical form. */
  address?: string;
  facts: Facts;
  /** Why the row is left out. */
  problem?: string;
}

export interface Reading {
  source: SourceName;
  env: Environment;
  say(line: string): void;
  /** Called for each row. */
  onPart(part: Part): void;
}

export function keysOf({ ids, address }: Part): string[] {
  return [...ids.map((id) => `id ${id}`), ...(address ? [`address ${address}`] : [])];
}

export function showPlace({ file, line, number }: Place): string {
  return `${file}:${line}${number ? ` (row ${number})` : ""}`;
}

export async function gather(
  files: string[],
  spool: Spool<Part>,
  { source, env, say, onPart }: Reading,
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
    const known = table.knows?.map(columnKey);
    const unread = columns.filter((column) => column.trim() && known?.includes(columnKey(column)) === false);
    if (unread.length > 0) say(`${file}: these columns are not read: ${unread.join(", ")}.`);

    for await (const found of rows) {
      const part: Part = {
        file,
        line: found.line,
        number: found.number,
        order: spool.size(),
        role: table.role,
        ids: [],
        facts: {},
      };
      const other = fill(part, found, table, env);
      if (other) {
        others.set(other, (others.get(other) ?? 0) + 1);
        continue;
      }
      const value = table.single && text(found.row, table.single.column);
      single ??= value;
      if (table.single && value && value !== single) {
        throw new Failure(
          printable(`The files mix the ${table.single.column}s ${single} and ${value}. ${table.single.cure}`),
        );
      }
      hasUsers ||= table.role !== "extra";
      spool.add(part);
      onPart(part);
    }
  }

  for (const [what, count] of others) say(`Rows of ${what} are not users, and are skipped: ${count}.`);
  if (!hasUsers) throw new Failure("No users were found. Is the export empty, or is its file of users missing?");
  for (const { name, required, missed } of SOURCES[source].filter((table) => !tables.has(table))) {
    if (required) throw new Failure(`Give the ${name} table too. ${required}`);
    if (missed) say(`Without a file for "${name}", ${missed}.`);
  }
}

/** Fills `parsed` from the row. If the row is not about a user, returns the kind of row instead. */
function fill(parsed: Part, { row, problem }: FoundRow, table: Table, env: Environment): string | undefined {
  try {
    const other = table.other?.(row);
    if (other) return other;
    // Read the ids even from a damaged row, so that its user is not imported without that row's data.
    parsed.ids = [...new Set(table.ids(row).filter((id) => id !== undefined))];
    if (!problem) parsed.facts = table.read(row, env);
    parsed.address = canonicalEmail(parsed.facts.email ?? "");
  } catch (error) {
    if (error instanceof Failure) throw new Failure(`${showPlace(parsed)}: ${error.message}`);
    if (!(error instanceof BadRow)) throw error;
    parsed.problem = error.message;
  }
  parsed.problem = problem ?? parsed.problem;
  return undefined;
}
