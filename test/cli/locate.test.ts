import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { findSplitkeyConfig } from "../../src/cli/shared/locate.ts";
import { readProject } from "../../src/cli/shared/project.ts";
import { findRunningInstance, registerInstance } from "../../src/cli/shared/running.ts";
import { cleanUp, makeFolder, root, writeFiles } from "../support/command.ts";

afterAll(cleanUp);
afterEach(() => vi.unstubAllEnvs());

const released = readFileSync(join(root, "test/upgrade/format-1/wrangler.toml"), "utf8");
const folder = makeFolder();
const config = join(folder, "auth/wrangler.toml");
writeFiles(folder, {
  "wrangler.jsonc": '{"name": "app", "kv_namespaces": [{"binding": "AUTH_TOKENS"}]}',
  "auth/wrangler.toml": released,
  "src/deep/file.ts": "",
  "blog/package.json": "{}",
  "other/wrangler.toml": 'name = "other"',
});

test("the released configuration is found from anywhere in its project, but not from a nested project", () => {
  const from = (path) => findSplitkeyConfig(join(folder, path));
  for (const path of [".", "auth", "src/deep"]) expect(from(path), path).toBe(config);
  for (const path of ["blog", "other"]) expect(from(path), path).toBeUndefined();
});

test("an undeclared --env is rejected, and an undeclared CLOUDFLARE_ENV is ignored", async () => {
  await expect(readProject(config, "staging")).rejects.toThrow("has no [env.staging]");
  vi.stubEnv("CLOUDFLARE_ENV", "staging");
  const project = await readProject(config);
  expect(project.config.name).toBe("splitkey");
  expect(project.wranglerOptions).toEqual([`--config=${config}`, "--env="]);
});

test("a single running instance is found, a dead one is ignored, and two are an error unless one has the default URL", () => {
  const instance = (port) => ({ url: `http://localhost:${port}`, publicUrl: "", state: "" });
  writeFiles(folder, { ".wrangler/running/4194305": JSON.stringify(instance(1)) });
  expect(findRunningInstance(folder, "")).toBeUndefined();
  registerInstance(folder, instance(2));
  expect(findRunningInstance(folder, "")).toEqual(instance(2));
  writeFiles(folder, { [`.wrangler/running/${process.ppid}`]: JSON.stringify(instance(3)) });
  expect(() => findRunningInstance(folder, "Choose.")).toThrow("more than once");
  expect(findRunningInstance(folder, "", instance(3).url)).toEqual(instance(3));
});
