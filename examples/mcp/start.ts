/** Runs the MCP server with the Splitkey in this repository. In your own project, `splitkey dev` runs both. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { choosePort } from "../../src/cli/dev/port.ts";
import { startWithApp } from "../../src/cli/dev/with-app.ts";
import { configFor } from "../../src/cli/init/set-up.ts";
import { readWorkerConfig } from "../../src/cli/shared/app.ts";
import { runCommand } from "../../src/cli/shared/errors.ts";
import { readOptions, rejectOptionsKeptByNpm, varOptions } from "../../src/cli/shared/options.ts";
import { packageRoot } from "../../src/cli/shared/package.ts";
import { readProject } from "../../src/cli/shared/project.ts";

const OPTIONS = { port: { type: "string" }, "persist-to": { type: "string" } } as const;

await runCommand(async () => {
  rejectOptionsKeptByNpm(Object.keys(OPTIONS));
  const { values } = readOptions(process.argv.slice(2), OPTIONS);
  const data = resolve(values["persist-to"] ?? join(import.meta.dirname, ".wrangler/data"));
  const port = await choosePort(values.port, 3000);
  const origin = `http://localhost:${port}`;
  const settings = {
    OAUTH_ENABLED: "true",
    OAUTH_OPEN_CLIENTS: "true",
    OAUTH_RESOURCES: `${origin}/mcp`,
    OAUTH_SCOPES: JSON.stringify({ whoami: "See your email address and your uid" }),
  };

  mkdirSync(data, { recursive: true });
  writeFileSync(join(data, "wrangler.toml"), configFor(data, packageRoot));
  const path = join(import.meta.dirname, "wrangler.toml");
  const both = await startWithApp(
    await readProject(join(data, "wrangler.toml")),
    { path, config: readWorkerConfig(path) },
    [`--port=${port}`, ...varOptions(settings)],
    ["--inspector-port=0", `--persist-to=${join(data, "mcp")}`, ...varOptions({ MCP_URL: settings.OAUTH_RESOURCES })],
  );
  console.log(`\nThe MCP server is ready: ${origin}/mcp\nEmails arrive at ${origin}/auth/inbox`);
  await both.ended;
});
