/** Splitkey's D1 database, on Cloudflare or in a folder of development data. */
import * as z from "zod/mini";
import type { Project } from "./project.ts";
import { failedWith, LOGIN_ADVICE, parseJsonOutput, runWrangler, tryWrangler } from "./wrangler.ts";

const Rows = z.tuple([z.object({ results: z.array(z.record(z.string(), z.unknown())) })]);

export interface Database {
  project: Project;
  /** The folder with the development data, or `undefined` for the deployed database. */
  state?: string;
}

/** The options that make a `wrangler d1` command act on this database. */
export function databaseOptions({ project, state }: Database): string[] {
  return [...(state ? ["--local", `--persist-to=${state}`] : ["--remote"]), ...project.wranglerOptions];
}

export function describeDatabase({ project, state }: Database): string {
  return state
    ? `the development database in ${state}`
    : `the deployed database ${findDatabaseBinding(project)?.database_name ?? "DB"}`;
}

/** Reports a missing database or table only if wrangler says so. Any other error ends the command with `failure`. */
export async function select(database: Database, query: string, failure: string) {
  const outcome = await tryWrangler([
    "d1",
    "execute",
    "DB",
    "--json",
    `--command=${query}`,
    ...databaseOptions(database),
  ]);
  if (failedWith(outcome, /Couldn't find a D1 DB named/)) return "no database";
  if (failedWith(outcome, /no such table/)) return "no table";
  return parseJsonOutput(outcome, Rows, database.state ? failure : `${failure} ${LOGIN_ADVICE}`)[0].results;
}

export function migrate(database: Database, failure: string): Promise<string> {
  return runWrangler(["d1", "migrations", "apply", "DB", ...databaseOptions(database)], failure);
}

export async function createDatabase(project: Project): Promise<void> {
  const { database_name: name, jurisdiction } = findDatabaseBinding(project) ?? {};
  if (!name) return;
  const place = jurisdiction ? ["--jurisdiction", jurisdiction] : [];
  const args = ["d1", "create", name, "--update-config=false", ...place, ...project.wranglerOptions];
  await runWrangler(args, `Could not create the database ${name}.`);
  console.log(`Created the database ${name}.`);
}

function findDatabaseBinding({ config }: Project): Project["config"]["d1_databases"][number] | undefined {
  return config.d1_databases.find(({ binding }) => binding === "DB");
}
