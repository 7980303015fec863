import { pipeline, Readable } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { parse as parseAll } from "csv-parse/sync";
import { canonicalEmail } from "../../../protocol/email.ts";
import { CliError } from "../../shared/errors.ts";
import { NULL_WORD } from "../../shared/table-file.ts";
import { columnKey, type FoundRow } from "./row.ts";
import { countLineEnds, type Text } from "./text.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** How many lines to search for the header, which may follow a title. */
const HEADER_LINES = 30;
const MAX_RECORD_LENGTH = 1_000_000;
const LENIENT = { relax_quotes: true, relax_column_count: true, ltrim: true };

export interface Layout {
  delimiter: string;
  /** The line of the header or, if there is none, of the first row. */
  line: number;
  columns: string[];
  hasHeader: boolean;
}

/** Lists every way to read one of the first lines as a header: top line first, then most columns first. */
export function possibleHeaders({ head }: Text): Layout[] {
  return head.split("\n", HEADER_LINES).flatMap((text, index) => {
    const layouts = DELIMITERS.map((delimiter) => {
      const [columns = []] = parseAll(text, { ...LENIENT, delimiter, skip_records_with_error: true });
      return { delimiter, line: index + 1, columns, hasHeader: true };
    });
    return layouts.sort((one, other) => other.columns.length - one.columns.length);
  });
}

/**
 * Finds a data row above the header. A line is data, not a title, if it has an email address or is as wide as a row.
 */
export function firstRowAbove({ head }: Text, { delimiter, line, columns }: Layout): number | undefined {
  const index = head.split("\n", line - 1).findIndex((text) => {
    const cells = text.split(delimiter).map((cell) => cell.replaceAll('"', "").trim());
    return cells.some(canonicalEmail) || (cells.length >= columns.length && cells.filter(Boolean).length > 3);
  });
  return index < 0 ? undefined : index + 1;
}

export async function* csvRows(file: string, { chunks }: Text, layout: Layout): AsyncIterable<FoundRow> {
  const keys = layout.columns.map(columnKey);
  const duplicate = keys.find((key, index) => key && keys.indexOf(key) < index);
  if (duplicate) throw new CliError(`${file}:${layout.line} has two columns named ${duplicate}. Remove one.`);

  const parser = parse({
    ...LENIENT,
    delimiter: layout.delimiter,
    record_delimiter: "\n",
    max_record_size: MAX_RECORD_LENGTH,
    raw: true,
  });
  const input = Readable.from(fromLine(layout.line, chunks));
  const records: AsyncIterable<{ record: string[]; raw: string }> = pipeline(input, parser, () => {});
  let next = layout.line;
  try {
    for await (const { record: cells, raw } of records) {
      const line = next;
      next += 1 + cells.reduce((count, cell) => count + countLineEnds(cell), 0);
      if (cells.some((cell) => hasSwallowedRows(cell, raw))) {
        throw new CliError(`${file}:${line} opens a quote that is not closed.`);
      }
      // Concatenated files repeat their header.
      const isHeader = layout.hasHeader && layout.columns.every((column, index) => cells[index] === column);
      if (isHeader || cells.every((cell) => !cell.trim())) continue;
      const row = new Map<string, string | undefined>();
      for (const [index, key] of keys.entries()) row.set(key, NULL_WORD.test(cells[index] ?? "") ? "" : cells[index]);
      yield { row, line, problem: findCellCountProblem(cells, keys, layout) };
    }
  } catch (error) {
    // The parser's own message may quote a cell.
    if (!(error instanceof CsvError)) throw error;
    const where = `${file}, from line ${next} on,`;
    throw new CliError(`${where} has a quote that is not closed, or a row of over a megabyte. Is it cut short?`);
  }
}

/** After an unclosed quote, the parser reads on to the next quote, and keeps the opening quote in the cell. */
function hasSwallowedRows(cell: string, raw: string): boolean {
  return cell.startsWith('"') && cell.includes("\n") && !raw.includes(`"${cell.replaceAll('"', '""')}"`);
}

/** With too many or too few cells, values may be in the wrong columns, or a ban in the last column may be lost. */
function findCellCountProblem(cells: string[], keys: string[], { hasHeader }: Layout): string | undefined {
  const named = keys.findLastIndex(Boolean) + 1;
  const hasMore = hasHeader && cells.slice(keys.length).some((cell) => cell.trim());
  if (cells.length >= named && !hasMore) return undefined;
  const model = hasHeader ? "the header" : "a whole row";
  return `it has ${cells.length} ${cells.length === 1 ? "cell" : "cells"}, and ${model} has ${named}`;
}

/** Skips the lines before `first`. A title is not CSV, and may contain unbalanced quotes. */
async function* fromLine(first: number, chunks: AsyncIterable<string>): AsyncIterable<string> {
  let line = 1;
  for await (const chunk of chunks) {
    let start = 0;
    for (; line < first && chunk.includes("\n", start); line++) start = chunk.indexOf("\n", start) + 1;
    if (line === first) yield chunk.slice(start);
  }
}
