/**
 * `wrangler types` knows that SPLITKEY is a service, but not its methods. A declaration file next to the Worker adds
 * them.
 */
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { readText } from "../shared/env-file.ts";
import { isBuildOutput } from "./forward.ts";
import type { Plan } from "./plan-types.ts";

export function planTypes(plan: Plan, folder: string, main: string, forwards: boolean): void {
  const path = join(dirname(main), "splitkey.d.ts");
  if (!/\.[cm]?tsx?$/.test(main) || !existsSync(main) || isBuildOutput(main) || existsSync(path)) return;
  const name = /--env-interface[ =]+(\w+)/.exec(readText(join(folder, "package.json")))?.[1] ?? "Env";
  const members = [
    'SPLITKEY: Service & import("splitkey/server").SplitkeyBinding & import("splitkey/server").TokenBinding;',
    ...(forwards ? ["AUTH: Fetcher;"] : []),
  ];
  const block = (heading: string, lines: string[]): string[] => [
    `${heading} {`,
    ...lines.map((line) => `  ${line}`),
    "}",
  ];
  const lines = [
    "// Adds Splitkey's bindings to the types that `wrangler types` generates.",
    ...block(`interface ${name}`, members),
    ...block("declare namespace Cloudflare", block("interface Env", members)),
  ];
  plan.edits.push({
    problem: "TypeScript does not know the methods of the binding SPLITKEY.",
    path,
    text: `${lines.join("\n")}\n`,
  });
}
