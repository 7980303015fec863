import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { env, succeed as succeedIn } from "../examples/support/installed.ts";
import { cleanUp, launch, makeFolder, PASSWORD, root } from "../support/command.ts";

vi.setConfig({ testTimeout: 300_000, hookTimeout: 600_000 });

let cwd: string;
let packed: { filename: string; files: { path: string }[] };

const succeed = (program, args, folder = cwd) => succeedIn(folder, program, ...args);

beforeAll(async () => {
  cwd = makeFolder();
  writeFileSync(join(cwd, "package.json"), '{"type": "module"}');
  [packed] = JSON.parse(await succeed("npm", ["pack", "--json", "--pack-destination", cwd], root));
  await succeed("npm", ["install", "--no-audit", "--no-fund", `./${packed.filename}`]);
  await succeed("npx", ["--no-install", "splitkey", "init"]);
});
afterAll(cleanUp);

test("the tarball holds no secrets, source or tests, and the lock file names no registry", () => {
  const tops = new Set(packed.files.map(({ path }) => path.split("/")[0]));
  expect([...tops].sort()).toEqual([
    "CONTRIBUTING.md",
    "LICENSE",
    "README.md",
    "dist",
    "docs",
    "examples",
    "migrations",
    "package.json",
    "wrangler.toml",
  ]);
  expect(readFileSync(join(root, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});

test("the examples that the docs link to are packed whole, and nothing that running them leaves", async () => {
  const tracked = (await succeed("git", ["ls-files", "examples"], root)).trim().split("\n");
  const paths = packed.files.map(({ path }) => path).filter((path) => path.startsWith("examples/"));
  expect(paths.sort()).toEqual(tracked.sort());
});

test("in an empty project, npm start signs a user in", async () => {
  const server = launch("npm", ["start", "--", "--port", "0"], { cwd, env });
  const url = await server.waitFor(/Splitkey is ready: (\S+)\/auth\/login\n/);
  expect(await (await fetch(`${url}/auth/login`)).text()).toContain("/auth/assets/");

  const script = `
    import { Hono } from "hono";
    import { createClient } from "splitkey/client";
    import { requireUser } from "splitkey/hono";
    const [baseUrl, email, password] = process.argv.slice(2);
    const app = new Hono().get("/me", requireUser({ url: baseUrl }), (c) => c.text(c.var.user.email));
    const auth = createClient({ baseUrl, fetch: (url, init) => (url.endsWith("/me") ? app.request : fetch)(url, init) });
    await auth.register({ email, password });
    let mail;
    while (!mail) [mail] = await auth.devInbox();
    await auth.verifyEmail({ link: mail.link, password });
    await auth.login({ email, password });
    console.log(await (await auth.fetch("/me")).text());
    // The passkey library is loaded on first use, so only a call shows that it is installed.
    const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: "{}" };
    console.log((await auth.fetch("/auth/api/passkeys/login/options", post)).status);`;
  writeFileSync(join(cwd, "sign-in.js"), script);
  const args = ["--no-install", "-c", `node sign-in.js ${url} ann@example.com "${PASSWORD}"`];
  expect(await succeed("npx", args)).toBe("ann@example.com\n200\n");
  expect(await succeed("node", ["node_modules/.bin/splitkey", "users", "list", "--url", url])).toContain("ann@");
  await server.stop();
});

test.for(["hono@4", "hono@5"])(
  "its types describe the Worker, the client and the middleware, in an app on %s",
  async (hono) => {
    await succeed("npm", ["install", "--no-audit", "--no-fund", hono]);
    const source = `
    import { Hono } from "hono";
    import { createClient } from "splitkey/client";
    import { requireUser } from "splitkey/hono";
    export { AuthToken, default, Inbox, OpenIdToken, Splitkey, Throttle } from "splitkey";
    new Hono<{ Bindings: { NAME: string } }>().get("/", requireUser(), (c) => {
      // @ts-expect-error A user has no such member.
      c.var.user.password;
      return c.text(c.var.user.email + c.env.NAME);
    });
    // @ts-expect-error The password is missing.
    createClient().login({ email: "" });`;
    writeFileSync(join(cwd, "app.ts"), source);
    const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"];
    expect(await succeed(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), ...flags, "app.ts"])).toBe(
      "",
    );
  },
);

test("beside an app, init leaves a Node that runs wrangler in both folders", async () => {
  const app = makeFolder();
  writeFileSync(join(app, "package.json"), "{}");
  writeFileSync(join(app, "wrangler.toml"), 'name = "app"');
  await succeed("npm", ["install", "--no-audit", "--no-fund", join(cwd, packed.filename)], app);
  await succeed("npx", ["--no-install", "splitkey", "init"], app);
  for (const folder of [app, join(app, "auth")]) {
    expect(await succeed("npx", ["--no-install", "wrangler", "--version"], folder)).toMatch(/\d+\.\d+/);
  }
});
