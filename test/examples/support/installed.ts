/** Sets up an example as a user would: copies it, installs the packed tarball and runs `splitkey add`. */
import { cpSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "vitest";
import { QUIET } from "../../../src/cli/shared/wrangler.ts";
import { launch, makeFolder, root } from "../../support/command.ts";

/** Leaves out this repository's Node 24, so that the machine's own Node runs everything, as it would for a user. */
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);
export const env = { ...QUIET, PATH, NO_COLOR: "1", npm_config_prefer_offline: "true" };

export async function runSuccessfully(cwd, program, ...args) {
  const { code, stdout, stderr } = await launch(program, args, { cwd, env }).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

export const npx = (cwd, ...args) => runSuccessfully(cwd, "npx", "--no-install", ...args);

export async function installExample(name, beforeAdding = (_folder) => {}) {
  const cwd = makeFolder();
  cpSync(join(root, "examples", name), cwd, {
    recursive: true,
    filter: (path) => !/node_modules|\.wrangler$/.test(path.slice(root.length)),
  });
  beforeAdding(cwd);
  const [{ filename }] = JSON.parse(await runSuccessfully(root, "npm", "pack", "--json", "--pack-destination", cwd));
  await runSuccessfully(cwd, "npm", "install", "--no-audit", "--no-fund", `./${filename}`);
  expect(await npx(cwd, "splitkey", "add")).not.toContain("To do");
  return cwd;
}

/** Starts an npm script on the given port, and waits until Splitkey is ready. */
export async function serve(cwd, script, port) {
  const server = launch("npm", ["run", script, "--", `--port=${port}`], { cwd, env, group: true });
  return { ...server, url: await server.waitFor(/Splitkey is ready: (\S+)\/auth\/login\n/) };
}
