import { existsSync } from "node:fs";
import { relative, resolve } from "node:path";
import { appendEnvFile, LOSS_WARNING, randomSecret, readEnvFile } from "../shared/env-file.ts";
import { withLock } from "../shared/lock.js";
import type { Project } from "../shared/project.ts";
import { devVarsPath } from "../shared/project.ts";

export const DEFAULT_PORT = 8787;
export const DEFAULT_URL = `http://localhost:${DEFAULT_PORT}`;

/** Creates .dev.vars, or adds the values that Splitkey needs in order to start. Existing values are kept. */
export async function completeDevVars(project: Project): Promise<void> {
  const path = devVarsPath(project);
  await withLock(resolve(project.folder, ".wrangler/dev-vars.lock"), () => {
    const values = {
      PUBLIC_URL: DEFAULT_URL,
      MAIL_TRANSPORT: "inbox",
      SECRET: randomSecret(),
      PASSWORD_SALT: randomSecret(),
      ...(existsSync(path) ? {} : { ADMIN_TOKEN: randomSecret(), SERVICE_TOKEN: randomSecret() }),
    };
    const present = readEnvFile(path);
    const missing = Object.entries(values).filter(([name]) => !(name in present));
    if (missing.length === 0) return;
    const purpose = "Development values, never deployed. They override [vars]; an empty one unsets a setting.";
    appendEnvFile(path, [purpose, LOSS_WARNING], Object.fromEntries(missing));
    console.log(`Wrote development values to ${relative(".", path)}.`);
  });
}
