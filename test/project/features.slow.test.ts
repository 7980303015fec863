import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { cleanUp, launch, makeFolder, root } from "../support/command.ts";

afterAll(cleanUp);

const LIST = "src/worker/entry/features.ts";

/** A copy of the source without this feature's folder. */
function sourceWithout(folder) {
  const copy = makeFolder();
  for (const path of ["src", "package.json", "tsconfig.json", "tsconfig.base.json"]) {
    cpSync(join(root, path), join(copy, path), { recursive: true });
  }
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"), "junction");
  rmSync(join(copy, "src/worker/features", folder), { recursive: true });
  return copy;
}

/** Removes the feature's import and its line in the list. */
function unlist(copy, folder) {
  const lines = readFileSync(join(copy, LIST), "utf8").split("\n");
  const importLine = lines.find((line) => line.includes(`/features/${folder}/`));
  const [, name] = /\{ (\w+) \}/.exec(importLine);
  writeFileSync(join(copy, LIST), lines.filter((line) => line !== importLine && line !== `  ${name},`).join("\n"));
}

async function typeErrors(copy, project) {
  const args = [join(root, "node_modules/typescript/bin/tsc"), "-p", project, "--pretty", "false"];
  const { stdout, stderr } = await launch(process.execPath, args, { cwd: copy }).ended;
  return stdout + stderr;
}

test.for(["orgs", "oauth", "keys", "import"])(
  "the Worker and the CLI type-check without features/%s and its two lines in the list",
  async (folder) => {
    const copy = sourceWithout(folder);
    unlist(copy, folder);
    expect(await typeErrors(copy, ".")).toBe("");
    expect(await typeErrors(copy, "src/cli")).toBe("");
  },
);

test("the type check fails while the list still names a deleted feature", async () => {
  expect(await typeErrors(sourceWithout("orgs"), ".")).toContain(LIST);
});
