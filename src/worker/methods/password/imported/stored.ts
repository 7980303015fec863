/** An old hash is kept in `users.verifier`, as `old.` and a sealed value. So all that clears a password clears it. */
import type { OldHash } from "../../../../protocol/import.ts";
import { seal, unseal } from "../../../base/crypto/seal.ts";
import { IMPORTED_HASH_PREFIX } from "../../../base/crypto/verifier.ts";
import type { Service } from "../../../base/service.ts";
import { first, type Statement, sql } from "../../../base/store/database.ts";

export async function sealOldHash({ keyring }: Service, uid: string, hash: OldHash): Promise<string> {
  return IMPORTED_HASH_PREFIX + (await seal(keyring, `password ${uid}`, JSON.stringify(hash)));
}

/** Like any other password, one whose entry has left `SECRET` is lost, and a reset replaces it. */
export async function openOldHash({ keyring }: Service, uid: string, verifier: string): Promise<OldHash | undefined> {
  const opened = await unseal(keyring, `password ${uid}`, verifier.slice(IMPORTED_HASH_PREFIX.length)).catch(
    () => undefined,
  );
  return opened && (JSON.parse(opened.text) as OldHash);
}

export function raiseCost(milliseconds: number): Statement {
  return sql`INSERT INTO import_cost VALUES (1, ${milliseconds})
    ON CONFLICT DO UPDATE SET milliseconds = excluded.milliseconds WHERE excluded.milliseconds > milliseconds`;
}

/** The estimated time to check the costliest hash that was imported. */
export async function highestCost({ env }: Service): Promise<number> {
  const row = await first(env.DB, sql<{ milliseconds: number }>`SELECT milliseconds FROM import_cost WHERE id = 1`);
  return row?.milliseconds ?? 0;
}
