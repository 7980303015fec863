import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { COMMAND, cleanUp, launch, makeProject, splitkey, wranglerDev } from "../support/command.ts";

// The tests run in order, in one project.
vi.setConfig({ testTimeout: 300_000 });
let cwd: string;

beforeAll(async () => {
  cwd = await makeProject();
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ scripts: { start: `node "${COMMAND}" dev` } }));
  // As in a project that is ready to deploy.
  const config = readFileSync(join(cwd, "wrangler.toml"), "utf8");
  writeFileSync(join(cwd, "wrangler.toml"), config.replace(/^# (?=routes|PUBLIC_URL|MAIL_)/gm, ""));
});
afterAll(cleanUp);

const READY = /Splitkey is ready: (http:\/\/localhost:\d+)\/auth\/login\n/;
const get = async (url, path) => (await fetch(`${url}/auth/api${path}`)).json();
const devVars = () => readFileSync(join(cwd, ".dev.vars"), "utf8");

test("two instances start at once, and each stops with nothing left running", async () => {
  const instances = [
    launch("npm", ["start", "--", "--port", "0"], { cwd }),
    launch(process.execPath, [COMMAND, "dev", "--port=0", "--var", "APP_NAME:A: b", "PASSWORD_SALT:mine"], { cwd }),
  ];
  const urls = await Promise.all(instances.map((instance) => instance.waitFor(READY)));
  const [first, second] = await Promise.all(urls.map((url) => get(url, "/config")));
  expect(first).toMatchObject({ publicUrl: urls[0], providers: [{ id: "local" }], features: { inbox: true } });
  expect(second).toMatchObject({ publicUrl: urls[1], appName: "A: b", password: { salt: "mine" } });
  for (const url of urls) expect(await get(url, "/health")).toMatchObject({ success: true });

  expect(devVars().match(/^(SECRET|PASSWORD_SALT|ADMIN_TOKEN|SERVICE_TOKEN)=[\w-]{43}$/gm)).toHaveLength(4);
  expect(devVars()).toContain(`PASSWORD_SALT=${first.password.salt}`);
  expect(statSync(join(cwd, ".dev.vars")).mode & 0o077).toBe(0);

  const taken = await splitkey(["dev", "--port", new URL(urls[0]).port], { cwd });
  expect(taken).toMatchObject({ code: 1, stderr: expect.stringContaining("in use") });

  const outcomes = await Promise.all([instances[0].stop("SIGTERM"), instances[1].stop("SIGINT")]);
  expect(outcomes.filter(({ stdout }) => stdout.includes("Another instance is using"))).toHaveLength(1);
  expect(outcomes[1].code).toBe(0);
  for (const url of urls) await expect(fetch(url)).rejects.toThrow();
});

test("a later run keeps .dev.vars, and the providers that it names", async () => {
  appendFileSync(join(cwd, ".dev.vars"), 'OPENID_PROVIDERS={"google": {"clientId": "id"}}\r\n');
  const before = devVars();
  const instance = launch(process.execPath, [COMMAND, "dev", "--port", "0", "--persist-to", "elsewhere"], { cwd });
  const url = await instance.waitFor(READY);
  expect((await get(url, "/config")).providers).toEqual([{ id: "google", name: "Google" }]);
  expect(await get(url, "/health")).toMatchObject({ success: true });
  expect(devVars()).toBe(before);
  await instance.stop();
});

test("it warns of a misspelt setting, and names the console only while ADMIN_TOKEN is set", async () => {
  const start = async (setting) => {
    const instance = launch(process.execPath, [COMMAND, "dev", "--port=0", `--var=${setting}`], { cwd });
    return { url: await instance.waitFor(READY), ...(await instance.stop()) };
  };
  const { url, stdout, stderr } = await start("ORGS_ENABLD:true");
  expect(stderr).toMatch(/Warning: .*Did you mean ORGS_ENABLED\?/);
  expect(stdout).toContain(`The admin console is at ${url}/auth/admin\n`);
  expect(stdout).toContain("npx splitkey users roles you@example.com operator\n");
  expect((await start("ADMIN_TOKEN:")).stdout).not.toContain("console");
});

test("plain wrangler dev works afterwards", async () => {
  const url = await wranglerDev(0, { cwd });
  expect(await get(url, "/health")).toMatchObject({ success: true, mailTransport: "inbox" });
});
