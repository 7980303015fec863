import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { migrate } from "../shared/database.ts";
import { Failure } from "../shared/failure.ts";
import { tryLock } from "../shared/lock.js";
import { type Project, usualState } from "../shared/project.ts";

/**
 * Picks the folder for local data, and migrates it. Two instances never share a folder,
 * because each would run its own instance of the same Durable Object.
 */
export async function prepareState(project: Project, requested: string | undefined, port: number): Promise<string> {
  const usual = usualState(project);
  let folder = resolve(requested ?? usual);
  if (!claim(folder)) {
    if (requested) throw new Failure(`Another instance keeps its data in ${folder}. Choose another with --persist-to.`);
    folder = `${usual}-${port}`;
    console.log(`Another instance is using ${usual}, so this one keeps its data in ${folder}.`);
  }
  // Plain `wrangler dev` uses the default folder and does not migrate it.
  const releaseUsual = folder !== usual && !existsSync(usual) ? claim(usual) : undefined;
  await Promise.all([
    migrateLocally(project, folder),
    releaseUsual && migrateLocally(project, usual).finally(releaseUsual),
  ]);
  return folder;
}

async function migrateLocally(project: Project, state: string): Promise<void> {
  const failure = `The local database could not be migrated. To start again with no data, delete ${state}.`;
  await migrate({ project, state }, failure);
}

function claim(folder: string): (() => void) | undefined {
  return tryLock(join(folder, "splitkey.lock"));
}
