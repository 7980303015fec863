/**
 * Checks that the tests notice a missing security check (a "guard"). Removes each guard in turn, in a temporary copy of
 * the project, and expects a test to fail.
 */
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageRoot } from "../src/cli/shared/package.ts";
import { OAUTH_GUARDS } from "./guards/grants.ts";
import type { Guard } from "./guards/guard.ts";
import { SIGN_IN_GUARDS } from "./guards/methods.ts";
import { ROLE_GUARDS } from "./guards/roles.ts";
import { TOKEN_GUARDS } from "./guards/tokens.ts";

const filters = process.argv.slice(2);
const guards = Object.entries({ ...TOKEN_GUARDS, ...SIGN_IN_GUARDS, ...OAUTH_GUARDS, ...ROLE_GUARDS }).filter(
  ([name]) => filters.length === 0 || filters.some((filter) => name.includes(filter)),
);
if (guards.length === 0) throw new Error(`No guard has ${filters.join(" or ")} in its name.`);

interface Report {
  numPassedTests: number;
  testResults: { assertionResults: { status: string; title: string }[] }[];
}

const projectCopy = mkdtempSync(join(tmpdir(), "splitkey-guards-"));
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
    cpSync(join(packageRoot, part), join(projectCopy, part), { recursive: true });
  }
  symlinkSync(join(packageRoot, "node_modules"), join(projectCopy, "node_modules"), "junction");

  const baselineFailure = findFirstFailure(guards.map(([, { tests }]) => tests));
  if (baselineFailure) throw new Error(`With every guard in place, "${baselineFailure}" fails.`);
  console.log("With every guard in place, the tests pass.");

  for (const [name, guard] of guards) {
    const failure = runWithoutGuard(guard);
    console.log(failure ? `Without ${name}, this fails: ${failure}` : `Without ${name}, NO TEST FAILS.`);
    if (!failure) process.exitCode = 1;
  }
} finally {
  rmSync(projectCopy, { recursive: true, force: true });
}

function runWithoutGuard({ file, code, without, tests }: Guard): string | undefined {
  const source = readFileSync(join(projectCopy, file), "utf8");
  if (source.split(code).length !== 2) throw new Error(`${file} no longer has \`${code}\` exactly once.`);
  writeFileSync(
    join(projectCopy, file),
    source.replace(code, () => without),
  );
  const failure = findFirstFailure([tests]);
  writeFileSync(join(projectCopy, file), source);
  return failure;
}

/** Returns the name of the first test that fails. Throws if no test ran, because such a run proves nothing. */
function findFirstFailure(names: string[]): string | undefined {
  const output = join(projectCopy, "report.json");
  rmSync(output, { force: true });
  const files = names.map((name) => `test/worker/${name}.test.ts`);
  const args = ["run", "--project=worker*", "--bail=1", "--reporter=json", `--outputFile=${output}`, ...files];
  const { stderr } = spawnSync(process.execPath, ["node_modules/vitest/vitest.mjs", ...args], { cwd: projectCopy });
  const { numPassedTests, testResults }: Report = JSON.parse(readFileSync(output, "utf8"));
  const failure = testResults.flatMap((file) => file.assertionResults).find(({ status }) => status === "failed");
  if (!failure && numPassedTests === 0) throw new Error(`No test ran.\n${stderr}`);
  return failure?.title;
}
