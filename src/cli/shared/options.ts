import { type ParseArgsOptionsConfig, parseArgs } from "node:util";
import { UsageError } from "./errors.ts";

/** Parses a command line with `options` and up to `maxPositionals` positional arguments. */
export function readOptions<const Options extends ParseArgsOptionsConfig>(
  args: string[],
  options: Options,
  maxPositionals = 0,
) {
  try {
    const parsed = parseArgs({ args, options, allowPositionals: true });
    const extra = parsed.positionals[maxPositionals];
    if (extra !== undefined) throw new Error(`Unexpected argument '${extra}'`);
    return parsed;
  } catch (error) {
    throw new UsageError(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
}

/**
 * Rejects an option that the action would ignore, as it is probably a mistake. `owners` lists the actions that use each
 * option.
 */
export function rejectUnusedOptions(
  command: string,
  action: string,
  given: object,
  owners: Record<string, string[]>,
): void {
  for (const [option, actions] of Object.entries(owners)) {
    if (!(option in given) || actions.includes(action)) continue;
    throw new UsageError(`--${option} is only for ${actions.map((each) => `\`${command} ${each}\``).join(" and ")}.`);
  }
}

/** In `npm run deploy --dry-run`, npm consumes the option, so the deploy would be a real one. */
export function rejectOptionsKeptByNpm(names: string[]): void {
  const script = process.env.npm_lifecycle_event;
  const kept = names.find((name) => process.env[`npm_config_${name.replaceAll("-", "_")}`]);
  if (!script || !kept) return;
  throw new UsageError(`npm kept --${kept} for itself. Put -- before the options: \`npm run ${script} -- --${kept}\`.`);
}

/** Returns the values of one wrangler option. wrangler accepts both `--x=a` and `--x a b`. */
export function optionValues(args: string[], ...spellings: string[]): string[] {
  const values: string[] = [];
  let isMatch = false;
  for (const arg of args) {
    if (arg.startsWith("-")) {
      const [name = "", ...inline] = arg.split("=");
      isMatch = spellings.includes(name);
      if (isMatch && inline.length > 0) values.push(inline.join("="));
    } else if (isMatch) values.push(arg);
  }
  return values;
}

/** Removes these options, each with its one value, from a command line. */
export function withoutOptions(args: string[], ...spellings: string[]): string[] {
  const isMatch = (arg = ""): boolean => spellings.includes(arg);
  return args.filter((arg, index) => !isMatch(arg.split("=")[0]) && !isMatch(args[index - 1]));
}

/** Splits a wrangler command line into --config, --env and the remaining arguments. */
export function splitProjectOptions(args: string[]): { config?: string; env?: string; rest: string[] } {
  const [config, env] = [
    ["--config", "-c"],
    ["--env", "-e"],
  ] as const;
  return {
    config: optionValues(args, ...config)[0],
    env: optionValues(args, ...env)[0],
    rest: withoutOptions(args, ...config, ...env),
  };
}

/** Returns the option with a default value, or nothing if the command line already has it. */
export function defaultOption(args: string[], name: string, value: unknown): string[] {
  return args.some((arg) => arg.split("=")[0] === name) ? [] : [`${name}=${value}`];
}

/** The settings given as `--var NAME:VALUE`. */
export function parseVars(pairs: string[]): Record<string, string> {
  const entries = pairs.map((pair) => {
    const [, name, value = ""] = /^(\w+):(.*)$/s.exec(pair) ?? [];
    if (!name)
      throw new UsageError("Write each setting as --var NAME:VALUE, with a colon, and in quotes if it has spaces.");
    return [name, value];
  });
  return Object.fromEntries(entries);
}

export function varOptions(vars: Record<string, string>): string[] {
  return Object.entries(vars).flatMap(([name, value]) => ["--var", `${name}:${value}`]);
}
