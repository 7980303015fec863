import { mustChange, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { UserUpdate } from "../../base/store/users.ts";

export function listRecoveryCodes(uid: string): Statement<{ digest: string }> {
  return sql`SELECT digest FROM recovery_codes WHERE uid = ${uid}`;
}

export function replaceRecoveryCodes(uid: string, digests: string[]): Statement[] {
  return [
    deleteRecoveryCodes(uid),
    sql`INSERT INTO recovery_codes (uid, digest) SELECT ${uid}, value FROM json_each(${JSON.stringify(digests)})`,
  ];
}

export function consumeRecoveryCode(uid: string, digest: string): Statement[] {
  return mustChange("recovery_code_unused", sql`DELETE FROM recovery_codes WHERE uid = ${uid} AND digest = ${digest}`);
}

export function deleteRecoveryCodes(uid: string): Statement {
  return sql`DELETE FROM recovery_codes WHERE uid = ${uid}`;
}

export const NO_TOTP: UserUpdate = { hasTotp: false, totpSealed: null, totpLastStep: 0 };

/** Accepts each time step once, and only for the secret that the code was checked against. */
export function consumeTotpStep(uid: string, sealed: string, step: number): Statement[] {
  return mustChange(
    "totp_code_unused",
    sql`UPDATE users SET totp_last_step = ${step}
    WHERE uid = ${uid} AND totp_sealed = ${sealed} AND totp_last_step < ${step}`,
  );
}

/** Aborts the batch if another request has replaced the TOTP secret. */
export function requireTotpSecret(uid: string, sealed: string): Statement {
  return precondition(
    "totp_secret_unchanged",
    sql`EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND totp_sealed = ${sealed})`,
  );
}
