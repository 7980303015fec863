import type { Project } from "../shared/project.ts";
import { printSettingsWarnings } from "../shared/warnings.ts";
import { findRouteWarnings } from "./routes.ts";
import type { Vars } from "./settings.ts";

const PUBLIC_FETCH = "global_fetch_strictly_public";

/**
 * Warns about probable mistakes, and about settings that behave differently on Cloudflare. Returns whether there were
 * any.
 */
export function warnAboutDeploy(project: Project, vars: Vars): boolean {
  const hasOthers = printSettingsWarnings(vars);
  const warnings = [...findPlatformWarnings(project), ...findRouteWarnings(project, vars)];
  for (const warning of warnings) console.error(`Warning: ${warning}`);
  return hasOthers || warnings.length > 0;
}

export function findPlatformWarnings({ config, configPath }: Project): string[] {
  const warnings: string[] = [];
  // Warn whatever the variables are, because a webhook URL or an issuer may be set as a secret.
  if (!config.compatibility_flags.includes(PUBLIC_FETCH)) {
    warnings.push(
      "A webhook or a call to an issuer will not reach a Worker on Splitkey's own domain or on workers.dev. " +
        `Add compatibility_flags = ["${PUBLIC_FETCH}"] at the top of ${configPath}.`,
    );
  }
  const { jurisdiction } = config.d1_databases.find(({ binding }) => binding === "DB") ?? {};
  if (jurisdiction) {
    warnings.push(
      `The jurisdiction "${jurisdiction}" applies only to the database. Durable Objects and queues hold personal data ` +
        "too. Splitkey's objects have no jurisdiction, and a queue has one only if you create it yourself, with " +
        `\`npx splitkey wrangler queues create NAME --jurisdiction ${jurisdiction}\`.`,
    );
  }
  return warnings;
}
