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
import { planImport } from "./plan.ts";
import { type ImportRow, readRow } from "./row.ts";
import { findExistingValues, insertImportedUsers, type SealedRow } from "./store.ts";

/** An attempt runs at most 12 statements, and the free plan allows a request 50. */
const MAX_ATTEMPTS = 4;

/**
 * One transaction reads which values are taken, and a second inserts the users. If another request takes one of the
 * values in between, the import is planned again.
 */
export async function importUsers(c: Actor, users: unknown[], dryRun: boolean): Promise<ImportResult[]> {
  const rows = await Promise.all(users.map(readRow));
  const validRows = rows.filter((row) => typeof row !== "string");
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const { results, newUsers } = planImport(rows, await findExistingValues(c.env.DB, validRows));
    if (dryRun || newUsers.length === 0) return results;
    if (await tryInsertUsers(c, newUsers)) return results;
  }
  throw new ApiError("unavailable", {
    cause: "Other requests kept taking the email addresses or usernames of the users in this import.",
  });
}

/**
 * Returns false on a conflict. The whole request logs one event, because an event for each user would write three more
 * rows per user.
 */
async function tryInsertUsers(c: Actor, rows: ImportRow[]): Promise<boolean> {
  const sealed = await Promise.all(rows.map((row) => sealRow(c, row)));
  const cost = Math.max(...rows.map(({ password }) => (password ? estimateCheckMs(password) : 0)));
  const event = insertEvent({ type: "users_imported", detail: `${rows.length}`, by: c.by });
  try {
    await commit(c.env.DB, [...requireAuthority(c), ...insertImportedUsers(sealed), raiseHighestCost(cost), event]);
    return true;
  } catch (error) {
    if (isApiError(error, "conflict")) return false;
    throw error;
  }
}

async function sealRow(c: Actor, row: ImportRow): Promise<SealedRow> {
  const uid = uuidv7();
  return {
    ...row,
    uid,
    userToken: newUserToken(),
    verifier: row.password ? await sealImportedHash(c, uid, row.password) : null,
    totpSealed: row.totp ? await sealTotp(c, uid, row.totp) : null,
  };
}
