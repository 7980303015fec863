import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { choosePort } from "../../src/cli/dev/port.ts";
import { METADATA_PATHS } from "../../src/protocol/oauth.ts";
import { follow, heading, see, signIn, submit } from "../browser/support/steps.ts";
import { describeInBrowser, newProfile } from "../support/browser.ts";
import {
  COMMAND,
  cleanUp,
  launch,
  makeProject,
  PASSWORD,
  root,
  signUp,
  splitkey,
  wranglerDev,
  writeFiles,
} from "../support/command.ts";
import { snippets } from "../support/docs.ts";

const [dashboard, byBinding] = snippets("docs/reference/middleware.md", "ts");
const EXTRA_ROUTES = `${dashboard.replace(/^import.*/, "")}
  app.get("/by-binding", async ({ env, req: { raw: request } }) => {
    ${byBinding}
    return Response.json([verdict.valid, forPage.user.email]);
  });
  app.get("/api/whoami", async ({ env, req: { raw: request } }) => {
    const { getUser } = await import("splitkey/server");
    ${snippets("docs/guides/react.md", "js")[0]}
  });
  app.all("/without-hono", (c) => withoutHono.fetch(c.req.raw, c.env));`;

/** The guides' snippets, unchanged, plus only the files that an app has before Splitkey is added. */
const APP = {
  "wrangler.toml":
    'name = "app"\nmain = "app.ts"\ncompatibility_date = "2026-08-01"\nassets = { directory = "public" }\n',
  "package.json": '{ "scripts": { "dev": "wrangler dev --inspector-port=0" } }',
  "app.ts": `import withoutHono from "./other.js";\n${snippets("docs/guides/hono.md", "ts")[0]}${EXTRA_ROUTES}`,
  "other.js": snippets("docs/guides/other-backends.md", "js")[0],
  "page.js": snippets("docs/guides/hono.md", "js")[0],
};
const ann = { email: "ann@example.com", password: PASSWORD };

afterAll(cleanUp);

describeInBrowser("an app on plain wrangler, built from the guides' snippets", () => {
  let cwd: string;
  let url: string;
  let devServer: ReturnType<typeof launch>;

  beforeAll(async () => {
    cwd = await makeProject({ init: false });
    symlinkSync(join(root, "node_modules/hono"), join(cwd, "node_modules/hono"), "junction");
    writeFiles(cwd, APP);
    await build({
      absWorkingDir: cwd,
      entryPoints: ["page.js"],
      outdir: "public",
      bundle: true,
      format: "esm",
      splitting: true,
    });
    await splitkey(["add"], { cwd });
    const [, ...script] = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8")).scripts.dev.split(" ");
    devServer = launch(process.execPath, [COMMAND, ...script, "--port=0"], { cwd });
    url = await devServer.waitFor(/Splitkey is ready: (\S+)\/auth\/login\n/);
  });

  test("its pages require a session, its form can be submitted, and its sign-out link works", async () => {
    await signUp(createClient, url, ann.email);
    const { page } = await newProfile({ baseURL: url, expectedProblems: /favicon/ });
    await page.goto("/dashboard?tab=2", { waitUntil: "commit" });
    await signIn(page, ann);
    await page.waitForURL("/dashboard?tab=2");
    await see(page, ann.email);

    await page.goto("/");
    await see(page, "Your uid is");
    await submit(page, { Text: "hello" }, "Say it");
    await see(page, `${ann.email} says hello`);
    await page.goto("/");
    await follow(page, "Sign out");
    await heading(page, "Sign in");
  });

  test("the binding and getUser work without Hono, and only a navigation is accepted without the key", async () => {
    const auth = await signUp(createClient, url, "bob@example.com");
    expect((await auth.fetch("/api/whoami")).status).toBe(200);
    expect((await fetch(`${url}/api/whoami`)).status).toBe(401);
    expect(await (await auth.fetch("/by-binding")).json()).toEqual([true, "bob@example.com"]);
    expect(await (await auth.fetch("/without-hono", { method: "POST" })).json()).toMatchObject({
      email: "bob@example.com",
    });

    const { page } = await newProfile({ expectedProblems: /favicon/ });
    await page.goto(`${url}/auth/login?next=/by-binding`);
    await signIn(page, { ...ann, email: "bob@example.com" });
    await see(page, '[false,"bob@example.com"]');
    expect((await page.request.post(`${url}/without-hono`)).status()).toBe(401);
  });

  test("the app and Splitkey stop together, and can also run in separate terminals", async () => {
    expect((await devServer.stop("SIGINT")).code).toBe(0);
    await expect(fetch(url)).rejects.toThrow();

    const port = await choosePort("0", 0);
    const env = { WRANGLER_REGISTRY_PATH: join(cwd, "registry") };
    const dev = [COMMAND, "dev", "--port=0", "--var", `PUBLIC_URL:http://localhost:${port}`];
    await launch(process.execPath, dev, { cwd: join(cwd, "auth"), env }).waitFor(/(Splitkey is ready)/);
    const auth = createClient({ baseUrl: await wranglerDev(port, { cwd, env }) });
    await auth.login(ann);
    expect(await (await auth.fetch("/api/me")).json()).toMatchObject({ email: ann.email });
  });
});

test("a Vite app with no Worker gets /auth/ and OAuth's metadata from the plugin, and killing Vite also stops Splitkey", async () => {
  const cwd = await makeProject({ init: false });
  writeFiles(cwd, {
    "vite.config.js": "export default {};",
    "package.json": '{"type": "module"}',
    "index.html": "App",
  });
  expect((await splitkey(["add"], { cwd })).stdout).toContain("give Splitkey a route");
  writeFiles(cwd, { "auth/.dev.vars": "OAUTH_ENABLED=true\n" });
  const args = [join(root, "node_modules/vite/bin/vite.js"), `--port=${await choosePort("0", 0)}`];
  const vite = launch(process.execPath, args, { cwd });
  const url = await vite.waitFor(/Splitkey is ready: (\S+)\/auth\/login\n/);
  for (const path of METADATA_PATHS) expect((await (await fetch(url + path)).json()).issuer).toBe(`${url}/auth`);
  const auth = await signUp(createClient, url, ann.email);
  expect((await auth.session()).user.email).toBe(ann.email);
  await vite.stop("SIGKILL");
  expect(readdirSync(join(cwd, "auth/.wrangler/running"))).toEqual([]);
});
