import { dirname, join, relative, resolve } from "node:path";
import { findAppFiles, hasRoute, readWorkerConfig, type WorkerConfig } from "../shared/app.ts";
import { readEnvFile } from "../shared/env-file.ts";
import { enablesOAuth } from "../shared/features.ts";
import { isBoundElsewhere, planBindings } from "./bindings.ts";
import { planForwarding } from "./forward.ts";
import type { Plan } from "./plan-types.ts";
import { scanRoutes } from "./scan-routes.ts";
import { planScripts } from "./scripts.ts";
import { planTypes } from "./type-declarations.ts";
import { planVite } from "./vite.ts";

/** Plans what the app in this folder still needs, without changing anything. Returns `undefined` if there is no app. */
export function planWiring(appFolder: string, splitkeyConfig: string): Plan | undefined {
  const folder = relative(".", appFolder) || ".";
  const { wrangler: appConfig, vite: viteConfig } = findAppFiles(folder);
  if (!appConfig && !viteConfig) return undefined;
  const plan: Plan = { edits: [], manualSteps: [], notes: [] };
  const [splitkey, app] = [readWorkerConfig(splitkeyConfig), appConfig ? readWorkerConfig(appConfig) : {}];

  if (appConfig && app.main) {
    const main = join(dirname(appConfig), app.main);
    const otherMains = Object.values(app.env ?? {}).flatMap((environment) =>
      environment.main ? join(dirname(appConfig), environment.main) : [],
    );
    // Without Vite, only the app can serve /auth/* in development.
    const forwards = !hasRoute(splitkey) || !viteConfig;
    const [worker, splitkeyFolder] = [splitkey.name ?? "splitkey", resolve(dirname(splitkeyConfig))];
    const hasOAuth = usesOAuth(splitkey, splitkeyFolder);
    planBindings(plan, appConfig, app, { worker, forwards, hasOAuth, splitkeyFolder, paths: scanRoutes(main).rules });
    // Requests must not be forwarded while one of these names is bound to something else.
    if (!["SPLITKEY", "AUTH"].some((name) => isBoundElsewhere(name, app, worker))) {
      if (forwards) for (const each of new Set([main, ...otherMains])) planForwarding(plan, each, hasOAuth);
      planTypes(plan, folder, main, forwards);
    }
    if (!viteConfig) planScripts(plan, join(folder, "package.json"));
  } else if (!viteConfig) {
    const advice = `Write a Worker such as this one, name it as main in ${appConfig}, and run this again:`;
    const paste = "export default { fetch(request) { return new Response(null, { status: 404 }); } };";
    plan.manualSteps.push({ problem: "The app has no Worker that could forward /auth/* to Splitkey.", advice, paste });
  } else if (!hasRoute(splitkey)) {
    plan.notes.push(
      `This app has no Worker. To deploy, give Splitkey a route for /auth/* in ${relative(".", splitkeyConfig)}.`,
    );
  }
  if (viteConfig) planVite(plan, viteConfig);
  return plan;
}

/** Whether OAuth is enabled in any environment, or in development. */
function usesOAuth(splitkey: WorkerConfig, folder: string): boolean {
  const tables = [splitkey, ...Object.values(splitkey.env ?? {})].map(({ vars = {} }) => vars);
  return [...tables, readEnvFile(join(folder, ".dev.vars"))].some(enablesOAuth);
}
