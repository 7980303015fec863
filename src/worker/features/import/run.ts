import { v7 as uuidv7 } from "uuid";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import { estimateCheckMs } from "../../../protocol/hash-cost.ts";
import type { ImportResult } from "../../../protocol/import.ts";
import type { Actor } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { newUserToken } from "../../base/store/users.ts";
import { requireAuthority } from "../../core/users/commit.ts";
import { raiseHighestCost, sealImportedHash } from "../../methods/password/imported/store.ts";
import { sealTotp } from "../../methods/totp/totp.ts";
import { plan } from "./plan.ts";
import { type Row, readRow } from "./row.ts";
import { findTaken, insertImported, type SealedRow } from "./store.ts";

/** Each round is at most twelve statements, and the free plan allows a request fifty. */
const ROUNDS = 4;

/** One batch reads what is taken and one writes. If another request comes between them, the rows are judged anew. */
export async function importUsers(service: Actor, users: unknown[], dryRun: boolean): Promise<ImportResult[]> {
  const rows = await Promise.all(users.map(readRow));
  const usable = rows.filter((row) => typeof row !== "string");
  for (let round = 0; round < ROUNDS; round++) {
    const { results, newcomers } = plan(rows, await findTaken(service.env.DB, usable));
    if (dryRun || newcomers.length === 0 || (await write(service, newcomers))) return results;
  }
  throw new ApiError("unavailable", {
    cause: "Other requests kept taking the addresses or names of an import's rows.",
  });
}

/** False if something was taken meanwhile. No user gets an event: that would be three more rows for each. */
async function write(service: Actor, rows: Row[]): Promise<boolean> {
  const sealed = await Promise.all(rows.map((row) => sealRow(service, row)));
  const cost = Math.max(...rows.map(({ password }) => (password ? estimateCheckMs(password) : 0)));
  const event = insertEvent({ type: "users_imported", detail: `${rows.length}`, by: service.by });
  try {
    await commit(service.env.DB, [
      ...requireAuthority(service),
      ...insertImported(sealed),
      raiseHighestCost(cost),
      event,
    ]);
    return true;
  } catch (error) {
    if (isApiError(error, "conflict")) return false;
    throw error;
  }
}

async function sealRow(service: Actor, row: Row): Promise<SealedRow> {
  const uid = uuidv7();
  return {
    ...row,
    uid,
    userToken: newUserToken(),
    verifier: row.password ? await sealImportedHash(service, uid, row.password) : null,
    totpSealed: row.totp ? await sealTotp(service, uid, row.totp) : null,
  };
}
