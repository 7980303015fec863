import { type Statement, sql } from "../../base/store/database.ts";
import type { IdentityRow } from "../../base/store/identities.ts";
import { type FullUser, usersWhere } from "../../base/store/users.ts";

/** Uses a single query, so that the returned UserToken is the one that the user had while the identity was linked. */
export async function findUserByIdentity(db: D1Database, identity: IdentityRow): Promise<FullUser | undefined> {
  const owner = sql`SELECT uid FROM identities WHERE provider = ${identity.provider} AND subject = ${identity.subject}`;
  return (await usersWhere(db, sql`uid = (${owner})`))[0];
}

export function deleteIdentity(uid: string, provider: string): Statement {
  return sql`DELETE FROM identities WHERE uid = ${uid} AND provider = ${provider}`;
}
