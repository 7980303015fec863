import { CliError } from "../../shared/errors.ts";
import { columnKey } from "../read/row.ts";
import { auth0 } from "./auth0.ts";
import { betterAuth } from "./better-auth.ts";
import { clerk } from "./clerk.ts";
import { csv } from "./csv.ts";
import { devise } from "./devise.ts";
import { django } from "./django.ts";
import { firebase } from "./firebase.ts";
import { keycloak } from "./keycloak.ts";
import { laravel } from "./laravel.ts";
import type { Table } from "./source.ts";
import { supabase } from "./supabase.ts";

/** If two sources match a file equally well, the earlier one is preferred. */
export const SOURCES = {
  csv,
  "better-auth": betterAuth,
  supabase,
  clerk,
  auth0,
  firebase,
  keycloak,
  laravel,
  django,
  devise,
};
export type SourceName = keyof typeof SOURCES;

interface Match {
  source: string;
  table: Table;
  typicalColumns: string[];
}

/** The tables that match these columns, best match first. */
export function matchTables(columns: string[]): Match[] {
  const keys = new Set(columns.map(columnKey));
  const isThere = (column: string) => keys.has(columnKey(column));
  return Object.entries(SOURCES)
    .flatMap(([source, tables]) =>
      tables.map((table) => ({ source, table, typicalColumns: table.typicalColumns.filter(isThere) })),
    )
    .filter(({ table }) => table.requiredColumns.every(isThere))
    .sort((one, other) => other.typicalColumns.length - one.typicalColumns.length);
}

/** Rejects a file that matches another source better than the chosen one, because its passwords would be ignored. */
export function detectTable(file: string, columns: string[], source: SourceName): Table {
  const all = matchTables(columns);
  const [best, own] = [all[0], all.find((fit) => fit.source === source)];
  if (own && own.typicalColumns.length === best?.typicalColumns.length) return own.table;
  if (own && best) {
    const guess = `${file} looks like an export of ${best.source}, by its ${best.typicalColumns.join(", ")}.`;
    throw new CliError(`${guess} Try --from ${best.source}. If it is not one, rename or remove those columns.`);
  }
  throw missingColumnsError(file, source, best?.source);
}

export function missingColumnsError(file: string, source: SourceName, likely?: string): CliError {
  const wanted = SOURCES[source]
    .map(({ name, requiredColumns }) => `${name} (${requiredColumns.join(", ")})`)
    .join(" or ");
  const guess = likely ? ` It looks like ${likely}: try --from ${likely}.` : "";
  return new CliError(`${file} lacks the columns that --from ${source} needs, those of ${wanted}.${guess}`);
}
