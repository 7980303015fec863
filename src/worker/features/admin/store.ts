import { type Page, page, type Statement, sql } from "../../base/store/database.ts";
import { type FullUser, requireUser, type UserRecord, usersWhere } from "../../base/store/users.ts";

/** A range of the address index, where `LIKE` would read every row. */
export async function pageOfUsers(
  db: D1Database,
  prefix: string,
  after: string,
  size: number,
): Promise<Page<FullUser>> {
  const range = sql`email >= max(${prefix}, ${after}) AND email != ${after} AND email < ${`${prefix}\u{10ffff}`}`;
  return page(await usersWhere(db, sql`${range} ORDER BY email LIMIT ${size + 1}`), size, ({ email }) => email);
}

/** Aborts the batch if the user's own roles have changed since they were read. */
export function requireRoles({ uid, roles }: UserRecord): Statement {
  return requireUser(uid, sql`ifnull(roles, '') = ${roles.join(" ")}`);
}
