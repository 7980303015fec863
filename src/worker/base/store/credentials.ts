import { OPERATOR } from "../../../protocol/roles.ts";
import { listOf, precondition, type Statement, sql } from "./database.ts";
import { type IdentityRow, identityAt } from "./identities.ts";
import { hasRole } from "./users.ts";

/** Aborts the batch unless a password, an identity at one of `providers` or a usable passkey is left. */
export function requireCredential(uid: string, providers: string[], passkeysCount: boolean): Statement {
  return precondition(sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND verifier IS NOT NULL)
    OR EXISTS (SELECT 1 FROM identities WHERE uid = ${uid} AND provider IN ${listOf(providers)})
    OR (${passkeysCount} AND EXISTS (SELECT 1 FROM passkeys WHERE uid = ${uid}))`);
}

export function requireIdentity(uid: string, { provider, subject }: IdentityRow): Statement {
  return precondition(sql`(${identityAt(uid, provider)}) IS ${subject}`);
}

export function requirePasskey(uid: string, id: string): Statement {
  return precondition(sql`EXISTS (SELECT 1 FROM passkeys WHERE id = ${id} AND uid = ${uid})`);
}

/** A condition. An authenticator app is asked for even while `TOTP_ENABLED` is off, and so always counts. */
export function hasSecondFactor(uid: string, passkeysCount: boolean): Statement {
  return sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND totp_enabled)
    OR (${passkeysCount} AND EXISTS (SELECT 1 FROM passkeys WHERE uid = ${uid}))`;
}

/** Aborts the batch if it leaves an operator without a second factor. */
export function requireOperatorSecondFactor(uid: string, passkeysCount: boolean): Statement {
  return precondition(sql`NOT EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND ${hasRole(OPERATOR)})
    OR ${hasSecondFactor(uid, passkeysCount)}`);
}
