/** Reads typed values from one row of an export, whether the row came from CSV or JSON. */
import { parseTime } from "./time.ts";

/** The keys come from `columnKey`. */
export type Row = ReadonlyMap<string, unknown>;

export interface FoundRow {
  row: Row;
  line: number;
  /** The row's number, if many rows share one line. */
  number?: number;
  /** Why the row's cells cannot be trusted. */
  problem?: string;
}

/** Leaves one row out. The message is the reason. */
export class BadRow extends Error {}

const TRUE = /^(?:t|true|y|yes|1|1\.0|wahr|vrai|verdadero)$/i;
const FALSE = /^(?:f|false|n|no|0|0\.0|falsch|faux|falso)$/i;
/** What a spreadsheet makes of a number: `1.08E+20`, `1,024` or `12.0`. */
const REFORMATTED = /^\d(?:[.,]\d+)?E\+\d+$|^\d{1,3}(?:[,.'\s]\d{3})+$|^\d+[.,]0+$/i;

const keys = new Map<string, string>();

/** `emailVerified`, `email_verified` and `Email Verified` are one column. `_id` is not `id`. */
export function columnKey(name: string): string {
  const key = keys.get(name) ?? name.toLowerCase().replace(/(?!^_)[^\p{L}\p{N}]/gu, "");
  if (keys.size < 1000) keys.set(name, key);
  return key;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function rowOf(object: Record<string, unknown>): Map<string, unknown> {
  return new Map(Object.entries(object).map(([name, value]) => [columnKey(name), value]));
}

export function has(row: Row, column: string): boolean {
  return row.has(columnKey(column));
}

export function text(row: Row, column: string): string | undefined {
  const value = row.get(columnKey(column)) ?? "";
  if (typeof value === "object") throw new BadRow(`${column} is a list or an object, and should be text`);
  return String(value).trim() || undefined;
}

/** Rejects an id that was rounded or reformatted, because it could now be another user's id. */
export function id(row: Row, column: string): string | undefined {
  const [value, typed] = [row.get(columnKey(column)), text(row, column)];
  if (typeof value === "number" ? Number.isSafeInteger(value) : !REFORMATTED.test(typed ?? "")) return typed;
  throw new BadRow(`${column} is the number ${typed}, rounded or reformatted. Export it again, as text`);
}

export function isFlag(value: string): boolean {
  return TRUE.test(value) || FALSE.test(value);
}

export function flag(row: Row, column: string): boolean | undefined {
  const value = text(row, column);
  if (value === undefined) return undefined;
  if (isFlag(value)) return TRUE.test(value);
  throw new BadRow(`${column} is ${describeValue(value)}, and should be true or false`);
}

/** Milliseconds since 1970. */
export function time(row: Row, column: string): number | undefined {
  const value = text(row, column);
  // MySQL's way to say "never".
  if (value === undefined || value.startsWith("0000-00-00")) return undefined;
  const parsed = parseTime(value);
  if (parsed !== undefined) return parsed;
  throw new BadRow(`${column} is ${describeValue(value)}, and should be a time such as 2024-01-15T10:30:00Z`);
}

/** Reads an object from a cell, which may hold it as JSON text. */
export function nested(row: Row, column: string): Row {
  const value = json(row, column) ?? {};
  if (isObject(value)) return rowOf(value);
  throw new BadRow(`${column} should be a JSON object`);
}

export function list(row: Row, column: string): unknown[] {
  return [json(row, column) ?? []].flat();
}

export function rows(row: Row, column: string): Row[] {
  const items = list(row, column);
  if (items.every(isObject)) return items.map(rowOf);
  throw new BadRow(`${column} should be a list of JSON objects`);
}

function json(row: Row, column: string): unknown {
  const value = row.get(columnKey(column));
  try {
    return typeof value === "string" ? JSON.parse(value.trim() || "null") : value;
  } catch {
    throw new BadRow(`${column} is not valid JSON`);
  }
}

/** If cells are in the wrong columns, this one may hold a secret. So only short or date-like values are shown. */
function describeValue(value: string): string {
  return value.length <= 7 || /^(?=.*[\s/.:-])[\d\W]*(?:[a-z]{1,4}[\d\W]+)?(?:[ap]m)?$/i.test(value.slice(0, 40))
    ? `"${value.slice(0, 40)}"`
    : "something else";
}
