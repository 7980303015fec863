import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { planWiring } from "../../src/cli/add/plan.ts";
import { parseConfig } from "../../src/cli/shared/app.ts";
import { readProject } from "../../src/cli/shared/project.ts";
import { cleanUp, makeFolder, makeProject, splitkey, writeFiles } from "../support/command.ts";

afterAll(cleanUp);

const SERVICES = [
  { binding: "SPLITKEY", service: "splitkey", entrypoint: "Splitkey" },
  { binding: "AUTH", service: "splitkey" },
];
const HONO = 'import { Hono } from "hono";\nconst app = new Hono();\nexport default app;\n';
const SPA = { not_found_handling: "single-page-application" };
const OUTER = ["/.well-known/openid-configuration/auth", "/.well-known/oauth-authorization-server/auth"];
const METADATA_ROUTE = '.all("/.well-known/:name/auth", (c) => forwardAuth(c.req.raw, c.env))';
const config = (more = {}) => ({ "wrangler.json": JSON.stringify({ name: "app", main: "src/index.ts", ...more }) });

/** Applies the planned edits, and checks that nothing is then left to edit. */
function wire(files) {
  const folder = makeFolder();
  const hasConfig = Object.keys(files).some((name) => name.includes("wrangler."));
  const all = {
    "auth/wrangler.toml": 'name = "splitkey"',
    "src/index.ts": HONO,
    ...(hasConfig ? {} : config()),
    ...files,
  };
  writeFiles(folder, all);
  const plan = () => planWiring(folder, join(folder, "auth/wrangler.toml"));
  const { edits, manualSteps } = plan();
  writeFiles(folder, Object.fromEntries(edits.map(({ path, text }) => [relative(folder, path), text])));
  expect(plan().edits).toEqual([]);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const todo = manualSteps.map(({ problem, advice, paste }) => `${problem} ${advice} ${paste}`).join("\n");
  return { read, todo, parsed: (name = "wrangler.json") => parseConfig(name, read(name)) };
}

