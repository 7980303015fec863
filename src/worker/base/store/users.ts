import { isImportedHash } from "../crypto/verifier.ts";
import { withUserCount } from "./counts.ts";
import { all, listOf, precondition, type Statement, sql } from "./database.ts";

export interface UserRecord {
  uid: string;
  email: string;
  emailVerified: boolean;
  userToken: string;
  username: string | null;
  externalId: string | null;
  name: string | null;
  locale: string | null;
  timezone: string | null;
  roles: string[];
  suspended: boolean;
  hasTotp: boolean;
  createdAt: number;
  lastLoginAt: number | null;
}

/** A user with the columns that a copy never holds. */
export interface FullUser extends UserRecord {
  verifier: string | null;
  usernameVerifier: string | null;
  /** Set for a user whom an import brought. */
  importedAs: string | null;
  totpSealed: string | null;
  totpLastStep: number;
  lastLoginIp: string | null;
  lastUsedAt: number | null;
}

export const USER_COLUMNS = sql`uid, email, email_verified AS emailVerified, user_token AS userToken, name, locale,
  timezone, suspended, totp_enabled AS hasTotp, created_at AS createdAt, last_login_at AS lastLoginAt, username,
  external_id AS externalId, roles`;

const FULL_COLUMNS = sql`${USER_COLUMNS}, verifier, totp_sealed AS totpSealed, totp_last_step AS totpLastStep,
  last_login_ip AS lastLoginIp, last_used_at AS lastUsedAt, username_verifier AS usernameVerifier,
  imported_as AS importedAs`;

export type UserRow<User extends UserRecord = UserRecord> = Omit<User, "roles"> & { roles: string | null };

/** SQLite has neither booleans nor lists. */
export function fromRow<User extends UserRecord>(row: UserRow<User>): User {
  const flags = { emailVerified: !!row.emailVerified, suspended: !!row.suspended, hasTotp: !!row.hasTotp };
  return { ...row, ...flags, roles: row.roles?.split(" ") ?? [] } as User;
}

export async function usersWhere(db: D1Database, clauses: Statement): Promise<FullUser[]> {
  return (await all(db, sql<UserRow<FullUser>>`SELECT ${FULL_COLUMNS} FROM users WHERE ${clauses}`)).map(fromRow);
}

export async function findUser(db: D1Database, uid: string): Promise<FullUser | undefined> {
  return (await usersWhere(db, sql`uid = ${uid}`))[0];
}

export async function findUserByEmail(db: D1Database, email: string): Promise<FullUser | undefined> {
  return (await usersWhere(db, sql`email = ${email}`))[0];
}

export async function findUserByUsername(db: D1Database, username: string): Promise<FullUser | undefined> {
  return (await usersWhere(db, sql`username = ${username}`))[0];
}

/**
 * A suspended user is left out: to delete them would free their address, and so lift the ban.
 * So is an imported one, for whom the app has data.
 */
export function findNeverVerified(db: D1Database, createdBefore: number, limit: number): Promise<FullUser[]> {
  const uids = sql`SELECT uid FROM users INDEXED BY users_prunable WHERE email_verified = 0 AND imported_as IS NULL
    AND suspended = 0 AND created_at < ${createdBefore} LIMIT ${limit}`;
  return usersWhere(db, sql`uid IN (${uids})`);
}

export function insertUser(user: UserRecord, verifier: string | null, byInvitation: boolean): Statement[] {
  return withUserCount(
    1,
    sql`INSERT INTO users (uid, email, email_verified, user_token, verifier, name, locale, timezone, created_at,
    by_invitation) VALUES (${user.uid}, ${user.email}, ${user.emailVerified}, ${user.userToken}, ${verifier}, ${user.name},
      ${user.locale}, ${user.timezone}, ${user.createdAt}, ${byInvitation || null})`,
  );
}

const UPDATABLE = {
  email: sql`email`,
  emailVerified: sql`email_verified`,
  userToken: sql`user_token`,
  verifier: sql`verifier`,
  username: sql`username`,
  usernameVerifier: sql`username_verifier`,
  name: sql`name`,
  locale: sql`locale`,
  timezone: sql`timezone`,
  roles: sql`roles`,
  suspended: sql`suspended`,
  hasTotp: sql`totp_enabled`,
  totpSealed: sql`totp_sealed`,
  totpLastStep: sql`totp_last_step`,
  lastLoginAt: sql`last_login_at`,
  lastLoginIp: sql`last_login_ip`,
  lastUsedAt: sql`last_used_at`,
};

export type UserUpdate = Partial<Pick<FullUser, keyof typeof UPDATABLE>>;

export function updateUser(uid: string, update: UserUpdate): Statement[] {
  const values = { ...update, roles: update.roles && (update.roles.join(" ") || null) };
  const assignments = (Object.keys(UPDATABLE) as (keyof UserUpdate)[])
    .filter((field) => update[field] !== undefined)
    .map((field) => sql`${UPDATABLE[field]} = ${values[field]}`);
  if (assignments.length === 0) return [];
  // Multiplying keeps the null of a user who was not imported.
  if (update.verifier !== undefined && !isImportedHash(update.verifier))
    assignments.push(sql`has_old_hash = has_old_hash * 0`);
  return [sql`UPDATE users SET ${assignments.reduce((list, next) => sql`${list}, ${next}`)} WHERE uid = ${uid}`];
}

/** Aborts the batch if anything that was judged about the user has changed since `user` was read. */
export function requireUnchanged(user: UserRecord): Statement {
  return precondition(sql`EXISTS (SELECT 1 FROM users WHERE uid = ${user.uid} AND user_token = ${user.userToken}
    AND suspended = ${user.suspended} AND totp_enabled = ${user.hasTotp})`);
}

/** For a change that the user must not be able to shake off by changing their account meanwhile. */
export function requireUser(uid: string, condition = sql`1`): Statement {
  return precondition(sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND ${condition})`);
}

/** A condition on a row of `users`. */
export function hasRole(role: string): Statement {
  return sql`instr(' ' || ifnull(roles, '') || ' ', ${` ${role} `})`;
}

/** Aborts the batch if one of them is verified or suspended. */
export function requireUnverified(uids: string[]): Statement {
  return precondition(
    sql`NOT EXISTS (SELECT 1 FROM users WHERE uid IN ${listOf(uids)} AND (email_verified OR suspended))`,
  );
}

/** Foreign keys take the users' identities, passkeys, codes, address changes and events along. */
export function deleteUsers(uids: string[]): Statement[] {
  return withUserCount(-1, sql`DELETE FROM users WHERE uid IN ${listOf(uids)}`);
}
