import { v7 as uuidv7 } from "uuid";
import { ApiError } from "../../../protocol/api-error.ts";
import { isImportedHash } from "../crypto/verifier.ts";
import type { Service } from "../service.ts";
import { all, listOf, precondition, type Statement, sql } from "./database.ts";

export interface UserRecord {
  uid: string;
  email: string;
  emailVerified: boolean;
  /** A revocation stamp, which is never sent to a client. Each token has a copy, and is invalid once the two differ. */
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

/** A user, with the secrets and other columns that the cached user leaves out. */
export interface FullUser extends UserRecord {
  verifier: string | null;
  usernameVerifier: string | null;
  /** The operator created the account, so the app may have data for it even if its email address is unverified. */
  isProvisioned: boolean;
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
  imported_as IS NOT NULL AS isProvisioned`;

export type UserRow<User extends UserRecord = UserRecord> = Omit<User, "roles"> & { roles: string | null };

/** SQLite has neither booleans nor lists. */
export function fromRow<User extends UserRecord>(row: UserRow<User>): User {
  const flags = { emailVerified: !!row.emailVerified, suspended: !!row.suspended, hasTotp: !!row.hasTotp };
  return { ...row, ...flags, roles: row.roles?.split(" ") ?? [] } as User;
}

export async function usersWhere(db: D1Database, clauses: Statement): Promise<FullUser[]> {
  const rows = await all(db, sql<UserRow<FullUser>>`SELECT ${FULL_COLUMNS} FROM users WHERE ${clauses}`);
  return rows.map((row) => ({ ...fromRow(row), isProvisioned: !!row.isProvisioned }));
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

/** Reads a signed-in user again, with the secrets that the cached user leaves out. */
export async function withSecrets({ env }: Service, { uid, userToken }: UserRecord): Promise<FullUser> {
  const user = await findUser(env.DB, uid);
  if (user?.userToken !== userToken) throw new ApiError("unauthenticated");
  return user;
}

/**
 * Suspended users are left out, because deleting one would free the email address and so lift the suspension.
 * Provisioned users are left out because the app may have data for them.
 */
export function findNeverVerified(db: D1Database, createdBefore: number, limit: number): Promise<FullUser[]> {
  const uids = sql`SELECT uid FROM users INDEXED BY users_prunable WHERE email_verified = 0 AND imported_as IS NULL
    AND suspended = 0 AND created_at < ${createdBefore} LIMIT ${limit}`;
  return usersWhere(db, sql`uid IN (${uids})`);
}

/** A UUIDv7 without dashes. */
export function newUserToken(): string {
  return uuidv7({ msecs: Date.now() }).replaceAll("-", "");
}

/** When a UserToken was created: the first 48 bits of a UUIDv7 (RFC 9562 §5.7). */
export function timeOfUserToken(userToken: string): number {
  return Number.parseInt(userToken.slice(0, 12), 16);
}

/** `write` inserts or deletes users. The running total commits with it, so that nobody has to count the table. */
export function withUserCount(sign: 1 | -1, write: Statement): Statement[] {
  return [write, sql`UPDATE user_count SET count = count + ${sign} * changes() WHERE id = 1`];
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
  // `has_old_hash` mirrors the format of `verifier`. Multiplying turns 1 into 0 and leaves NULL as it is.
  if (update.verifier !== undefined && !isImportedHash(update.verifier)) {
    assignments.push(sql`has_old_hash = has_old_hash * 0`);
  }
  return [sql`UPDATE users SET ${assignments.reduce((list, next) => sql`${list}, ${next}`)} WHERE uid = ${uid}`];
}

/** Aborts the batch if the UserToken, the suspension or the authenticator has changed since `user` was read. */
export function requireUnchanged(user: UserRecord): Statement {
  return precondition(
    "user_unchanged",
    sql`EXISTS (SELECT 1 FROM users WHERE uid = ${user.uid} AND user_token = ${user.userToken}
    AND suspended = ${user.suspended} AND totp_enabled = ${user.hasTotp})`,
  );
}

/** Use this instead of `requireUnchanged` for a change that the user must not dodge by editing their account. */
export function requireUser(uid: string): Statement {
  return requireUserWhere("user_exists", uid, sql`1`);
}

/** Aborts the batch unless the user's row meets `condition`. */
export function requireUserWhere(name: string, uid: string, condition: Statement): Statement {
  return precondition(name, sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND (${condition}))`);
}

/** An SQL condition on a row of `users`. */
export function hasRole(role: string): Statement {
  return sql`instr(' ' || ifnull(roles, '') || ' ', ${` ${role} `})`;
}

/** Aborts the batch if any of these users is verified or suspended. */
export function requireUnverified(uids: string[]): Statement {
  return precondition(
    "users_unverified",
    sql`NOT EXISTS (SELECT 1 FROM users WHERE uid IN ${listOf(uids)} AND (email_verified OR suspended))`,
  );
}

/** Foreign keys also delete the users' identities, passkeys, recovery codes, pending email changes and events. */
export function deleteUsers(uids: string[]): Statement[] {
  return withUserCount(-1, sql`DELETE FROM users WHERE uid IN ${listOf(uids)}`);
}
