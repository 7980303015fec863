/**
 * Plans edits to the app's wrangler configuration: two service bindings, and rules that route Splitkey's paths before a
 * single-page fallback.
 */
import { dirname, relative, resolve } from "node:path";
import { PAGES_PATH } from "../../protocol/names.ts";
import type { Environment, WorkerConfig } from "../shared/app.ts";
import { readText } from "../shared/env-file.ts";
import { ROOT_METADATA_PATHS } from "../shared/features.ts";
import { type Addition, addToConfig, formatAddition } from "./config-file.ts";
import type { Plan } from "./plan-types.ts";

const AUTH_RULE = `${PAGES_PATH}/*`;
const METADATA = "the OAuth metadata paths";

export interface Requirements {
  /** The name of Splitkey's Worker. */
  worker: string;
  /** Whether the app forwards /auth/*. It need not if Splitkey has its own route. */
  forwards: boolean;
  hasOAuth: boolean;
  /** The paths that the app's Worker serves, if its source shows them. */
  paths: string[] | undefined;
  splitkeyFolder: string;
}

export function planBindings(plan: Plan, path: string, config: WorkerConfig, wanted: Requirements): void {
  let text = readText(path);
  function add(problem: string, addition: Addition, isOptional = false): void {
    const changed = addToConfig(path, text, addition);
    const advice = `Add this to ${path}${addition.table.length > 0 ? `, under ${addition.table.join(".")}` : ""}:`;
    if (changed !== undefined) plan.edits.push({ problem, path, text: changed, isOptional });
    else if (!isOptional) plan.manualSteps.push({ problem, advice, paste: formatAddition(path, addition) });
    text = changed ?? text;
  }

  // An environment inherits no bindings.
  const environments = Object.entries(config.env ?? {}).map(([name, environment]): [string[], Environment] => [
    ["env", name],
    environment,
  ]);
  for (const [table, environment] of [[[], config] as [string[], Environment], ...environments]) {
    const where = [path, ...table.slice(1)].join(", environment ");
    const items = missingServices(plan, where, environment, wanted, table.length > 0);
    if (items.length > 0) add(`${where} lacks a binding to Splitkey.`, { table, name: "services", items });
    if (items.length > 0 && table.length > 0)
      plan.notes.push(`The environment ${table[1]} shares this Splitkey, and so its users.`);
    const rules = wanted.forwards ? missingRules(plan, where, environment, wanted) : [];
    const isForOAuth = rules.every((rule) => ROOT_METADATA_PATHS.includes(rule));
    const addition = { table: [...table, "assets"], name: "run_worker_first", items: rules };
    if (rules.length > 0)
      add(assetsFirstProblem(where, isForOAuth ? METADATA : AUTH_RULE), addition, isForOAuth && !wanted.hasOAuth);
    const published = environment.assets?.directory;
    if (
      published !== undefined &&
      !relative(resolve(dirname(path), published), wanted.splitkeyFolder).startsWith("..")
    ) {
      const advice = "Move your assets to a folder of their own, and name it as assets.directory:";
      plan.manualSteps.push({
        problem: `${where} publishes Splitkey's folder, with its secrets.`,
        advice,
        paste: "./public",
      });
    }
  }
}

function missingServices(
  plan: Plan,
  where: string,
  environment: Environment,
  { worker, forwards }: Requirements,
  isNamed: boolean,
) {
  const services: ({ binding: string } & Record<string, string>)[] = [
    { binding: "SPLITKEY", service: worker, entrypoint: "Splitkey" },
    ...(forwards ? [{ binding: "AUTH", service: worker }] : []),
  ];
  return services.filter((service) => {
    const found = environment.services?.find(({ binding }) => binding === service.binding);
    // A named environment may use a different Splitkey.
    const isCorrect = found && (isNamed || found.service === worker) && found.entrypoint === service.entrypoint;
    if (isTaken(service.binding, environment) && !isCorrect) {
      const problem = `In ${where}, the name ${service.binding} is taken, or is not bound to ${worker}.`;
      plan.manualSteps.push({
        problem,
        advice: "Rename or correct it, and run this again. Splitkey needs:",
        paste: JSON.stringify(service),
      });
    }
    return !isTaken(service.binding, environment);
  });
}

function missingRules(plan: Plan, where: string, { assets }: Environment, { paths, hasOAuth }: Requirements): string[] {
  const { run_worker_first: rules, not_found_handling: fallback = "none" } = assets ?? {};
  if (rules === true || fallback === "none") return [];
  if (!Array.isArray(rules)) {
    // Without a list, the fallback answers only navigations. With one, it answers every path that is not listed.
    if (!paths) {
      const advice = "List every path that your Worker serves, because it will receive no others:";
      const paste = `run_worker_first: [${quoted([AUTH_RULE, ...ROOT_METADATA_PATHS, "/api/*"])}, …]`;
      plan.manualSteps.push({ problem: assetsFirstProblem(where, AUTH_RULE), advice, paste });
      return [];
    }
    const all = [...new Set([AUTH_RULE, ...ROOT_METADATA_PATHS, "/api/*", ...paths])];
    const list = all.filter((rule) => !all.some((other) => other !== rule && covers(other, rule)));
    plan.notes.push(
      `Only ${list.join(", ")} now reach your Worker. If it serves other paths, add them to run_worker_first in ${where}.`,
    );
    return list;
  }
  const clash = rules.find((rule) =>
    rule.startsWith("!")
      ? covers(rule.slice(1), AUTH_RULE) || covers(AUTH_RULE, rule.slice(1))
      : rule !== AUTH_RULE && covers(AUTH_RULE, rule),
  );
  if (clash) {
    const problem = `In ${where}, run_worker_first has ${clash}, and Splitkey needs all of ${AUTH_RULE}.`;
    plan.manualSteps.push({ problem, advice: "Replace that rule with:", paste: `"${AUTH_RULE}"` });
  }
  if (clash) return [];
  // A rule that starts with `!` overrides every other rule.
  const exception = rules.find((rule) => ROOT_METADATA_PATHS.some((path) => covers(rule, `!${path}`)));
  if (exception && hasOAuth) {
    const problem = `In ${where}, run_worker_first has ${exception}, which excludes ${METADATA}.`;
    plan.manualSteps.push({
      problem,
      advice: "Narrow that rule, so that the Worker gets:",
      paste: quoted(ROOT_METADATA_PATHS),
    });
  }
  return [AUTH_RULE, ...(exception ? [] : ROOT_METADATA_PATHS)].filter(
    (ours) => !rules.some((rule) => covers(rule, ours)),
  );
}

function assetsFirstProblem(where: string, paths: string): string {
  return `In ${where}, the assets answer ${paths} before the Worker can.`;
}

function quoted(rules: string[]): string {
  return rules.map((rule) => `"${rule}"`).join(", ");
}

/** Whether this name is bound to something other than Splitkey's Worker. */
export function isBoundElsewhere(name: string, environment: Environment, worker: string): boolean {
  return (
    isTaken(name, environment) && environment.services?.find(({ binding }) => binding === name)?.service !== worker
  );
}

/** Whether a binding of any kind, or a variable, has this name. */
function isTaken(name: string, environment: Environment): boolean {
  return new RegExp(`"(?:binding|name)":"${name}"|"${name}":`).test(JSON.stringify({ ...environment, env: undefined }));
}

/** Whether `rule` matches everything that `other` does. wrangler rejects a list with such a pair. */
function covers(rule: string, other: string): boolean {
  return rule === other || (rule.endsWith("*") && other.startsWith(rule.slice(0, -1)));
}
