import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { v7 as uuidv7 } from "uuid";
import { confirm } from "../shared/ask.ts";
import {
  createDatabase,
  type Database,
  databaseOptions,
  describeDatabase,
  migrate,
  select,
} from "../shared/database.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { readOptions, rejectOptionsKeptByNpm } from "../shared/options.ts";
import { runWrangler } from "../shared/wrangler.ts";
import { exportTo } from "./export.ts";
import { inspectBackup, listSchemaNames } from "./file.ts";
import { chooseDatabase, TARGET_OPTIONS } from "./target.ts";

const OPTIONS = { ...TARGET_OPTIONS, yes: { type: "boolean" } } as const;
const UNREADABLE = "Could not read the database, so nothing was changed.";
/** Only the Worker can invalidate a token's cached user, and a restore writes directly to D1. */
const CACHED_USERS_NOTE =
  "A session that was in use can last up to USER_COPY_SECONDS more (an hour by default). " +
  "To end those now, run Splitkey with USER_COPY_SECONDS=0 for that long.";
/**
 * Lists the newest table first, so that a table is dropped before one that it refers to. Skips D1's internal tables.
 */
const TABLES =
  "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB '_cf_*' AND name NOT GLOB 'sqlite_*' ORDER BY rowid DESC";

export async function run(args: string[]): Promise<void> {
  rejectOptionsKeptByNpm(Object.keys(TARGET_OPTIONS));
  const { values, positionals } = readOptions(args, OPTIONS, 1);
  const [file] = positionals;
  if (!file) throw new UsageError("Give the file that `splitkey backup` wrote.");
  const users = await inspectBackup(file);
  const database = await chooseDatabase(values);
  const found = await select(database, TABLES, UNREADABLE);
  const tables = typeof found === "string" ? [] : found.map(({ name }) => String(name));
  const usersNow = await countUsers(database, tables);

  console.log(
    `This replaces all of ${describeDatabase(database)} (users: ${usersNow}) with ${file} (users: ${users}).`,
  );
  console.log("Every change since the backup is undone, including suspensions, new passwords and removed roles.");
  console.log("Everyone is signed out, and every OAuth grant and API key is revoked.");
  if (!values.yes) await confirm("Replace it?");

  if (found === "no database") await createDatabase(database.project);
  if (tables.length > 0) {
    const before = join(database.project.folder, `.wrangler/before-restore-${Date.now()}.sql`);
    await exportTo(before, database);
    console.log(`Saved the current database to ${before}.`);
  }
  await replace(database, tables, file);
  await migrate(
    database,
    "The backup is restored, but could not be migrated. Run `splitkey deploy` or `splitkey dev`.",
  );
  console.log(`Restored ${describeDatabase(database)}. Users: ${users}.`);
  console.log(CACHED_USERS_NOTE);
}

/**
 * Missing tables are fine, since a restore repairs that. An unknown table is an error: this may be the app's database.
 */
async function countUsers(database: Database, tables: string[]): Promise<number> {
  const unknownTable = tables.find((name) => name !== "d1_migrations" && !listSchemaNames().includes(name));
  if (unknownTable) {
    const fact = `${describeDatabase(database)} has the table ${unknownTable}, which is not Splitkey's`;
    throw new CliError(`Nothing was changed: ${fact}. If this is the right database, move that table first.`);
  }
  const rows = await select(database, "SELECT count(*) AS users FROM users", UNREADABLE);
  return typeof rows === "string" ? 0 : Number(rows[0]?.users);
}

/** Runs the restore as one SQL file, which D1 applies atomically. */
async function replace(database: Database, tables: string[], file: string): Promise<void> {
  async function* statements(): AsyncGenerator<string> {
    yield "PRAGMA defer_foreign_keys = TRUE;\n";
    for (const name of tables) yield `DROP TABLE "${name.replaceAll('"', '""')}";\n`;
    // This drops a byte-order mark, which an editor may have added.
    const decoder = new TextDecoder();
    for await (const chunk of createReadStream(file)) yield decoder.decode(chunk, { stream: true });
    // A token that was revoked after the backup may still exist. New UserTokens keep it from becoming valid again.
    const stamp = uuidv7().replaceAll("-", "").slice(0, 16);
    yield `\nUPDATE users SET user_token = '${stamp}' || lower(hex(randomblob(8)));\nDELETE FROM signins;\n`;
  }
  const folder = mkdtempSync(join(tmpdir(), "splitkey-"));
  try {
    const script = join(folder, "restore.sql");
    await pipeline(statements, createWriteStream(script, { mode: 0o600 }));
    const failure = "The restore did not finish, so the database is as it was. It is safe to run it again.";
    await runWrangler(["d1", "execute", "DB", `--file=${script}`, "--yes", ...databaseOptions(database)], failure);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
