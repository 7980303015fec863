import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { describeDatabase } from "../shared/database.ts";
import { addIgnores } from "../shared/env-file.ts";
import { CliError, UsageError } from "../shared/errors.ts";
import { findAppFolder } from "../shared/locate.ts";
import { readOptions, rejectOptionsKeptByNpm } from "../shared/options.ts";
import { type Project, secretsPath } from "../shared/project.ts";
import { exportTo } from "./export.ts";
import { inspectBackup } from "./file.ts";
import { chooseDatabase, TARGET_OPTIONS } from "./target.ts";

export async function run(args: string[]): Promise<void> {
  rejectOptionsKeptByNpm(Object.keys(TARGET_OPTIONS));
  const { values, positionals } = readOptions(args, TARGET_OPTIONS, 1);
  const [file] = positionals;
  if (!file) throw new UsageError("Give the file to write, as in `splitkey backup users.sql`.");
  if (existsSync(file))
    throw new CliError(`${file} already exists, and a backup never overwrites a file. Give a new name.`);
  const database = await chooseDatabase(values);
  if (database.state && !existsSync(database.state)) {
    throw new CliError(`There is no development data in ${database.state}. \`splitkey dev\` creates it.`);
  }

  keepOutOfGit(file, database.project);
  await exportTo(resolve(file), database);
  const users = await inspectBackup(file);
  console.log(`Saved ${describeDatabase(database)} to ${file}. Users: ${users}.`);
  if (!database.state) console.log(`Its passwords work only with the secrets in ${secretsPath(database.project)}.`);
}

/** Adds the file to .gitignore, also in a project that is not a git repository yet. */
function keepOutOfGit(file: string, project: Project): void {
  const folder = dirname(file);
  mkdirSync(folder, { recursive: true });
  const { status } = spawnSync("git", ["check-ignore", "--quiet", "--", basename(file)], { cwd: folder });
  const isInProject = !relative(findAppFolder(project.configPath) ?? project.folder, folder).startsWith("..");
  // git exits with 0 if it ignores the file, with 1 if it does not, and with another code outside a repository.
  if (status === 0 || (status !== 1 && !isInProject)) return;
  addIgnores(join(folder, ".gitignore"), [`/${basename(file).replace(/[[\]*?\\]| $/g, "\\$&")}`]);
}