describe("the wrangler configuration", () => {
  test("JSONC keeps its comments on their lines, its tabs and its trailing commas", () => {
    const before = `// top\n{\n\t"name": "app", // named\n\t"main": "src/index.ts",\n\t"assets": { "not_found_handling": "404-page" },\n\t"vars": {}, // last\n\t/* "services": [] */\n}\n`;
    expect(wire({ "wrangler.jsonc": before }).read("wrangler.jsonc")).toBe(`// top
{
\t"name": "app", // named
\t"main": "src/index.ts",
\t"assets": { "not_found_handling": "404-page", "run_worker_first": ["/auth/*", "${OUTER[0]}", "${OUTER[1]}", "/api/*"] },
\t"vars": {}, // last
\t"services": [
\t\t{ "binding": "SPLITKEY", "service": "splitkey", "entrypoint": "Splitkey" },
\t\t{ "binding": "AUTH", "service": "splitkey" }
\t],
\t/* "services": [] */
}
`);
  });

  const other = '{ binding = "API", service = "api" }';
  test.for([
    [
      "tables",
      '[assets] # files\nnot_found_handling = "404-page"\n\n# The API\n[[services]]\nbinding = "API"\nservice = "api"\n',
    ],
    [
      "inline tables",
      `assets = { not_found_handling = "404-page" } # files\n# The API\nservices = [${other}]\n[vars]\nA = 1`,
    ],
    ["dotted keys", `assets.not_found_handling = "404-page" # files\n# The API\nservices = [\n  ${other},\n]\n`],
  ])("TOML with %s gets the bindings and the rules, and keeps its comments and Windows line ends", ([, rest]) => {
    const before = `name = "app"\nmain = "src/index.ts"\n${rest}`.replaceAll("\n", "\r\n");
    const { read, parsed, todo } = wire({ "wrangler.toml": before });
    const { services, assets } = parsed("wrangler.toml");
    expect(todo).toBe("");
    expect(assets.run_worker_first).toEqual(["/auth/*", ...OUTER, "/api/*"]);
    expect(services).toEqual([{ binding: "API", service: "api" }, ...SERVICES]);
    expect(read("wrangler.toml")).toMatch(/# files\r\n.*# The API\r\n(\[\[)?services/s);
    expect(read("wrangler.toml")).not.toMatch(/[^\r]\n/);
  });

  test("each environment gets the bindings, and each main file gets the forwarding code", () => {
    const { parsed, read } = wire({ ...config({ env: { live: { main: "live/main.ts" } } }), "live/main.ts": HONO });
    expect(parsed().env.live.services).toEqual(SERVICES);
    expect(read("live/main.ts")).toContain("forwardAuth(");
  });

  test.for([
    [
      undefined,
      'app.get("/health", h).route("/v1", v).on("POST", "/hook/x", h)',
      ["/auth/*", ...OUTER, "/api/*", "/health", "/v1", "/v1/*", "/hook/*"],
    ],
    [false, 'app.use("/trpc/*", t).get("/api", h)', ["/auth/*", ...OUTER, "/api/*", "/trpc/*", "/api"]],
    [undefined, 'app.basePath("/v1").get("/users", h)', ["/auth/*", ...OUTER, "/api/*", "/v1", "/v1/*"]],
    [["/x/*"], "", ["/x/*", "/auth/*", ...OUTER]],
    [["/auth/*", "/.well-known/*"], "", ["/auth/*", "/.well-known/*"]],
    [undefined, `app${METADATA_ROUTE}`, ["/auth/*", ...OUTER, "/api/*"]],
    [["/*", "!/assets/*"], "", ["/*", "!/assets/*"]],
    [true, "", true],
  ])("run_worker_first %j, with %s, keeps the app's own paths", ([before, routes, after]) => {
    const { parsed, todo } = wire({
      ...config({ assets: { ...SPA, run_worker_first: before } }),
      "src/index.ts": HONO + routes,
    });
    expect(parsed().assets.run_worker_first).toEqual(after);
    expect(todo).toBe("");
  });

  test.for([
    [
      "routes that it cannot see",
      { ...config({ assets: SPA }), "src/index.ts": `${HONO}app.route("/", more)` },
      "List every path",
    ],
    ["a conflicting rule", config({ assets: { ...SPA, run_worker_first: ["/*", "!/auth/*"] } }), "has !/auth/*"],
    ["assets that hold auth/", config({ assets: { directory: "." } }), "publishes Splitkey's folder"],
    ["no Worker", config({ main: undefined }), "has no Worker"],
  ])("with %s, the assets are unchanged and the user gets instructions", ([, files, words]) => {
    const { todo, parsed } = wire(files);
    expect(todo).toContain(words);
    expect(parsed().assets).toEqual(JSON.parse(files["wrangler.json"]).assets);
  });

  test.for([{ services: [{ binding: "AUTH", service: "legacy" }] }, { kv_namespaces: [{ binding: "AUTH" }] }])(
    "nothing is forwarded to an AUTH binding that points to something else: %j",
    (bindings) => {
      const { todo, read } = wire(config(bindings));
      expect(todo).toContain("the name AUTH is taken");
      expect(read("src/index.ts")).toEqual(HONO);
    },
  );
});

describe("the Worker", () => {
  const ROUTE = '.all("/auth/*", (c) => forwardAuth(c.req.raw, c.env))';
  const GUARD = 'if (new URL(req.url).pathname.startsWith("/auth/")) return forwardAuth(req, env);';
  const METADATA_GUARD = String.raw`if (/^\/\.well-known\/[\w-]+\/auth$/.test(new URL(req.url).pathname)) return forwardAuth(req, env);`;
  const IMPORT = 'import { forwardAuth } from "splitkey/server";\n';

  test.for([
    [
      `const a = new Hono(); // forwardAuth(\na.use(x);\nexport default { fetch: a.fetch };`,
      `// forwardAuth(\n\na${ROUTE};\na${METADATA_ROUTE};\na.use(x);`,
    ],
    [`export default new Hono()\n  .basePath("/v1");`, `new Hono()\n  ${ROUTE}\n  ${METADATA_ROUTE}\n  .basePath`],
    [
      `export default {\n\tfetch(req) {\n\t\treturn x;\n\t},\n} satisfies H;`,
      `fetch(req, env) {\n\t\t${GUARD}\n\t\t${METADATA_GUARD}\n\t\treturn x;`,
    ],
    [
      `const w = { fetch: async (req: R) => { return x; } };\nexport default w;`,
      `(req: R, env: unknown) => {\n  ${GUARD}\n  ${METADATA_GUARD}\n return x;`,
    ],
  ])("%j gets the forwarding code", ([before, after]) => {
    const { read, todo } = wire({ "src/index.ts": before });
    expect(todo).toBe("");
    expect(read("src/index.ts")).toContain(after);
    expect(read("src/index.ts").startsWith(IMPORT)).toBe(true);
  });

  test("the inserted code uses the file's quotes, and keeps a semicolon that starts a line", () => {
    const before = "import { Hono } from 'hono'\nconst app = new Hono()\n;[1].forEach(f)\nexport default app\n";
    expect(wire({ "src/index.ts": before }).read("src/index.ts")).toBe(
      before
        .replace("\nconst", "\nimport { forwardAuth } from 'splitkey/server'\nconst")
        .replace("\n;", `\n\napp${ROUTE}\napp${METADATA_ROUTE}\n;`.replaceAll('"', "'")),
    );
  });

  test.for([
    [{ "src/index.ts": "export default withSentry(app);" }, "forwardAuth(request, env)"],
    [{ "src/index.ts": "export default { fetch(r) { return env.A; } };" }, "forwardAuth(request, env)"],
    [{ "src/index.ts": "export default {{" }, "forwardAuth(request, env)"],
    [{ "src/index.ts": `${HONO}app.use("/auth/*", old());` }, "serves paths under /auth/ itself"],
    [{ "src/index.ts": HONO, "src/oauth.ts": 'routes.get("/auth/callback", h);' }, "serves paths under /auth/ itself"],
  ])("%j is not edited, and the code to paste is printed", ([files, words]) => {
    const { read, todo } = wire(files);
    expect(read("src/index.ts")).toEqual(files["src/index.ts"]);
    expect(todo).toContain(words);
  });

  describe("that forwards only /auth/*", () => {
    const ON = { "auth/wrangler.toml": 'name = "splitkey"\n[vars]\nOAUTH_ENABLED = true' };
    const wired = (code, rules = ["/auth/*"]) => ({
      ...config({ services: SERVICES, assets: { ...SPA, run_worker_first: rules } }),
      "src/index.ts": code,
      "src/splitkey.d.ts": "",
      "package.json": '{"scripts": {"dev": "splitkey dev"}}',
    });

    test.for([
      [`${IMPORT}${HONO}app${ROUTE};`, METADATA_ROUTE],
      [`${HONO}app.all("/auth/*", (c) => c.env.AUTH.fetch(c.req.raw));`, METADATA_ROUTE],
      [`${IMPORT}export default {\n  fetch(req, env) {\n    ${GUARD}\n  },\n};`, METADATA_GUARD],
    ])("%j gets the OAuth metadata paths, and no second import", ([before, line]) => {
      const { read, parsed, todo } = wire(wired(before));
      expect(todo).toBe("");
      expect(parsed().assets.run_worker_first).toEqual(["/auth/*", ...OUTER]);
      expect([IMPORT, line, '"/auth/'].map((part) => read("src/index.ts").split(part).length - 1)).toEqual([1, 1, 1]);
    });

    test("fails doctor only once OAuth is on, in the configuration or in development", async () => {
      const doctor = async (more) => {
        const cwd = await makeProject({ init: false });
        const off = { "auth/wrangler.toml": 'name = "splitkey"\n# AUTH_TOKENS class_name = "AuthToken"' };
        writeFiles(cwd, { ...wired(`${IMPORT}${HONO}app${ROUTE};`), ...off, ...more });
        return splitkey(["doctor"], { cwd });
      };
      expect(await doctor({})).toMatchObject({ code: 0, stdout: expect.stringContaining("is connected") });
      expect(await doctor({ "auth/.dev.vars": "OAUTH_ENABLED=true" })).toMatchObject({
        code: 1,
        stdout: expect.stringMatching(/assets answer the OAuth metadata.*does not forward the OAuth metadata/s),
      });
    });

    test("needs a manual edit only once OAuth is on, if it cannot be edited automatically", () => {
      const files = wired(`${IMPORT}app${ROUTE};\nexport default withSentry(app);`, ["/*", "!/.well-known/*"]);
      expect(wire(files).todo).toBe("");
      expect(wire({ ...files, ...ON }).todo).toMatch(
        /has !\/.well-known\/\*.*does not forward the OAuth metadata paths.*well-known/s,
      );
    });
  });
});

describe("the development server", () => {
  test.for([
    ["export default defineConfig({ plugins: [a(), b()] });", "[a(), b(), splitkey()]"],
    [
      "export default defineConfig(() => ({\n  plugins: [\n    a() // first\n  ],\n}));",
      "    a(), // first\n    splitkey()\n  ]",
    ],
    ["const plugins = [];\nexport default defineConfig(() => { f(); return { plugins }; });", "[splitkey()]"],
    ["export default { base: '/' };", "{ base: '/', plugins: [splitkey()] }"],
  ])("Vite's %j gets the plugin", ([before, after]) => {
    expect(wire({ "vite.config.ts": before }).read("vite.config.ts")).toContain(after);
  });

  test.for([
    "export default mergeConfig(base, { plugins: [] });",
    "export default { plugins: [], ...base };",
    "const plugins = [];\nexport default () => { const plugins = [a()]; return { plugins }; };",
    "export default ({ mode }) => { if (mode) return other; return { plugins: [] }; };",
  ])("Vite's %j is not edited, and the code to paste is printed", (before) => {
    const { read, todo } = wire({ "vite.config.ts": before });
    expect(read("vite.config.ts")).toEqual(before);
    expect(todo).toContain("plugins: [splitkey()]");
  });

  test("the Worker that Vite's configPath names is the app", () => {
    const vite = 'export default { plugins: [cloudflare({ configPath: "./api/wrangler.json" })] };';
    const { parsed } = wire({ "vite.config.ts": vite, "api/wrangler.json": '{"main": "../src/index.ts"}' });
    expect(parsed("api/wrangler.json").services).toEqual(SERVICES);
  });

  test.for([
    [{ dev: "vite build && wrangler dev --ip 0.0.0.0" }, { dev: "vite build && splitkey dev -- --ip 0.0.0.0" }, ""],
    [{ start: "wrangler dev" }, { start: "splitkey dev", dev: "splitkey dev" }, ""],
    [
      { dev: "wrangler dev & tsc", start: "wrangler dev" },
      { dev: "wrangler dev & tsc", start: "splitkey dev" },
      "in place of",
    ],
  ])("on plain wrangler, the scripts %j are changed to run both Workers", ([scripts, after, words]) => {
    const vite = scripts.dev ? { "vite.config.ts": "export default {};" } : {};
    const { parsed, todo } = wire({ "package.json": JSON.stringify({ scripts }, null, 2), ...vite });
    expect(parsed("package.json").scripts).toEqual(after);
    expect(todo).toEqual(words && expect.stringContaining(words));
  });
});

describe("splitkey add", () => {
  const snapshot = (folder) =>
    ["auth", "src", "."].flatMap((each) =>
      readdirSync(join(folder, each), { withFileTypes: true })
        .filter((file) => file.isFile())
        .map(({ name }) => readFileSync(join(folder, each, name), "utf8")),
    );

  test("prints each edit, names Splitkey after the app, and changes nothing when repeated", async () => {
    const cwd = await makeProject({ init: false });
    const wrangler = '\uFEFF{\n  "name": "My Shop",\n  "main": "src/index.ts"\n}';
    writeFiles(cwd, { "wrangler.jsonc": wrangler, "src/index.ts": HONO, "package.json": "{}" });
    const { code, stdout } = await splitkey(["add"], { cwd });
    expect(code).toBe(0);
    expect(stdout).toMatch(/Edited wrangler.jsonc\n.*\+ +"services".*Next: npm run dev/s);
    expect(readFileSync(join(cwd, "wrangler.jsonc"), "utf8")).toMatch(/^\uFEFF\{/);
    const { config } = await readProject(join(cwd, "auth/wrangler.toml"));
    const names = [config.name, config.d1_databases[0].database_name, config.queues.producers[0].queue];
    expect(names).toEqual(["my-shop-splitkey", "my-shop-splitkey", "my-shop-splitkey-jobs"]);

    const before = snapshot(cwd);
    for (const folder of [cwd, join(cwd, "auth")]) {
      expect((await splitkey(["add"], { cwd: folder })).stdout).toContain("already connected to Splitkey");
    }
    expect(snapshot(cwd)).toEqual(before);
  });

  test("connects the Splitkey that init created, after which doctor passes", async () => {
    const cwd = await makeProject({ init: false });
    writeFiles(cwd, { ...config({ assets: SPA }), "src/index.ts": HONO });
    expect((await splitkey(["init"], { cwd })).stdout).toContain("npx splitkey add");
    const before = await splitkey(["doctor"], { cwd });
    expect(before.code).toBe(1);
    expect(before.stdout).toMatch(/lacks a binding.*assets answer.*does not forward/s);
    await splitkey(["add"], { cwd });
    expect(JSON.parse(readFileSync(join(cwd, "wrangler.json"), "utf8")).services).toEqual(SERVICES);
    expect((await splitkey(["doctor"], { cwd })).code).toBe(0);
  });

  test.for([
    [{}, "There is no app here"],
    [{ "wrangler.jsonc": '{\n"name": "a"\n"main": 1}' }, "wrangler.jsonc, line 3"],
    [{ "wrangler.toml": "name = " }, "not valid TOML"],
  ])("with %j it writes nothing and names the cause", async ([files, words]) => {
    const cwd = await makeProject({ init: false });
    writeFiles(cwd, files);
    expect(await splitkey(["add"], { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
    expect(readdirSync(cwd)).not.toContain("auth");
  });
});
