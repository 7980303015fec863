import { type Statement, sql } from "../../base/store/database.ts";
import { type FullUser, requireUserWhere, type UserRecord, usersWhere } from "../../base/store/users.ts";
import type { Page } from "../../http/paging.ts";
import { page } from "../../http/paging.ts";

/** Reads a range of the email index, because `LIKE` would read every row. */
export async function listUsersByEmailPrefix(
  db: D1Database,
  prefix: string,
  after: string,
  size: number,
): Promise<Page<FullUser>> {
  const range = sql`email >= max(${prefix}, ${after}) AND email != ${after} AND email < ${`${prefix}\u{10ffff}`}`;
  return page(await usersWhere(db, sql`${range} ORDER BY email LIMIT ${size + 1}`), size, ({ email }) => email);
}

/** Aborts the batch if the user's roles have changed since they were read. */
export function requireRolesUnchanged({ uid, roles }: UserRecord): Statement {
  return requireUserWhere("roles_unchanged", uid, sql`ifnull(roles, '') = ${roles.join(" ")}`);
}
