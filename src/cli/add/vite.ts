/** Plans the edit that adds the plugin to the app's Vite configuration. */

import type { Plan } from "./plan-types.ts";
import {
  addImport,
  defaultExport,
  type Expression,
  findMember,
  readSource,
  resolveValue,
  type Source,
  spanOf,
} from "./source.ts";
import { appendToList, type Insertion, insertAll } from "./splice.ts";

const IMPORT = 'import { splitkey } from "splitkey/vite";';

export function planVite(plan: Plan, path: string): void {
  const source = readSource(path);
  const { code } = source;
  const imported = /\bsplitkey(?:\s+as\s+(\w+))?[^;]*?from\s*["']splitkey\/vite["']/.exec(code);
  if (imported && new RegExp(`\\b${imported[1] ?? "splitkey"}\\(`).test(code)) return;
  const problem = `${path} does not start Splitkey.`;
  const isNameFree = imported ? !imported[1] : !/\bsplitkey\b(?![/"'])/.test(code);
  const insertions = isNameFree ? addPlugin(source) : undefined;
  if (insertions) {
    const text = insertAll(source.text, [...(imported ? [] : [addImport(source, IMPORT)]), ...insertions]);
    plan.edits.push({ problem, path, text });
  } else {
    plan.manualSteps.push({
      problem,
      advice: `Add the plugin to ${path}:`,
      paste: `${IMPORT}\n// …\nplugins: [splitkey()],`,
    });
  }
}

function addPlugin(source: Source): Insertion[] | undefined {
  const config = findConfigObject(source, resolveValue(source, defaultExport(source)));
  if (config?.type !== "ObjectExpression") return undefined;
  const append = (list: Expression, last: Parameters<typeof spanOf>[0] | null | undefined, item: string) =>
    appendToList(source.text, spanOf(list), last ? spanOf(last) : undefined, [item]);
  const member = findMember(config, "plugins");
  if (!member) {
    const isPlain = config.properties.every(({ type }) => type !== "SpreadElement");
    return isPlain ? append(config, config.properties.at(-1), "plugins: [splitkey()]") : undefined;
  }
  const plugins = member.type === "ObjectProperty" ? resolveValue(source, member.value) : undefined;
  if (plugins?.type !== "ArrayExpression" || plugins.elements.at(-1)?.extra?.parenthesized) return undefined;
  return append(plugins, plugins.elements.at(-1), "splitkey()");
}

/** Finds the object in `defineConfig({…})`, also inside a function whose only `return` is its last statement. */
function findConfigObject(source: Source, node: Expression | undefined): Expression | undefined {
  if (node?.type === "CallExpression" && node.callee.type === "Identifier" && node.callee.name === "defineConfig") {
    return findConfigObject(source, resolveValue(source, node.arguments[0]));
  }
  if (node?.type !== "ArrowFunctionExpression" && node?.type !== "FunctionExpression") return node;
  if (node.body.type !== "BlockStatement") return findConfigObject(source, resolveValue(source, node.body));
  const last = node.body.body.at(-1);
  const returns = source.text.slice(spanOf(node).start, spanOf(last ?? node).start).match(/\breturn\b/);
  if (last?.type !== "ReturnStatement" || returns) return undefined;
  return findConfigObject(source, resolveValue(source, last.argument));
}
