import { resolve } from "node:path";
import type { Database } from "../shared/database.ts";
import { UsageError } from "../shared/errors.ts";
import { defaultStateFolder, PROJECT_OPTIONS, readProject } from "../shared/project.ts";
import { findRunningInstance } from "../shared/running.ts";

export const TARGET_OPTIONS = {
  ...PROJECT_OPTIONS,
  local: { type: "boolean" },
  "persist-to": { type: "string" },
} as const;

interface Choice {
  config?: string;
  env?: string;
  local?: boolean;
  "persist-to"?: string;
}

/** Returns the deployed database or, with `--local`, the one that the development server uses. */
export async function chooseDatabase({ config, env, local, "persist-to": folder }: Choice): Promise<Database> {
  if (folder !== undefined && !local) throw new UsageError("--persist-to requires --local.");
  const project = await readProject(config, env);
  if (!local) return { project };
  const state =
    folder ??
    findRunningInstance(project.folder, "Choose one with --persist-to.")?.state ??
    defaultStateFolder(project);
  return { project, state: resolve(state) };
}
