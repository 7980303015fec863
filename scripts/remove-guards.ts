/** Shows that the tests can fail: removes each guard in turn, in a copy, and expects a test to go red. */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageRoot } from "../src/cli/shared/package.ts";
import { OF_GRANTS } from "./guards/grants.ts";
import type { Guard } from "./guards/guard.ts";
import { OF_WAYS_IN } from "./guards/methods.ts";
import { OF_ROLES } from "./guards/roles.ts";
import { OF_TOKENS } from "./guards/tokens.ts";

const words = process.argv.slice(2);
const guards = Object.entries({ ...OF_TOKENS, ...OF_WAYS_IN, ...OF_GRANTS, ...OF_ROLES }).filter(
  ([name]) => words.length === 0 || words.some((word) => name.includes(word)),
);
if (guards.length === 0) throw new Error(`No guard has ${words.join(" or ")} in its name.`);

interface Report {
  numPassedTests: number;
  testResults: { assertionResults: { status: string; title: string }[] }[];
}

const copy = mkdtempSync(join(tmpdir(), "splitkey-guards-"));
try {
  for (const part of [
    "src",
    "test",
    "migrations",
    "dist/public",
    "package.json",
    "vitest.config.ts",
    "wrangler.toml",
  ]) {
    cpSync(join(packageRoot, part), join(copy, part), { recursive: true });
  }
  symlinkSync(join(packageRoot, "node_modules"), join(copy, "node_modules"), "junction");

  const failsAnyway = firstFailure(guards.map(([, { tests }]) => tests));
  if (failsAnyway) throw new Error(`With every guard in place, "${failsAnyway}" fails.`);
  console.log("With every guard in place, the tests pass.");

  for (const [name, guard] of guards) {
    const failure = failureWithout(guard);
    console.log(failure ? `Without ${name}, this fails: ${failure}` : `Without ${name}, NO TEST FAILS.`);
    if (!failure) process.exitCode = 1;
  }
} finally {
  rmSync(copy, { recursive: true, force: true });
}

function failureWithout({ file, code, without, tests }: Guard): string | undefined {
  const source = readFileSync(join(copy, file), "utf8");
  if (source.split(code).length !== 2) throw new Error(`${file} no longer has \`${code}\` exactly once.`);
  writeFileSync(join(copy, file), source.replace(code, without));
  const failure = firstFailure([tests]);
  writeFileSync(join(copy, file), source);
  return failure;
}

/** The name of a test that failed. A run in which no test ran proves nothing, and is an error. */
function firstFailure(names: string[]): string | undefined {
  const output = join(copy, "report.json");
  rmSync(output, { force: true });
  const files = names.map((name) => `test/worker/${name}.test.ts`);
  const args = ["run", "--project=worker*", "--bail=1", "--reporter=json", `--outputFile=${output}`, ...files];
  const { stderr } = spawnSync(process.execPath, ["node_modules/vitest/vitest.mjs", ...args], { cwd: copy });
  const { numPassedTests, testResults }: Report = JSON.parse(readFileSync(output, "utf8"));
  const failure = testResults.flatMap((file) => file.assertionResults).find(({ status }) => status === "failed");
  if (!failure && numPassedTests === 0) throw new Error(`No test ran.\n${stderr}`);
  return failure?.title;
}
