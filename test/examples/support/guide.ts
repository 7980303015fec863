import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { choosePort } from "../../../src/cli/dev/port.ts";
import { COMMAND, launch, makeProject, root, splitkey, writeFiles } from "../../support/command.ts";
import { snippets } from "../../support/docs.ts";

/** A Hono app before Splitkey is added. */
const APP = {
  "wrangler.toml": 'name = "app"\nmain = "app.ts"\ncompatibility_date = "2026-08-01"\n',
  "package.json": '{ "scripts": { "dev": "wrangler dev" } }',
  "app.ts": 'import { Hono } from "hono";\n\nconst app = new Hono();\n\nexport default app;\n',
};

/**
 * Runs `splitkey add` on that app, pastes in the guide's settings, its main file and `routes`, runs `commands`, and
 * starts both Workers.
 */
export async function followGuide(guide: string, { commands = "", routes = "" } = {}) {
  const cwd = await makeProject({ init: false });
  for (const name of ["hono", "@modelcontextprotocol"])
    symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name), "junction");
  writeFiles(cwd, APP);
  await splitkey(["add"], { cwd });
  const read = (name: string) => readFileSync(join(cwd, name), "utf8");
  const [settings] = snippets(guide, "toml");
  const [main] = snippets(guide, "ts");
  expect(main, "the lines that `add` wrote").toContain(
    read("app.ts")
      .match(/^app\.all.*\n/gm)
      .join(""),
  );
  const config = read("auth/wrangler.toml").replace("[vars]\n", `$&${settings}`);
  writeFiles(cwd, { "app.ts": main + routes, "auth/wrangler.toml": config });

  const port = await choosePort("0", 0);
  /** Runs shell commands from the guide, substituting the free port and this repository's CLI. */
  async function shell(lines: string, env = {}): Promise<string> {
    const script = lines
      .replaceAll(":8787", `:${port}`)
      .replaceAll("npx splitkey", `"${process.execPath}" "${COMMAND}"`);
    return (await launch("sh", ["-ec", script], { cwd, env }).ended).stdout;
  }
  await shell(commands);
  const devServer = launch(process.execPath, [COMMAND, "dev", `--port=${port}`, "--", "--inspector-port=0"], { cwd });
  const origin = await devServer.waitFor(/Splitkey is ready: (\S+)\/auth\/login\n/);
  expect(await splitkey(["doctor"], { cwd })).toMatchObject({ code: 0 });
  return { origin, shell };
}
