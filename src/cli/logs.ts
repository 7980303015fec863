import { PAGES_PATH } from "../protocol/names.ts";
import { UsageError } from "./shared/errors.ts";
import { runOnSplitkey } from "./wrangler.ts";

export async function run(args: string[]): Promise<void> {
  if (args.includes("--local")) {
    throw new UsageError(
      `In development, Splitkey logs to the terminal that runs it, and emails are at ${PAGES_PATH}/inbox.`,
    );
  }
  // wrangler would read a positional argument as another Worker's name.
  if (args.some((arg, index) => !arg.startsWith("-") && !/^-[^=]+$/.test(args[index - 1] ?? ""))) {
    throw new UsageError("logs takes only options. See --help.");
  }
  await runOnSplitkey(["tail", ...args], { isEndless: true });
}
