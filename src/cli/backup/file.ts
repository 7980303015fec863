import { createReadStream, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { CliError } from "../shared/errors.ts";
import { packageRoot } from "../shared/package.ts";

const CREATES = /^CREATE (?:UNIQUE )?(?:TABLE|INDEX) (?:IF NOT EXISTS )?["`]?(\w+)/;
const MIGRATIONS = join(packageRoot, "migrations");

/** The names of the tables and indexes that these migrations create. */
export function listSchemaNames(migrations = readdirSync(MIGRATIONS)): string[] {
  const lines = migrations.flatMap((name) => readFileSync(join(MIGRATIONS, name), "utf8").split("\n"));
  return lines.flatMap((line) => CREATES.exec(line)?.[1] ?? []);
}

/**
 * Counts the users in a backup, and rejects a file that is not a complete Splitkey database.
 * Every release has the first migration's tables and indexes, and an export ends with the indexes.
 */
export async function inspectBackup(file: string): Promise<number> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new CliError(`There is no file ${file}.`);
  const missing = new Set(listSchemaNames(readdirSync(MIGRATIONS).sort().slice(0, 1)));
  let [users, last] = [0, ""];
  for await (const line of createInterface(createReadStream(file))) {
    if (!last && line.includes("\0"))
      throw new CliError(`${file} is not SQL in UTF-8. If it is compressed, extract it first.`);
    missing.delete(CREATES.exec(line)?.[1] ?? "");
    if (/^INSERT INTO "?users\b/.test(line)) users += 1;
    last = line.trim() || last;
  }
  if (missing.has("users")) {
    throw new CliError(`${file} holds no Splitkey data: it has no users table.`);
  }
  if (missing.size > 0 || !last.endsWith(";")) {
    throw new CliError(
      `${file} is cut short, or is not a Splitkey database: it lacks ${[...missing][0] ?? "its end"}.`,
    );
  }
  return users;
}
