import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { choosePort } from "../../src/cli/dev/port.ts";
import { button, follow, press, see, signIn } from "../browser/support/steps.ts";
import { describeInBrowser, newProfile } from "../support/browser.ts";
import { cleanUp, launch, makeFolder, PASSWORD, signUp, writeFiles } from "../support/command.ts";
import { snippets } from "../support/docs.ts";
import { env, installExample, npx, runSuccessfully, serve } from "./support/installed.ts";
import { registerAndVerify } from "./support/register.ts";

// The tests share one app and depend on their order.
vi.setConfig({ testTimeout: 300_000, hookTimeout: 600_000 });
const ann = { email: "ann@example.com", password: PASSWORD };
const freePort = () => choosePort("0", 0);

/** Gives the app its own database named DB, as most apps have, and adds the README's code beside the guide's. */
function addDatabaseAndReadmeCode(cwd) {
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  const [header] = snippets("README.md", "tsx");
  const route = snippets("README.md", "ts")[0].replace(/^import.*\n/, "");
  writeFiles(cwd, {
    "wrangler.jsonc": read("wrangler.jsonc").replace(
      "{",
      '{\n  "d1_databases": [{ "binding": "DB", "database_name": "hello" }],',
    ),
    "worker/index.ts": read("worker/index.ts").replace("export default", `${route}export default`),
    "src/Header.tsx": header,
    "src/main.tsx": `import { Header } from "./Header";\n${read("src/main.tsx").replace("<App />", '{location.pathname === "/readme" ? <Header /> : <App />}')}`,
  });
}

