/** Reads the wrangler configuration of the app next to Splitkey, without loading wrangler. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parse as parseToml } from "@decimalturn/toml-patch";
import { type ParseError, parse as parseJsonc, printParseErrorCode } from "jsonc-parser";
import * as z from "zod/mini";
import { readText } from "./env-file.ts";
import { CliError } from "./errors.ts";
import { findAppConfigIn } from "./locate.ts";

const Service = z.looseObject({ binding: z.string(), service: z.string(), entrypoint: z.optional(z.string()) });
const Assets = z.looseObject({
  directory: z.optional(z.string()),
  not_found_handling: z.optional(z.string()),
  run_worker_first: z.optional(z.union([z.boolean(), z.array(z.string())])),
});
const Environment = z.looseObject({
  name: z.optional(z.string()),
  main: z.optional(z.string()),
  account_id: z.optional(z.string()),
  services: z.optional(z.array(Service)),
  assets: z.optional(Assets),
  vars: z.optional(z.record(z.string(), z.unknown())),
});
const WorkerConfig = z.extend(Environment, {
  env: z.optional(z.record(z.string(), Environment)),
  dev: z.optional(z.looseObject({ port: z.optional(z.number()), local_protocol: z.optional(z.string()) })),
});

export type Environment = z.infer<typeof Environment>;
export type WorkerConfig = z.infer<typeof WorkerConfig>;

export function readWorkerConfig(path: string): WorkerConfig {
  const { data, error } = WorkerConfig.safeParse(parseConfig(path, readText(path)));
  if (data) return data;
  throw new CliError(
    `${path}: ${error.issues[0]?.path.join(".") || "the file"} is not in the format that wrangler expects.`,
  );
}

export function parseConfig(path: string, text: string): unknown {
  if (path.endsWith(".toml")) {
    try {
      return parseToml(text);
    } catch (error) {
      throw new CliError(`${path} is not valid TOML: ${(error as Error).message}`);
    }
  }
  const errors: ParseError[] = [];
  const value: unknown = parseJsonc(text, errors, { allowTrailingComma: true });
  if (!errors[0]) return value;
  const line = text.slice(0, errors[0].offset).split("\n").length;
  throw new CliError(`${path}, line ${line}: it is not valid JSON (${printParseErrorCode(errors[0].error)}).`);
}

/** Finds the app's configuration files. `vite` is left out if `npm run dev` runs wrangler instead of Vite. */
export function findAppFiles(folder: string): { wrangler?: string; vite?: string } {
  const endings = ["js", "mjs", "ts", "cjs", "mts", "cts"];
  const vite = endings.map((ending) => join(folder, `vite.config.${ending}`)).find((path) => existsSync(path));
  const script: unknown = parseJsonc(readText(join(folder, "package.json")))?.scripts?.dev;
  const runsWrangler = /\b(?:wrangler|splitkey) dev\b/.test(String(script));
  // The first `configPath` outside `auxiliaryWorkers` belongs to the main Worker.
  const named = /\bconfigPath\s*:\s*["'`]([^"'`]+)/.exec(
    vite ? readText(vite).replace(/auxiliaryWorkers[^\]]*/, "") : "",
  )?.[1];
  const wrangler = named && existsSync(join(folder, named)) ? join(folder, named) : findAppConfigIn(folder);
  return { wrangler, vite: runsWrangler && wrangler ? undefined : vite };
}

/** Whether Splitkey has its own Cloudflare route. */
export function hasRoute(splitkey: Environment): boolean {
  return "routes" in splitkey || "route" in splitkey;
}

/** Whether the app has the service binding that forwards /auth/* to Splitkey. */
export function forwardsTo(splitkey: string | undefined, { services = [] }: Environment): boolean {
  return services.some(({ service, entrypoint }) => service === splitkey && !entrypoint);
}

/** The Workers that the app binds to, other than itself and Splitkey. */
export function otherWorkers(splitkey: string | undefined, { name, services = [] }: Environment): string[] {
  return [...new Set(services.map(({ service }) => service))].filter((other) => other !== splitkey && other !== name);
}
