import { statSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { USERS_PER_IMPORT } from "../../protocol/import.ts";
import { API_PATH } from "../../protocol/names.ts";
import { Config } from "../../protocol/shapes.ts";
import { connect } from "../admin/api.ts";
import { HELP } from "../help.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { send as fetchJson } from "../shared/http.ts";
import { readOptions, rejectOptionsKeptByNpm } from "../shared/options.ts";
import { printable } from "../shared/print.ts";
import { joinUsers } from "./join.ts";
import { listFiles } from "./read/file.ts";
import { lookupKeys, type ParsedRow, readAllRows } from "./read-rows.ts";
import { createConsole, createReport, formatCount } from "./report.ts";
import { sendUsers } from "./send.ts";
import { SOURCES, type SourceName } from "./sources/index.ts";
import { createSpool } from "./spool.ts";
import { advice, statusLines, summary, VERIFIED_WARNING } from "./summary.ts";

const OPTIONS = {
  from: { type: "string" },
  rejects: { type: "string" },
  batch: { type: "string" },
  url: { type: "string" },
  "dry-run": { type: "boolean" },
  verified: { type: "boolean" },
  "drop-bad-hashes": { type: "boolean" },
  json: { type: "boolean" },
  status: { type: "boolean" },
} as const;

export async function run(args: string[]): Promise<void> {
  rejectOptionsKeptByNpm(["dry-run", "verified"]);
  const { values, positionals } = readOptions(args, OPTIONS, Number.POSITIVE_INFINITY);
  const { json, rejects, verified, "dry-run": dryRun = false, "drop-bad-hashes": dropBadHashes } = values;
  if (values.status && positionals.length > 0) throw new UsageError("--status takes no file.");
  if (values.status) return printStatus(values.url, json);
  if (positionals.length === 0) throw new UsageError(HELP.import);
  const source = readSource(values.from);
  const batchSize = readBatchSize(values.batch);
  const { say, progress, clear } = createConsole();
  const files = listFiles(positionals, say);
  if (rejects && files.some((file) => isSameFile(file, rejects))) {
    throw new UsageError(`--rejects would overwrite ${rejects}, which is one of the files to import.`);
  }

  const api = connect(values.url);
  const status = await api.importStatus();
  const config = Config.safeParse((await fetchJson(new URL(`${API_PATH}/config`, api.origin))).body).data;
  say(`${dryRun ? "A dry run against" : "Importing into"} ${api.origin.origin}.`);
  if (verified) say(VERIFIED_WARNING);
  if (source === "devise" && !process.env.PEPPER)
    say("PEPPER is not set. If Devise has a config.pepper, set PEPPER to that value.");

  // With a stream of short-lived rows, V8 would otherwise grow its young generation by 100 MB.
  setFlagsFromString("--semi-space-growth-factor=1");
  const spool = createSpool<ParsedRow>(lookupKeys);
  const rows = { user: 0, either: 0, extra: 0 };
  function onRow({ role, order }: ParsedRow): void {
    rows[role]++;
    if (order % 1000 === 999) progress(() => `Rows read: ${formatCount(order + 1)}`);
  }
  await readAllRows(files, spool, { source, env: process.env, say, onRow }).finally(clear);

  const report = createReport(say, rejects);
  const { tally } = report;
  // With --json, standard output contains only the JSON.
  const print = (lines: string[]) => (json ? console.error : console.log)(lines.map(printable).join("\n"));
  try {
    for await (const outcomes of sendUsers(api, joinUsers(spool, { verified, dropBadHashes }), { dryRun, batchSize })) {
      for (const outcome of outcomes) report.add(outcome);
      const done = tally.imported + tally.unchanged + tally.rejected;
      progress(() => `Users done: ${formatCount(done)} of ${formatCount(Math.max(done, rows.user, rows.either))}`);
    }
  } catch (error) {
    if (!(error instanceof CliError)) throw error;
    const state = dryRun ? "" : ` At least ${formatCount(tally.imported + tally.unchanged)} users are imported.`;
    throw new CliError(`${error.message}\nThe import stopped.${state} Run the same command again to continue.`);
  } finally {
    clear();
    report.close();
    spool.close();
  }

  print(summary(tally, dryRun));
  for (const line of advice(tally, status, config?.providers.map(({ id }) => id) ?? [])) say(line);
  const { imported, unchanged, rejected } = tally;
  if (json) console.log(JSON.stringify({ imported, unchanged, rejected }));
  if (rejected > 0) process.exitCode = 1;
}

async function printStatus(url: string | undefined, json: boolean | undefined): Promise<void> {
  const status = await connect(url).importStatus();
  console.log(json ? JSON.stringify(status) : statusLines(status).join("\n"));
}

function readSource(typed = ""): SourceName {
  const names = Object.keys(SOURCES) as SourceName[];
  const letters = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, "");
  const source = names.find((name) => letters(name) === letters(typed));
  if (source) return source;
  const problem = typed ? `There is no source "${printable(typed)}".` : "Say where the export is from.";
  throw new UsageError(`${problem} --from takes ${names.join(", ")}.`);
}

function readBatchSize(typed = `${USERS_PER_IMPORT}`): number {
  if (/^[1-9]\d*$/.test(typed) && Number(typed) <= USERS_PER_IMPORT) return Number(typed);
  throw new UsageError(`--batch takes a number from 1 to ${USERS_PER_IMPORT}.`);
}

function isSameFile(one: string, other: string): boolean {
  const [first, second] = [one, other].map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  return first?.ino === second?.ino && first?.dev === second?.dev;
}
