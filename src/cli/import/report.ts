/** Reports an import to the operator. It shows a row's location, email address and id, and never a secret. */
import { closeSync, writeFileSync } from "node:fs";
import type { OldHash } from "../../protocol/import.ts";
import { printable } from "../shared/print.ts";
import { formatOf, headerLine, openPrivate, rowLine } from "../shared/table-file.ts";
import { formatLocation } from "./read-rows.ts";
import type { Outcome } from "./send.ts";

/** With a rejects file, the terminal gets only the first few. */
const SHOWN_BESIDE_FILE = 10;
const REJECT_COLUMNS = ["file", "line", "row", "id", "email", "status", "reason"];

export interface Tally {
  imported: number;
  unchanged: number;
  rejected: number;
  /** Users who are imported without some of their data. */
  partial: number;
  /** Counts only newly imported users. */
  byHash: Map<string, number>;
  /** Counts both newly and previously imported users. */
  byProvider: Map<string, number>;
  withPassword: number;
  withUsername: number;
  unverified: number;
}

export function formatCount(number: number): string {
  return number.toLocaleString("en");
}

/** Prints to standard error. A terminal shows the progress on its last line, and a log gets it every few seconds. */
export function createConsole() {
  const { stderr } = process;
  const interval = stderr.isTTY ? 200 : 5000;
  let [last, isShown] = [Date.now() - interval + 200, false];

  function clear(): void {
    if (isShown) stderr.write("\r\u001b[K");
    isShown = false;
  }
  function say(line: string): void {
    clear();
    stderr.write(`${printable(line)}\n`);
  }
  function progress(line: () => string): void {
    if (Date.now() - last < interval) return;
    last = Date.now();
    if (!stderr.isTTY) return void stderr.write(`${line()}\n`);
    stderr.write(`\r\u001b[K${line()}`);
    isShown = true;
  }
  return { say, progress, clear };
}

export function createReport(say: (line: string) => void, rejectsFile: string | undefined) {
  const counts = {
    imported: 0,
    unchanged: 0,
    rejected: 0,
    partial: 0,
    withPassword: 0,
    withUsername: 0,
    unverified: 0,
  };
  const tally: Tally = { ...counts, byHash: new Map(), byProvider: new Map() };
  const format = formatOf(rejectsFile ?? "");
  const descriptor = rejectsFile === undefined ? undefined : openPrivate(rejectsFile);
  if (descriptor) writeFileSync(descriptor, headerLine(format, REJECT_COLUMNS));
  let reportedRows = 0;

  function reportRow({ location, id, email, status }: Outcome, reason: string): void {
    const { file, line, number: row } = location;
    if (descriptor) writeFileSync(descriptor, rowLine(format, { file, line, row, id, email, status, reason }));
    const what = status === "rejected" ? `left out: ${reason}` : reason;
    if (++reportedRows <= SHOWN_BESIDE_FILE || !descriptor)
      say(`${formatLocation(location)}: ${email ? `${email}: ` : ""}${what}`);
    else if (reportedRows === SHOWN_BESIDE_FILE + 1) say(`The rest is in ${rejectsFile}.`);
  }

  function add(outcome: Outcome): void {
    const { status, user, notes, reason = "no reason was given" } = outcome;
    tally[status]++;
    if (status === "rejected" || !user) return void reportRow(outcome, reason);
    for (const note of notes) reportRow(outcome, note);
    if (notes.length > 0) tally.partial++;
    if (status === "imported") increase(tally.byHash, describeHash(user.password));
    if (status === "imported" && !user.emailVerified) tally.unverified++;
    if (user.password) tally.withPassword++;
    if (user.username && user.emailVerified) tally.withUsername++;
    for (const { provider } of user.identities ?? []) increase(tally.byProvider, provider);
  }

  return { tally, add, close: () => descriptor && closeSync(descriptor) };
}

function increase(counts: Map<string, number>, key: string): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

function describeHash(hash: OldHash | undefined): string {
  if (!hash) return "no password";
  if (hash.algorithm === "pbkdf2") return `pbkdf2-${hash.digest}`;
  if (hash.algorithm !== "bcrypt") return hash.algorithm;
  return `bcrypt${hash.prehash ? ` of ${hash.prehash}` : ""}${hash.pepper ? " with a pepper" : ""}`;
}
