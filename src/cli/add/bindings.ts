/**
 * Plans edits to the app's wrangler configuration: two service bindings, and rules that route Splitkey's paths before a
 * single-page fallback.
 */
import { dirname, relative, resolve } from "node:path";
import { PAGES_PATH } from "../../protocol/names.ts";
import type { Environment, WorkerConfig } from "../shared/app.ts";
import { readText } from "../shared/env-file.ts";
import { OUTER_PATHS } from "../shared/features.ts";
import { type Addition, addTo, toPaste } from "./config-file.ts";
import type { Plan } from "./step.ts";

const OURS = `${PAGES_PATH}/*`;
const METADATA = "the OAuth metadata paths";

export interface Wanted {
  /** The name of Splitkey's Worker. */
  worker: string;
  /** Whether the app forwards /auth/*. It need not if Splitkey has its own route. */
  forwards: boolean;
  hasOAuth: boolean;
  /** The paths that the app's Worker serves, if its source shows them. */
  paths: string[] | undefined;
  splitkeyFolder: string;
}

export function planBindings(plan: Plan, path: string, config: WorkerConfig, wanted: Wanted): void {
  let text = readText(path);
  function add(problem: string, addition: Addition, isOptional = false): void {
    const changed = addTo(path, text, addition);
    const advice = `Add this to ${path}${addition.table.length > 0 ? `, under ${addition.table.join(".")}` : ""}:`;
    if (changed !== undefined) plan.edits.push({ fault: problem, path, text: changed, isAhead: isOptional });
    else if (!isOptional) plan.byHand.push({ fault: problem, advice, paste: toPaste(path, addition) });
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
    const isForOAuth = rules.every((rule) => OUTER_PATHS.includes(rule));
    const addition = { table: [...table, "assets"], name: "run_worker_first", items: rules };
    if (rules.length > 0)
      add(assetsFirst(where, isForOAuth ? METADATA : OURS), addition, isForOAuth && !wanted.hasOAuth);
    const published = environment.assets?.directory;
    if (
      published !== undefined &&
      !relative(resolve(dirname(path), published), wanted.splitkeyFolder).startsWith("..")
    ) {
      const advice = "Move your assets to a folder of their own, and name it as assets.directory:";
      plan.byHand.push({ fault: `${where} publishes Splitkey's folder, with its secrets.`, advice, paste: "./public" });
    }
  }
}

function missingServices(
  plan: Plan,
  where: string,
  environment: Environment,
  { worker, forwards }: Wanted,
  isNamed: boolean,
) {
  const services: ({ binding: string } & Record<string, string>)[] = [
    { binding: "SPLITKEY", service: worker, entrypoint: "Splitkey" },
    ...(forwards ? [{ binding: "AUTH", service: worker }] : []),
  ];
  return services.filter((service) => {
    const found = environment.services?.find(({ binding }) => binding === service.binding);
    // A named environment may use a different Splitkey.
    const isOurs = found && (isNamed || found.service === worker) && found.entrypoint === service.entrypoint;
    if (isTaken(service.binding, environment) && !isOurs) {
      const fault = `In ${where}, the name ${service.binding} is taken, or is not bound to ${worker}.`;
      plan.byHand.push({
        fault,
        advice: "Rename or correct it, and run this again. Splitkey needs:",
        paste: JSON.stringify(service),
      });
    }
    return !isTaken(service.binding, environment);
  });
}

function missingRules(plan: Plan, where: string, { assets }: Environment, { paths, hasOAuth }: Wanted): string[] {
  const { run_worker_first: rules, not_found_handling: fallback = "none" } = assets ?? {};
  if (rules === true || fallback === "none") return [];
  if (!Array.isArray(rules)) {
    // Without a list, the fallback answers only navigations. With one, it answers every path that is not listed.
    if (!paths) {
      const advice = "List every path that your Worker serves, because it will receive no others:";
      const paste = `run_worker_first: [${quoted([OURS, ...OUTER_PATHS, "/api/*"])}, …]`;
      plan.byHand.push({ fault: assetsFirst(where, OURS), advice, paste });
      return [];
    }
    const all = [...new Set([OURS, ...OUTER_PATHS, "/api/*", ...paths])];
    const list = all.filter((rule) => !all.some((other) => other !== rule && covers(other, rule)));
    plan.notes.push(
      `Only ${list.join(", ")} now reach your Worker. If it serves other paths, add them to run_worker_first in ${where}.`,
    );
    return list;
  }
  const clash = rules.find((rule) =>
    rule.startsWith("!")
      ? covers(rule.slice(1), OURS) || covers(OURS, rule.slice(1))
      : rule !== OURS && covers(OURS, rule),
  );
  if (clash) {
    const fault = `In ${where}, run_worker_first has ${clash}, and Splitkey needs all of ${OURS}.`;
    plan.byHand.push({ fault, advice: "Replace that rule with:", paste: `"${OURS}"` });
  }
  if (clash) return [];
  // A rule that starts with `!` overrides every other rule.
  const exception = rules.find((rule) => OUTER_PATHS.some((path) => covers(rule, `!${path}`)));
  if (exception && hasOAuth) {
    const fault = `In ${where}, run_worker_first has ${exception}, which excludes ${METADATA}.`;
    plan.byHand.push({ fault, advice: "Narrow that rule, so that the Worker gets:", paste: quoted(OUTER_PATHS) });
  }
  return [OURS, ...(exception ? [] : OUTER_PATHS)].filter((ours) => !rules.some((rule) => covers(rule, ours)));
}

function assetsFirst(where: string, paths: string): string {
  return `In ${where}, the assets answer ${paths} before the Worker can.`;
}

function quoted(rules: string[]): string {
  return rules.map((rule) => `"${rule}"`).join(", ");
}

/** Whether this name is bound to something other than Splitkey's Worker. */
export function isForeign(name: string, environment: Environment, worker: string): boolean {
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
