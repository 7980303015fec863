import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { afterAll, expect, test } from "vitest";
import { cleanUp, launch, makeFolder, root } from "../support/command.ts";

afterAll(cleanUp);

const LAYERS = [
  ...["entry", "features/one", "methods/one", "http"],
  ...["sessions", "users", "tokens", "limits", "jobs"].map((name) => `core/${name}`),
  "base/store",
].map((name) => `worker/${name}`);
const PROGRAMS = ["protocol", "browser/client", "adapters/hono", "cli/dev"];

const DOWNWARD = LAYERS.flatMap((upper, index) => LAYERS.slice(index + 1).map((lower) => [upper, lower]));
const ALLOWED = [
  ...DOWNWARD,
  ...[...LAYERS, ...PROGRAMS.slice(1)].map((folder) => [folder, "protocol"]),
  ["worker/features/one", "worker/features/account"],
  ["worker/methods/one/inner", "worker/methods/one"],
  ["browser/pages", "browser/client"],
  ["browser/console", "browser/pages"],
  ["cli/dev", "cli/shared"],
  ["cli/dev", "worker/base/config"],
];
const FORBIDDEN = [
  ...DOWNWARD.map(([upper, lower]) => [lower, upper]),
  ...LAYERS.flatMap((layer) => PROGRAMS.map((program) => [program, layer])),
  ...LAYERS.flatMap((layer) => PROGRAMS.slice(1).map((program) => [layer, program])),
  ["worker/features/one", "worker/features/other"],
  ["worker/methods/one", "worker/methods/other"],
  ["worker/methods/one/inner", "worker/methods/other"],
  ["browser/client", "browser/pages"],
  ["browser/client", "browser/console"],
  ["browser/pages", "browser/console"],
  ["cli/shared", "cli/dev"],
];

/** Lints `files` in a temporary folder with this project's settings, and returns those that break `rule`. */
async function lint(rule, files) {
  const cwd = makeFolder();
  for (const name of ["biome.json", "biome.layers.json", ".gitignore"]) cpSync(join(root, name), join(cwd, name));
  for (const [path, text] of files) {
    mkdirSync(join(cwd, dirname(path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const args = [
    join(root, "node_modules/@biomejs/biome/bin/biome"),
    "lint",
    "--reporter=github",
    "--max-diagnostics=none",
  ];
  const { stdout } = await launch(process.execPath, args, { cwd }).ended;
  return [...stdout.matchAll(new RegExp(`^::error title=lint/\\w+/${rule},file=([^,]+)`, "gm"))]
    .map(([, path]) => relative(cwd, path))
    .sort();
}

/** Returns the path and text of a file in the folder `from` that imports from the folder `to`. */
function makeImportingFile([from, to]) {
  const path = relative(from, `${to}/thing.ts`).replace(/^(?!\.)/, "./");
  return [`src/${from}/imports-${to.replaceAll("/", "-")}.ts`, `import type { Thing } from "${path}";`];
}

test("the linter rejects imports from a higher layer or a sibling folder, and allows the rest", async () => {
  const rejected = await lint("noRestrictedImports", [...ALLOWED, ...FORBIDDEN].map(makeImportingFile));
  expect(rejected).toEqual(FORBIDDEN.map((pair) => makeImportingFile(pair)[0]).sort());
});

test("the linter rejects an import cycle, even one that only imports types", async () => {
  const files = [
    ["src/a.ts", 'import type { B } from "./b.ts";\nexport type A = B[];'],
    ["src/b.ts", 'import type { A } from "./a.ts";\nexport type B = A[];'],
  ];
  expect(await lint("noImportCycles", files)).toEqual(["src/a.ts", "src/b.ts"]);
});
