import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { readOrigin } from "../../src/cli/shared/http.ts";
import { readProject } from "../../src/cli/shared/project.ts";
import { cleanUp, makeProject, splitkey } from "../support/command.ts";

afterAll(cleanUp);

async function projectWith(files) {
  const cwd = await makeProject({ init: false });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return { cwd, read: (name) => readFileSync(join(cwd, name), "utf8") };
}

test("init keeps existing content, also when it runs twice", async () => {
  const manifest = '\uFEFF{\r\n\t"scripts": {"start": "vite"}\r\n}';
  const { cwd, read } = await projectWith({ "package.json": manifest, ".gitignore": "build" });
  expect((await splitkey(["init"], { cwd })).stdout).toContain("Next: npx splitkey dev");
  expect(JSON.parse(read("package.json")).scripts).toEqual({ start: "vite", deploy: "splitkey deploy" });
  expect(read(".gitignore")).toMatch(/^build\n.*\.dev\.vars\*\n\.secrets\*\n$/s);

  writeFileSync(join(cwd, "wrangler.toml"), `${read("wrangler.toml")}# mine\n`);
  const snapshot = () => ["package.json", ".gitignore", "wrangler.toml"].map(read);
  const before = snapshot();
  expect((await splitkey(["init"], { cwd })).code).toBe(0);
  expect(snapshot()).toEqual(before);
});

test("beside another Worker, init sets Splitkey up in auth/", async () => {
  const { cwd, read } = await projectWith({ "wrangler.jsonc": '{"name": "app"}' });
  expect((await splitkey(["init"], { cwd })).stdout).toMatch(
    /Next: cd auth && npm start\n.*npm start -- --var PUBLIC_URL:/,
  );
  expect(read("wrangler.jsonc")).toBe('{"name": "app"}');
  expect(existsSync(join(cwd, "wrangler.toml"))).toBe(false);
  const { config } = await readProject(join(cwd, "auth/wrangler.toml"));
  expect(config.main).toBe(join(cwd, "node_modules/splitkey/dist/worker/index.js"));
  await expect(readProject(join(cwd, "wrangler.jsonc"))).rejects.toThrow("does not describe Splitkey");
});

test("a broken package.json stops init before it writes anything", async () => {
  const { cwd } = await projectWith({ "package.json": "{" });
  const { code, stderr } = await splitkey(["init"], { cwd });
  expect(code).toBe(1);
  expect(stderr).toContain("package.json is not valid JSON");
  expect(existsSync(join(cwd, "wrangler.toml"))).toBe(false);
});

test("a URL is accepted as users type it, but plain HTTP only for localhost", () => {
  expect(readOrigin(' "Example.com/auth/" ').href).toBe("https://example.com/");
  expect(readOrigin("localhost:8787").href).toBe("http://localhost:8787/");
  expect(readOrigin("localhost.example.com").href).toBe("https://localhost.example.com/");
  expect(() => readOrigin("http://example.com")).toThrow("https://");
});
