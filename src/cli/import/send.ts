import { type ImportedUser, type ImportResult, USERS_PER_IMPORT } from "../../protocol/import.ts";
import { type AdminApi, retryOnOutage } from "../admin/api.ts";
import { CliError } from "../shared/errors.ts";
import type { Entry } from "./join.ts";

/** A request may have 64 KiB. This leaves room for the JSON around the users. */
const MAX_BYTES = 65_000;
/** D1 is single-threaded, so more requests would only queue there. A few are enough to hide the network latency. */
const MAX_CONCURRENT_REQUESTS = 4;
const MAX_ENTRIES = 10 * USERS_PER_IMPORT;

interface Batch {
  entries: Entry[];
  /** The users of those entries. A rejected entry has none. */
  users: ImportedUser[];
}

export interface Outcome extends Entry {
  status: ImportResult["status"];
}

/** Yields the outcome of each entry, in the order of the entries. */
export async function* sendUsers(
  api: AdminApi,
  entries: Iterable<Entry>,
  { dryRun, batchSize }: { dryRun: boolean; batchSize: number },
): AsyncIterable<Outcome[]> {
  const inFlight: Promise<Outcome[]>[] = [];
  for (const batch of batches(entries, batchSize)) {
    const request = sendBatch(api, batch, dryRun);
    // The request is awaited later. Until then, its rejection must not count as unhandled.
    request.catch(() => {});
    inFlight.push(request);
    if (inFlight.length === MAX_CONCURRENT_REQUESTS) yield await (inFlight.shift() as Promise<Outcome[]>);
  }
  for (const request of inFlight) yield await request;
}

function* batches(entries: Iterable<Entry>, maxUsers: number): Iterable<Batch> {
  let [batch, bytes]: [Batch, number] = [{ entries: [], users: [] }, 0];
  for (const entry of entries) {
    const json = entry.user && JSON.stringify(entry.user);
    const size = json ? Buffer.byteLength(json) + 1 : 0;
    if (batch.users.length === maxUsers || bytes + size > MAX_BYTES || batch.entries.length === MAX_ENTRIES) {
      yield batch;
      [batch, bytes] = [{ entries: [], users: [] }, 0];
    }
    batch.entries.push(entry);
    if (entry.user) batch.users.push(entry.user);
    bytes += size;
  }
  yield batch;
}

async function sendBatch(api: AdminApi, { entries, users }: Batch, dryRun: boolean): Promise<Outcome[]> {
  const { results } =
    users.length > 0 ? await retryOnOutage(() => api.importUsers(users, { dryRun })) : { results: [] };
  if (results.length !== users.length) throw new CliError("Splitkey did not answer for each user that it was sent.");
  return entries.map((entry) => {
    const result = (entry.user && results.shift()) || { status: "rejected", reason: entry.reason };
    const notes = result.status === "rejected" ? [] : [...entry.notes, ...(result.notes ?? [])];
    return { ...entry, ...result, notes };
  });
}
