import { chmodSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Database, databaseOptions } from "../shared/database.ts";
import { LOGIN_ADVICE, runWrangler } from "../shared/wrangler.ts";

/** Writes the file atomically, and makes it readable only by its owner. */
export async function exportTo(file: string, database: Database): Promise<void> {
  mkdirSync(dirname(file), { recursive: true });
  const scratch = mkdtempSync(join(dirname(file), ".splitkey-"));
  try {
    const output = join(scratch, "backup.sql");
    const options = database.state ? localExportOptions(database, database.state, scratch) : databaseOptions(database);
    const failure = `Nothing was saved. ${database.state ? "" : LOGIN_ADVICE}`;
    await runWrangler(["d1", "export", "DB", `--output=${output}`, "--skip-confirmation", ...options], failure);
    chmodSync(output, 0o600);
    renameSync(output, file);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/**
 * `d1 export` has no `--persist-to`: it reads the folder next to its configuration. So this writes a temporary
 * configuration, with a link to the real folder.
 */
function localExportOptions({ project }: Database, state: string, scratch: string): string[] {
  const databases = project.config.d1_databases.filter(({ binding }) => binding === "DB");
  writeFileSync(join(scratch, "wrangler.json"), JSON.stringify({ d1_databases: databases }));
  mkdirSync(join(scratch, ".wrangler"));
  symlinkSync(state, join(scratch, ".wrangler/state"), "junction");
  return ["--local", `--config=${join(scratch, "wrangler.json")}`, "--env="];
}
