import { Misuse } from "./shared/failure.ts";
import { takeSelection } from "./shared/options.ts";
import { readProject } from "./shared/project.ts";
import { showWrangler } from "./shared/wrangler.ts";

export async function run(args: string[]): Promise<void> {
  if (args.length === 0) throw new Misuse("Give a command of wrangler's, as in `splitkey wrangler d1 info DB`.");
  await runAimed(args);
}

/** Runs wrangler on Splitkey's configuration, whichever one it would have found by itself. */
export async function runAimed(args: string[], options?: { isEndless: boolean }): Promise<void> {
  const { config, env, rest } = takeSelection(args);
  const project = await readProject(config, env);
  await showWrangler([...rest, ...project.selection], "", options);
}