describeInBrowser("the React example, from a packed tarball", () => {
  let cwd: string;
  let dev: Awaited<ReturnType<typeof serve>>;

  beforeAll(async () => {
    cwd = await installExample("react", addDatabaseAndReadmeCode);
    const [settings] = snippets("examples/react/README.md", "toml");
    const config = readFileSync(join(cwd, "auth/wrangler.toml"), "utf8");
    writeFiles(cwd, { "auth/wrangler.toml": config.replace("[vars]\n", `$&${settings}`) });
    dev = await serve(cwd, "dev", await freePort());
  });
  afterAll(cleanUp);

  test("the dev server prints only a few lines, and a new user registers, calls the API and signs out", async () => {
    const lines = (dev.printed.stdout + dev.printed.stderr).split("\n").filter(Boolean);
    expect(lines.length, lines.join("\n")).toBeLessThan(14);
    const { page } = await newProfile({ baseURL: dev.url });
    await page.goto("/some/page");
    await press(page, "Sign in");
    await button(page, "Continue with Local provider").waitFor();
    const tab = await registerAndVerify(page, dev.url, ann.email);
    await tab.waitForURL("/some/page");
    await press(tab, "Ask the API");
    await see(tab, `The API greets ${ann.email}.`);

    await tab.goto("/readme");
    await press(tab, `A, Account menu for ${ann.email}`);
    await press(tab, "Sign out");
    await button(tab, "Sign in").waitFor();
  });

  test("the CLI finds the running Splitkey, from the app's folder and from auth/", async () => {
    expect(await npx(cwd, "splitkey", "users", "list")).toContain(ann.email);
    expect(await npx(join(cwd, "auth"), "splitkey", "doctor")).toMatch(/^(ok .*\n){5}$/);
    await npx(join(cwd, "auth"), "splitkey", "backup", "users.sql", "--local");
    expect(readFileSync(join(cwd, "auth/users.sql"), "utf8")).toContain(ann.email);
  });

  test("a team's note survives a slug change, and a member's next request fails after they are demoted or removed", async () => {
    const cy = { email: "cy@example.com", password: PASSWORD };
    await signUp(createClient, dev.url, cy.email);
    const orgs = (line) => npx(cwd, "splitkey", "orgs", ...line.split(" "));
    await orgs(`create Acme --owner ${ann.email}`);
    await orgs(`add acme ${cy.email} editor`);
    const { page } = await newProfile({ baseURL: dev.url, expectedProblems: /status of 40[34].*\/api\/teams/ });
    await page.goto("/auth/login?next=/");
    await signIn(page, cy);
    // StrictMode fetches the note twice. The first response is delayed, and must not replace what the user typed.
    const firstRequest = new Promise((hold) => page.route("/api/teams/acme/note", hold, { times: 1 }));
    await press(page, "Choose organisation");
    await follow(page, "Acme");
    await page.waitForURL("/teams/acme");
    await page.getByLabel("Team note").fill("Ship on Friday");
    await Promise.all([page.waitForEvent("requestfinished"), (await firstRequest).continue()]);
    await press(page, "Save");
    await see(page, "Saved.");

    await orgs("rename acme --slug acme-inc");
    await page.goto("/teams/acme-inc");
    expect(await page.getByLabel("Team note").inputValue()).toBe("Ship on Friday");
    await orgs(`role acme-inc ${cy.email} member`);
    await press(page, "Save");
    await see(page, "Your role may only read this.");
    await orgs(`remove acme-inc ${cy.email}`);
    await press(page, "Save");
    await see(page, "You are not in this team.");
  });

  test("Vite serves none of Splitkey's secrets", async () => {
    writeFiles(cwd, { "auth/.secrets.hello-splitkey": "SECRET=live" });
    for (const name of [".secrets.hello-splitkey", ".dev.vars", ".secrets.hello-splitkey?raw"]) {
      expect((await fetch(`${dev.url}/@fs${cwd}/auth/${name}`)).status, name).toBe(403);
    }
  });

  test("a second project of the same name gets its own Splitkey, with OAuth on, even when its port is taken", async () => {
    const secondProject = makeFolder();
    cpSync(cwd, secondProject, {
      recursive: true,
      filter: (path) => !/node_modules|\.wrangler$|\.dev\.vars/.test(path),
    });
    symlinkSync(join(cwd, "node_modules"), join(secondProject, "node_modules"), "junction");
    writeFiles(secondProject, { "auth/.dev.vars": "OAUTH_ENABLED=true\n" });
    const other = await serve(secondProject, "dev", new URL(dev.url).port);
    expect(await npx(secondProject, "splitkey", "doctor")).toContain(
      `OAuth clients find the issuer ${other.url}/auth.`,
    );
    const clients = [await signUp(createClient, other.url, "bob@example.com"), createClient({ baseUrl: dev.url })];
    await clients[1].login(ann);
    const found = await Promise.all(clients.map(async (auth) => (await (await auth.fetch("/api/me")).json()).email));
    expect(found).toEqual(["bob@example.com", ann.email]);
    await expect(createClient({ baseUrl: other.url }).login(ann)).rejects.toMatchObject({
      code: "invalid_credentials",
    });
    await other.stop("SIGINT");
  });

  test("Splitkey keeps running when Vite restarts, and stops when Vite stops", async () => {
    const runningFolder = join(cwd, "auth/.wrangler/running");
    const listRunning = () =>
      readdirSync(runningFolder).map((pid) => [pid, JSON.parse(readFileSync(join(runningFolder, pid), "utf8")).url]);
    const before = listRunning();
    appendFileSync(join(cwd, "vite.config.ts"), "\n");
    await dev.waitFor(/server restarted.*(Splitkey is ready)/s);
    await createClient({ baseUrl: dev.url }).login(ann);
    expect(listRunning()).toEqual(before);
    await dev.stop("SIGINT");
    await expect(fetch(before[0][1])).rejects.toThrow();
  });

  test("after wrangler types, the app and the binding's methods type-check", async () => {
    const source = `export async function who(env: Env, request: Request): Promise<string | undefined> {
      ${snippets("docs/reference/middleware.md", "ts").at(-1)}
      // @ts-expect-error The binding has no such method.
      await env.SPLITKEY.verifyNothing();
      const inOrg = await env.SPLITKEY.verifyNavigation({ cookie: "", org: "acme", permission: "notes:write" });
      return verdict.user?.email ?? forPage.user?.email ?? inOrg.membership?.org.id;
    }
    import { Hono } from "hono";
    import { requireUser } from "splitkey/hono";
    // @ts-expect-error Only a check with the org option sets c.var.membership.
    new Hono().get("/", requireUser(), (c) => c.text(c.var.membership.role));
    // @ts-expect-error The type is Membership, not any.
    new Hono().get("/", requireUser({ org: () => "acme" }), (c) => c.text(c.var.membership.rank));`;
    writeFiles(cwd, { "worker/who.ts": source });
    await runSuccessfully(cwd, "npm", "run", "check");
  });

  test("after a build, the preview signs the same user in and the app's scripts contain no password hashing or rating code", async () => {
    await runSuccessfully(cwd, "npm", "run", "build");
    expect(existsSync(join(cwd, ".wrangler/deploy/config.json"))).toBe(true);
    const preview = await serve(cwd, "preview", await freePort());
    const { page } = await newProfile({ baseURL: preview.url });
    const scripts = [];
    page.on(
      "request",
      (request) => /^\/assets\/.*js$/.test(new URL(request.url()).pathname) && scripts.push(request.url()),
    );
    await page.goto("/");
    await press(page, "Sign in");
    await signIn(page, ann);
    await press(page, "Ask the API");
    await see(page, `The API greets ${ann.email}.`);
    const texts = await Promise.all(scripts.map(async (url) => (await fetch(url)).text()));
    expect(texts.length).toBeGreaterThan(0);
    expect(texts.join()).not.toMatch(/WebAssembly\.compile|qwerty/);
    await preview.stop("SIGINT");
  });

  test("after that build, Splitkey still starts by itself in auth/, and a dry run of deploy bundles Splitkey and not the app", async () => {
    const alone = await serve(join(cwd, "auth"), "start", 0);
    expect(await (await fetch(`${alone.url}/auth/api/health`)).json()).toMatchObject({ success: true });
    await alone.stop("SIGINT");
    const vars = [
      "PUBLIC_URL:https://example.com",
      "MAIL_TRANSPORT:cloudflare",
      "MAIL_FROM:a@example.com",
      "MAGIC_LINK_ENABLD:false",
    ];
    const args = ["--no-install", "splitkey", "deploy", "--dry-run", ...vars.map((each) => `--var=${each}`)];
    const { code, stdout, stderr } = await launch("npx", args, { cwd, env }).ended;
    expect(code).toBe(0);
    expect(stdout).toContain("AUTH_TOKENS");
    expect(stderr).toContain("Did you mean MAGIC_LINK_ENABLED?");
    expect(stdout).not.toContain("The settings are valid");
  });
});
