/** Runs the notes app with the Splitkey in this repository. In your own project, `splitkey dev` runs both. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { choosePort } from "../../src/cli/dev/port.ts";
import { serveWrangler } from "../../src/cli/dev/serve.ts";
import { startSplitkey } from "../../src/cli/dev/start.ts";
import { configFor } from "../../src/cli/init/set-up.ts";
import { runCommand } from "../../src/cli/shared/errors.ts";
import { readOptions, rejectOptionsKeptByNpm, varOptions } from "../../src/cli/shared/options.ts";
import { packageRoot } from "../../src/cli/shared/package.ts";
import { readProject } from "../../src/cli/shared/project.ts";
import { usePrivateRegistry } from "../../src/cli/shared/registry.ts";
import { runWrangler } from "../../src/cli/shared/wrangler.ts";

const OPTIONS = { port: { type: "string" }, "persist-to": { type: "string" }, sibling: { type: "boolean" } } as const;

await runCommand(async () => {
  rejectOptionsKeptByNpm(Object.keys(OPTIONS));
  const { values } = readOptions(process.argv.slice(2), OPTIONS);
  const data = resolve(values["persist-to"] ?? join(import.meta.dirname, ".wrangler/data"));
  const [appPort, authPort] = [await choosePort(values.port, 3000), await choosePort("0", 0)];
  const appUrl = `http://${values.sibling ? "app.notes.localhost" : "localhost"}:${appPort}`;
  const authUrl = values.sibling ? `http://auth.notes.localhost:${authPort}` : appUrl;
  const sibling = { APP_ORIGINS: appUrl, APP_LANDINGS: `${appUrl}/`, COOKIE_DOMAIN: "notes.localhost" };

  usePrivateRegistry(data);
  process.chdir(import.meta.dirname);
  mkdirSync(data, { recursive: true });
  writeFileSync(join(data, "wrangler.toml"), configFor(data, packageRoot));
  const state = `--persist-to=${join(data, "notes")}`;
  await runWrangler(["d1", "migrations", "apply", "DB", "--local", state], "The notes' database was not migrated.");

  const splitkey = await startSplitkey(await readProject(join(data, "wrangler.toml")), [
    `--port=${authPort}`,
    ...varOptions({ PUBLIC_URL: authUrl, ...(values.sibling ? sibling : {}) }),
  ]);
  const notes = await serveWrangler([
    `--port=${appPort}`,
    "--inspector-port=0",
    state,
    ...varOptions(values.sibling ? { SPLITKEY_URL: authUrl } : {}),
  ]).catch((error) => {
    splitkey.stop();
    throw error;
  });

  console.log(`\nNotes is ready: ${appUrl}/\nEmails arrive at ${authUrl}/auth/inbox`);
  await Promise.all([splitkey.ended.finally(notes.stop), notes.ended.finally(splitkey.stop)]);
});
