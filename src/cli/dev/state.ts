import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { migrate } from "../shared/database.ts";
import { CliError } from "../shared/errors.ts";
import { tryLock } from "../shared/lock.js";
import { defaultStateFolder, type Project } from "../shared/project.ts";

/**
 * Picks the folder for local data, and migrates it. Two instances never share a folder,
 * because each would run its own instance of the same Durable Object.
 */
export async function prepareState(project: Project, requested: string | undefined, port: number): Promise<string> {
  const defaultFolder = defaultStateFolder(project);
  let folder = resolve(requested ?? defaultFolder);
  if (!lockFolder(folder)) {
    if (requested)
      throw new CliError(`Another instance keeps its data in ${folder}. Choose another with --persist-to.`);
    folder = `${defaultFolder}-${port}`;
    console.log(`Another instance is using ${defaultFolder}, so this one keeps its data in ${folder}.`);
  }
  // Plain `wrangler dev` uses the default folder and does not migrate it.
  const releaseDefault = folder !== defaultFolder && !existsSync(defaultFolder) ? lockFolder(defaultFolder) : undefined;
  await Promise.all([
    migrateLocally(project, folder),
    releaseDefault && migrateLocally(project, defaultFolder).finally(releaseDefault),
  ]);
  return folder;
}

async function migrateLocally(project: Project, state: string): Promise<void> {
  const failure = `The local database could not be migrated. To start again with no data, delete ${state}.`;
  await migrate({ project, state }, failure);
}

function lockFolder(folder: string): (() => void) | undefined {
  return tryLock(join(folder, "splitkey.lock"));
}
