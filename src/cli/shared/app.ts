/** The app beside Splitkey, as far as its wrangler configuration tells. Reading it needs no wrangler. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parse as parseToml } from "@decimalturn/toml-patch";
import { type ParseError, parse as parseJsonc, printParseErrorCode } from "jsonc-parser";
import * as z from "zod/mini";
import { readText } from "./env-file.ts";
import { Failure } from "./failure.ts";
import { appConfigIn } from "./locate.ts";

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
  throw new Failure(`${path}: ${error.issues[0]?.path.join(".") || "the file"} is not as wrangler needs it.`);
}

export function parseConfig(path: string, text: string): unknown {
  if (path.endsWith(".toml")) {
    try {
      return parseToml(text);
    } catch (error) {
      throw new Failure(`${path} is not valid TOML: ${(error as Error).message}`);
    }
  }
  const errors: ParseError[] = [];
  const value: unknown = parseJsonc(text, errors, { allowTrailingComma: true });
  if (!errors[0]) return value;
  const line = text.slice(0, errors[0].offset).split("\n").length;
  throw new Failure(`${path}, line ${line}: it is not valid JSON (${printParseErrorCode(errors[0].error)}).`);
}

/** The files of the app in this folder. `vite` counts only if `npm run dev` does not run wrangler in its place. */
export function findAppFiles(folder: string): { wrangler?: string; vite?: string } {
  const endings = ["js", "mjs", "ts", "cjs", "mts", "cts"];
  const vite = endings.map((ending) => join(folder, `vite.config.${ending}`)).find((path) => existsSync(path));
  const script: unknown = parseJsonc(readText(join(folder, "package.json")))?.scripts?.dev;
  const runsWrangler = /\b(?:wrangler|splitkey) dev\b/.test(String(script));
  // The first `configPath` is the main Worker's, unless it stands among the auxiliary ones.
  const named = /\bconfigPath\s*:\s*["'`]([^"'`]+)/.exec(
    vite ? readText(vite).replace(/auxiliaryWorkers[^\]]*/, "") : "",
  )?.[1];
  const wrangler = named && existsSync(join(folder, named)) ? join(folder, named) : appConfigIn(folder);
  return { wrangler, vite: runsWrangler && wrangler ? undefined : vite };
}

/** Whether Splitkey is reached by a route of its own. */
export function hasRoute(splitkey: Environment): boolean {
  return "routes" in splitkey || "route" in splitkey;
}

/** Whether the app has the binding through which it serves /auth/* itself. */
export function forwardsTo(splitkey: string | undefined, { services = [] }: Environment): boolean {
  return services.some(({ service, entrypoint }) => service === splitkey && !entrypoint);
}

/** The Workers that the app binds to, beside itself and Splitkey. */
export function otherWorkers(splitkey: string | undefined, { name, services = [] }: Environment): string[] {
  return [...new Set(services.map(({ service }) => service))].filter((other) => other !== splitkey && other !== name);
}
