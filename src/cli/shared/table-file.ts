/** Files of rows that a person may open in a spreadsheet, and that `splitkey import` reads back. */
import { fchmodSync, fstatSync, openSync } from "node:fs";
import { CliError } from "./errors.ts";
import { type Cell, printable } from "./print.ts";

export type Format = "csv" | "jsonl";

/** How databases write an empty cell. The match is case-sensitive, because `Null` is a surname. */
export const NULL_WORD = /^\s*(?:null|NULL|\\N)\s*$/;
/** Cells that a spreadsheet would run as a formula, and cells that the import would not read back unchanged. */
const NEEDS_APOSTROPHE = /^(?:[=+\-@\t\r＝＋－＠]|'|(?:null|NULL|\\N)$)/;

export function formatOf(file: string): Format {
  return /\.(?:jsonl?|ndjson)$/i.test(file) ? "jsonl" : "csv";
}

export function headerLine(format: Format, columns: string[]): string {
  return format === "csv" ? `${columns.join(",")}\n` : "";
}

export function rowLine(format: Format, row: Record<string, Cell>): string {
  return `${format === "csv" ? Object.values(row).map(csvCell).join(",") : printable(JSON.stringify(row))}\n`;
}

function csvCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = NEEDS_APOSTROPHE.test(cell) ? `'${cell}` : cell;
  // A spreadsheet may also split at a semicolon or a tab.
  return /[",;|\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Removes the apostrophe that `rowLine` added, but not the one in a name such as `'t Hart`. */
export function unescapeCell(text: string): string {
  return text.startsWith("'") && NEEDS_APOSTROPHE.test(text.slice(1)) ? text.slice(1) : text;
}

/** Opens a file that only its owner can read. An existing file is overwritten. */
export function openPrivate(file: string): number {
  try {
    const descriptor = openSync(file, "w", 0o600);
    if (fstatSync(descriptor).isFile()) fchmodSync(descriptor, 0o600);
    return descriptor;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new CliError(`Could not write ${file} (${code}).`);
  }
}
