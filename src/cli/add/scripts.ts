/** Plans the scripts of a plain wrangler app, so that `npm run dev` runs both Workers. */
import { existsSync } from "node:fs";
import { applyEdits, modify } from "jsonc-parser";
import { parseConfig } from "../shared/app.ts";
import { readText } from "../shared/env-file.ts";
import type { Plan } from "./plan-types.ts";

/** Matches `wrangler dev` and its options as the last command of a script. */
const WRANGLER_DEV = /(^|&& )(?:npx )?wrangler dev\b([^&|;<>]*)$/;

export function planScripts(plan: Plan, path: string): void {
  if (!existsSync(path)) return;
  let text = readText(path);
  const scripts: Record<string, unknown> = Reflect.get(Object(parseConfig(path, text)), "scripts") ?? {};
  const problem = "`npm run dev` does not start Splitkey.";
  for (const name of ["dev", "start"]) {
    const script = String(scripts[name] ?? "");
    const both = script.replace(
      WRANGLER_DEV,
      (_, before, options) => `${before}splitkey dev${options && ` --${options}`}`,
    );
    if (both === script) continue;
    text = applyEdits(text, modify(text, ["scripts", name], both, {}));
    plan.edits.push({ problem: `\`npm run ${name}\` does not start Splitkey.`, path, text });
  }
  if (scripts.dev === undefined) {
    const formattingOptions = { insertSpaces: !/^\t/m.test(text), tabSize: /^ +/m.exec(text)?.[0].length ?? 2 };
    const changed = applyEdits(text, modify(text, ["scripts", "dev"], "splitkey dev", { formattingOptions }));
    plan.edits.push({ problem, path, text: changed });
  } else if (!/\bsplitkey dev\b/.test(String(scripts.dev)) && !WRANGLER_DEV.test(String(scripts.dev))) {
    plan.manualSteps.push({ problem, advice: `In ${path}, run this in place of wrangler dev:`, paste: "splitkey dev" });
  }
}
