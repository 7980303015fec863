/**
 * An index cannot find part of a word, and a full-text table would break backups. So a search scans the users, newest
 * first. The scan is bounded, because D1 has a single thread, which also serves sign-ins.
 */
import { asciiDomain, canonicalEmail, normalizeText } from "../../../protocol/email.ts";
import { all, listOf, type Statement, sql } from "../../base/store/database.ts";
import { type FullUser, hasRole, usersWhere } from "../../base/store/users.ts";
import type { Page } from "../../http/paging.ts";
import { cursorAfterScan } from "../../http/paging.ts";

export const USERS_PER_SEARCH = 10_000;
/** `MAX_WORDS` and `MAX_LETTERS` keep a search within D1's limit of 100 bound parameters. */
const MAX_WORDS = 6;
const MAX_LETTERS = 24;

export interface Search {
  text: string;
  role?: string;
  /** The search continues with the uids below this one. Empty for the first page. */
  after: string;
  size: number;
}

/**
 * Exact matches on uid, email address, username or external id come first. Indexes find them, so the scan limit does
 * not apply to them.
 */
export async function searchUsers(db: D1Database, search: Search): Promise<Page<FullUser>> {
  const { text, role, after, size } = search;
  const withRole = role ? hasRole(role) : sql`1`;
  const exactMatches = text ? await usersWhere(db, sql`uid IN (${selectExactMatches(text)}) AND ${withRole}`) : [];
  const listedFirst = after ? [] : exactMatches;

  // Uids are hexadecimal, so "g" sorts after every uid.
  const index = role ? sql`INDEXED BY users_with_roles WHERE roles IS NOT NULL AND` : sql`WHERE`;
  const scan = sql`FROM users ${index} uid < ${after || "g"} ORDER BY uid DESC`;
  const remaining = Math.max(size - listedFirst.length, 0);
  const partialMatches = await all(
    db,
    sql<{
      uid: string;
    }>`SELECT uid FROM (SELECT uid, roles, ${searchableText(text)} AS text ${scan} LIMIT ${USERS_PER_SEARCH})
      WHERE ${withRole} AND ${containsAllWords(text)} AND uid NOT IN ${listOf(exactMatches.map(({ uid }) => uid))} LIMIT ${remaining + 1}`,
  );
  const uids = partialMatches.slice(0, remaining).map(({ uid }) => uid);
  const rows = [...listedFirst, ...(await usersWhere(db, sql`uid IN ${listOf(uids)} ORDER BY uid DESC`))];
  if (partialMatches.length > remaining) return { rows, cursor: uids.at(-1) ?? "g" };
  return { rows, ...(await cursorAfterScan(db, sql`SELECT uid AS last ${scan}`, USERS_PER_SEARCH)) };
}

function selectExactMatches(text: string): Statement {
  const normalized = normalizeText(text);
  return sql`SELECT ${normalized} UNION ALL SELECT uid FROM users WHERE email = ${canonicalEmail(text)}
    UNION ALL SELECT uid FROM users WHERE username = ${normalized}
    UNION ALL SELECT uid FROM users INDEXED BY users_imported
      WHERE has_old_hash IN (0, 1) AND ifnull(external_id, imported_as) = ${text.trim()}`;
}

/**
 * The user's searchable columns as one lower-case string. SQLite's `lower` handles only ASCII, so each non-ASCII letter
 * of the search text gets its own `replace`.
 */
function searchableText(text: string): Statement {
  const letters = [...new Set(normalizeText(text))].filter((letter) => letter > "~" && letter.toUpperCase() !== letter);
  return letters
    .slice(0, MAX_LETTERS)
    .reduce(
      (inner, letter) => sql`replace(${inner}, ${letter.toUpperCase()}, ${letter})`,
      sql`lower(email || ' ' || ifnull(name, '') || ' ' || ifnull(username, '') || ' ' || ifnull(external_id, ''))`,
    );
}

/** Matches the words in any order. Domains are stored as Punycode but typed in Unicode, so both forms are tried. */
function containsAllWords(text: string): Statement {
  const words = normalizeText(text)
    .split(/[\s,;<>"]+/)
    .filter(Boolean);
  return words.slice(0, MAX_WORDS).reduce((conditions, word) => {
    const asciiWord = word.replace(/[^@]+$/, (domain) => asciiDomain(`${domain}.x`)?.slice(0, -2) ?? domain);
    return sql`${conditions} AND (instr(text, ${word}) ${asciiWord === word ? sql`` : sql`OR instr(text, ${asciiWord})`})`;
  }, sql`1`);
}
