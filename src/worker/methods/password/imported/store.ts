/**
 * An imported password hash is stored in `users.verifier`, as `old.` followed by the encrypted hash. So any code that
 * clears a password also clears the imported hash.
 */
import type { OldHash } from "../../../../protocol/import.ts";
import { seal, unseal } from "../../../base/crypto/seal.ts";
import { IMPORTED_HASH_PREFIX } from "../../../base/crypto/verifier.ts";
import type { Service } from "../../../base/service.ts";
import { first, type Statement, sql } from "../../../base/store/database.ts";

export async function sealImportedHash({ keyring }: Service, uid: string, hash: OldHash): Promise<string> {
  return IMPORTED_HASH_PREFIX + (await seal(keyring, `password ${uid}`, JSON.stringify(hash)));
}

/**
 * Returns `undefined` if the secret that encrypted the hash has been removed from `SECRET`. As with any other password,
 * the user must then reset it.
 */
export async function unsealImportedHash(
  { keyring }: Service,
  uid: string,
  verifier: string,
): Promise<OldHash | undefined> {
  const unsealed = await unseal(keyring, `password ${uid}`, verifier.slice(IMPORTED_HASH_PREFIX.length)).catch(
    () => undefined,
  );
  return unsealed && (JSON.parse(unsealed.text) as OldHash);
}

export function raiseHighestCost(milliseconds: number): Statement {
  return sql`INSERT INTO import_cost VALUES (1, ${milliseconds})
    ON CONFLICT DO UPDATE SET milliseconds = excluded.milliseconds WHERE excluded.milliseconds > milliseconds`;
}

/** The estimated time, in milliseconds, to check the slowest hash that was ever imported. */
export async function readHighestCost({ env }: Service): Promise<number> {
  const row = await first(env.DB, sql<{ milliseconds: number }>`SELECT milliseconds FROM import_cost WHERE id = 1`);
  return row?.milliseconds ?? 0;
}
