/** The app's wrangler configuration: two service bindings, and Splitkey's paths ahead of a single-page fallback. */
import { dirname, relative, resolve } from "node:path";
import { PAGES_PATH } from "../../protocol/names.ts";
import type { Environment, WorkerConfig } from "../shared/app.ts";
import { readText } from "../shared/env-file.ts";
import { OUTER_PATHS } from "../shared/oauth.ts";
import { type Addition, addTo, toPaste } from "./config-file.ts";
import type { Plan } from "./step.ts";

const OURS = `${PAGES_PATH}/*`;
const METADATA = "the paths of OAuth's metadata";

export interface Wanted {
  /** The name of Splitkey's Worker. */
  worker: string;
  /** Whether the app serves /auth/*, which it need not if Splitkey has a route. */
  forwards: boolean;
  hasOAuth: boolean;
  /** The paths that the app's Worker serves, if they can be seen. */
  paths: string[] | undefined;
  splitkeyFolder: string;
}

export function planBindings(plan: Plan, path: string, config: WorkerConfig, wanted: Wanted): void {
  let text = readText(path);
  function add(fault: string, addition: Addition, isAhead = false): void {
    const changed = addTo(path, text, addition);
    const advice = `Add this to ${path}${addition.table.length > 0 ? `, under ${addition.table.join(".")}` : ""}:`;
    if (changed !== undefined) plan.edits.push({ fault, path, text: changed, isAhead });
    else if (!isAhead) plan.byHand.push({ fault, advice, paste: toPaste(path, addition) });
    text = changed ?? text;
  }

  // An environment inherits no bindings.
  const environments = Object.entries(config.env ?? {}).map(([name, own]): [string[], Environment] => [
    ["env", name],
    own,
  ]);
  for (const [table, own] of [[[], config] as [string[], Environment], ...environments]) {
    const where = [path, ...table.slice(1)].join(", environment ");
    const items = missingServices(plan, where, own, wanted, table.length > 0);
    if (items.length > 0) add(`${where} lacks a binding to Splitkey.`, { table, name: "services", items });
    if (items.length > 0 && table.length > 0)
      plan.notes.push(`The environment ${table[1]} shares this Splitkey, and so its users.`);
    const rules = wanted.forwards ? missingRules(plan, where, own, wanted) : [];
    const isForOAuth = rules.every((rule) => OUTER_PATHS.includes(rule));
    const addition = { table: [...table, "assets"], name: "run_worker_first", items: rules };
    if (rules.length > 0)
      add(assetsFirst(where, isForOAuth ? METADATA : OURS), addition, isForOAuth && !wanted.hasOAuth);
    const published = own.assets?.directory;
    if (
      published !== undefined &&
      !relative(resolve(dirname(path), published), wanted.splitkeyFolder).startsWith("..")
    ) {
      const advice = "Move your assets to a folder of their own, and name it as assets.directory:";
      plan.byHand.push({ fault: `${where} publishes Splitkey's folder, with its secrets.`, advice, paste: "./public" });
    }
  }
}

function missingServices(plan: Plan, where: string, own: Environment, { worker, forwards }: Wanted, isNamed: boolean) {
  const services: ({ binding: string } & Record<string, string>)[] = [
    { binding: "SPLITKEY", service: worker, entrypoint: "Splitkey" },
    ...(forwards ? [{ binding: "AUTH", service: worker }] : []),
  ];
  return services.filter((service) => {
    const found = own.services?.find(({ binding }) => binding === service.binding);
    // An environment may have a Splitkey of its own.
    const isOurs = found && (isNamed || found.service === worker) && found.entrypoint === service.entrypoint;
    if (isTaken(service.binding, own) && !isOurs) {
      const fault = `In ${where}, the name ${service.binding} is taken, or does not lead to ${worker}.`;
      plan.byHand.push({
        fault,
        advice: "Rename or correct it, and run this again. Splitkey needs:",
        paste: JSON.stringify(service),
      });
    }
    return !isTaken(service.binding, own);
  });
}

function missingRules(plan: Plan, where: string, { assets }: Environment, { paths, hasOAuth }: Wanted): string[] {
  const { run_worker_first: rules, not_found_handling: fallback = "none" } = assets ?? {};
  if (rules === true || fallback === "none") return [];
  if (!Array.isArray(rules)) {
    // Once there is a list, the fallback answers every path that is not on it, and no longer navigations alone.
    if (!paths) {
      const advice = "List there every path that your Worker serves, since it will get no others:";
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
  // An exception wins over every other rule.
  const exception = rules.find((rule) => OUTER_PATHS.some((path) => covers(rule, `!${path}`)));
  if (exception && hasOAuth) {
    const fault = `In ${where}, run_worker_first has ${exception}, which takes in ${METADATA}.`;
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

/** Whether this name is bound to something else than Splitkey's Worker. */
export function isForeign(name: string, own: Environment, worker: string): boolean {
  return isTaken(name, own) && own.services?.find(({ binding }) => binding === name)?.service !== worker;
}

/** As a binding of any kind, or as a variable. */
function isTaken(name: string, own: Environment): boolean {
  return new RegExp(`"(?:binding|name)":"${name}"|"${name}":`).test(JSON.stringify({ ...own, env: undefined }));
}

/** wrangler refuses a list in which one rule covers another. */
function covers(rule: string, other: string): boolean {
  return rule === other || (rule.endsWith("*") && other.startsWith(rule.slice(0, -1)));
}
