/** Joins the rows of each user, and rejects the users who cannot be imported. */
import { createDuplicateFilter } from "./duplicates.ts";
import { formatLocation, type ParsedRow, type RowLocation } from "./read-rows.ts";
import { combine } from "./sources/source.ts";
import type { Spool } from "./spool.ts";
import { type ImportOptions, reject, toUser, type UserResult } from "./user.ts";

/** A user to send, or a row that is left out. */
export interface Entry extends UserResult {
  location: RowLocation;
  email?: string;
  id?: string;
}

/**
 * An id or email address on more rows than this is a placeholder. Comparing all its rows pairwise would take too long.
 */
const MAX_RELATED_ROWS = 100;

/** Yields the users in file order, and then the rows that belong to no user. */
export function* joinUsers(spool: Spool<ParsedRow>, options: ImportOptions): Iterable<Entry> {
  const duplicates = createDuplicateFilter();
  try {
    for (const entry of joinRows(spool, options))
      yield { ...entry, ...duplicates.removeDuplicates(entry, entry.location) };
  } finally {
    duplicates.close();
  }
}

function* joinRows(spool: Spool<ParsedRow>, options: ImportOptions): Iterable<Entry> {
  const isTaken = new Uint8Array(spool.size());
  const findEmailOwner = createEmailOwnerLookup(spool);

  function buildUser(row: ParsedRow): UserResult {
    const related = findRelatedRows(spool, row);
    if (related.length > MAX_RELATED_ROWS) return reject(`over ${MAX_RELATED_ROWS} rows have its id`);
    const extras = related.filter(({ role }) => role !== row.role);
    for (const { order } of extras) isTaken[order] = 1;
    if (row.problem) return reject(row.problem);
    const damaged = extras.find(({ problem }) => problem);
    if (damaged) return reject(`${damaged.problem} (${formatLocation(damaged)})`);
    if (row.role === "extra") return reject("it belongs to a user who is in none of the files");
    if (!row.data.email) return reject("it has no email address");
    if (!row.email) return reject("it does not have a single valid email address");
    const owner = findEmailOwner(row);
    if (owner.order !== row.order) return reject(`the user at ${formatLocation(owner)} has the same email address`);
    const duplicate = related.find(({ role, email }) => role === row.role && email !== row.email);
    // If there are rows to join, it is impossible to know which user a password belongs to.
    if (duplicate && (duplicate.order < row.order || extras.length > 0)) {
      return reject(`the user at ${formatLocation(duplicate)} has the same id`);
    }
    const hashed = extras.find(({ data }) => data.password?.algorithm === "unusable");
    const data = extras.length > 0 ? combine(row.data, ...extras.map((extra) => extra.data)) : row.data;
    return toUser(row.data.email, data, hashed ? ` (${formatLocation(hashed)})` : "", options);
  }

  for (const isForUsers of [true, false]) {
    for (let order = 0; order < isTaken.length; order++) {
      const row = isTaken[order] ? undefined : spool.get(order);
      if (!row || (isForUsers && row.role !== "user")) continue;
      isTaken[order] = 1;
      const { file, line, number, email, ids } = row;
      yield { location: { file, line, number }, email, id: ids[0], ...buildUser(row) };
    }
  }
}

/** The other rows with one of this row's ids, in the order of the files. */
function findRelatedRows(spool: Spool<ParsedRow>, row: ParsedRow): ParsedRow[] {
  const found = new Map<number, ParsedRow>();
  for (const id of row.ids) {
    for (const each of spool.find(`id ${id}`, row.order)) {
      if (found.set(each.order, each).size > MAX_RELATED_ROWS) break;
    }
  }
  return [...found.values()].sort((one, other) => one.order - other.order);
}

/**
 * If several users have the same email address, the first who verified it gets it. Anyone could have entered it
 * unverified.
 */
function createEmailOwnerLookup(spool: Spool<ParsedRow>): (row: ParsedRow) => ParsedRow {
  const placeholderOwners = new Map<string | undefined, ParsedRow>();
  const isUser = (row: ParsedRow) =>
    row.role === "user" || !findRelatedRows(spool, row).some(({ role }) => role === "user");
  const isBefore = (one: ParsedRow, other: ParsedRow) =>
    !one.data.emailVerified === !other.data.emailVerified ? one.order < other.order : one.data.emailVerified;

  return (row) => {
    const known = placeholderOwners.get(row.email);
    if (known) return known;
    let [owner, count] = [row, 0];
    for (const each of spool.find(`email ${row.email}`, row.order)) {
      count++;
      if (isBefore(each, owner) && isUser(each)) owner = each;
    }
    if (count > MAX_RELATED_ROWS) placeholderOwners.set(row.email, owner);
    return owner;
  };
}
