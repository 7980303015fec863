import { UsageError } from "./shared/errors.ts";
import { splitProjectOptions } from "./shared/options.ts";
import { readProject } from "./shared/project.ts";
import { runWranglerInTerminal } from "./shared/wrangler.ts";

export async function run(args: string[]): Promise<void> {
  if (args.length === 0) throw new UsageError("Give a wrangler command, as in `splitkey wrangler d1 info DB`.");
  await runOnSplitkey(args);
}

/** Runs wrangler with Splitkey's configuration, instead of the one that wrangler would find by itself. */
export async function runOnSplitkey(args: string[], options?: { isEndless: boolean }): Promise<void> {
  const { config, env, rest } = splitProjectOptions(args);
  const project = await readProject(config, env);
  await runWranglerInTerminal([...rest, ...project.wranglerOptions], "", options);
}
