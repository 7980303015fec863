import { Misuse } from "./shared/failure.ts";
import { takeSelection } from "./shared/options.ts";
import { readProject } from "./shared/project.ts";
import { showWrangler } from "./shared/wrangler.ts";

export async function run(args: string[]): Promise<void> {
  if (args.length === 0) throw new Misuse("Give a wrangler command, as in `splitkey wrangler d1 info DB`.");
  await runAimed(args);
}

/** Runs wrangler with Splitkey's configuration, instead of the one that wrangler would find by itself. */
export async function runAimed(args: string[], options?: { isEndless: boolean }): Promise<void> {
  const { config, env, rest } = takeSelection(args);
  const project = await readProject(config, env);
  await showWrangler([...rest, ...project.selection], "", options);
}
