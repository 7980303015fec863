/**
 * No index finds part of a word, and a full-text table would break backups. So a search reads the users in turn, the
 * newest first, and stops after so many: D1's one thread also signs people in.
 */
import { asciiDomain, canonicalEmail, normalizeText } from "../../../protocol/email.ts";
import { all, listOf, type Statement, sql } from "../../base/store/database.ts";
import { type FullUser, hasRole, usersWhere } from "../../base/store/users.ts";
import type { Page } from "../../http/paging.ts";
import { cursorAfterScan } from "../../http/paging.ts";

export const USERS_PER_SEARCH = 10_000;
/** These two keep a search within D1's 100 bound values. */
const MAX_WORDS = 6;
const MAX_LETTERS = 24;

export interface Search {
  text: string;
  role?: string;
  /** The uid below which it goes on, or empty. */
  after: string;
  size: number;
}

/** Whoever the text names in whole is found by an index, however old, and comes first. */
export async function searchUsers(db: D1Database, search: Search): Promise<Page<FullUser>> {
  const { text, role, after, size } = search;
  const withRole = role ? hasRole(role) : sql`1`;
  const named = text ? await usersWhere(db, sql`uid IN (${namedInWhole(text)}) AND ${withRole}`) : [];
  const ahead = after ? [] : named;

  // "g" sorts after every uid.
  const index = role ? sql`INDEXED BY users_with_roles WHERE roles IS NOT NULL AND` : sql`WHERE`;
  const inTurn = sql`FROM users ${index} uid < ${after || "g"} ORDER BY uid DESC`;
  const room = Math.max(size - ahead.length, 0);
  const hits = await all(
    db,
    sql<{
      uid: string;
    }>`SELECT uid FROM (SELECT uid, roles, ${searched(text)} AS text ${inTurn} LIMIT ${USERS_PER_SEARCH})
      WHERE ${withRole} AND ${hasWords(text)} AND uid NOT IN ${listOf(named.map(({ uid }) => uid))} LIMIT ${room + 1}`,
  );
  const uids = hits.slice(0, room).map(({ uid }) => uid);
  const rows = [...ahead, ...(await usersWhere(db, sql`uid IN ${listOf(uids)} ORDER BY uid DESC`))];
  if (hits.length > room) return { rows, cursor: uids.at(-1) ?? "g" };
  return { rows, ...(await cursorAfterScan(db, sql`SELECT uid AS last ${inTurn}`, USERS_PER_SEARCH)) };
}

function namedInWhole(text: string): Statement {
  const folded = normalizeText(text);
  return sql`SELECT ${folded} UNION ALL SELECT uid FROM users WHERE email = ${canonicalEmail(text)}
    UNION ALL SELECT uid FROM users WHERE username = ${folded}
    UNION ALL SELECT uid FROM users INDEXED BY users_imported
      WHERE has_old_hash IN (0, 1) AND ifnull(external_id, imported_as) = ${text.trim()}`;
}

/** SQLite lowers only ASCII, so each other letter of the search is lowered by itself. */
function searched(text: string): Statement {
  const letters = [...new Set(normalizeText(text))].filter((letter) => letter > "~" && letter.toUpperCase() !== letter);
  return letters
    .slice(0, MAX_LETTERS)
    .reduce(
      (inner, letter) => sql`replace(${inner}, ${letter.toUpperCase()}, ${letter})`,
      sql`lower(email || ' ' || ifnull(name, '') || ' ' || ifnull(username, '') || ' ' || ifnull(external_id, ''))`,
    );
}

/** Each word, in any order. A domain is stored in ASCII, and typed as it is written. */
function hasWords(text: string): Statement {
  const words = normalizeText(text)
    .split(/[\s,;<>"]+/)
    .filter(Boolean);
  return words.slice(0, MAX_WORDS).reduce((others, word) => {
    const stored = word.replace(/[^@]+$/, (domain) => asciiDomain(`${domain}.x`)?.slice(0, -2) ?? domain);
    return sql`${others} AND (instr(text, ${word}) ${stored === word ? sql`` : sql`OR instr(text, ${stored})`})`;
  }, sql`1`);
}
