import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { readEnvFile } from "../../src/cli/shared/env-file.ts";
import { startCloudflare } from "../support/cloudflare.ts";
import {
  COMMAND,
  cleanUp,
  launch,
  makeProject,
  PASSWORD,
  root,
  signUp,
  splitkey,
  writeFiles,
} from "../support/command.ts";

// Splitkey has the released configuration, next to an app that also has a DB binding. The tests run in order.
vi.setConfig({ testTimeout: 300_000 });
let cloudflare: Awaited<ReturnType<typeof startCloudflare>>;
let cwd: string;

beforeAll(async () => {
  [cloudflare, cwd] = await Promise.all([startCloudflare(), makeProject({ init: false })]);
  writeFiles(cwd, {
    "wrangler.jsonc": '{ "name": "shop", "d1_databases": [{ "binding": "DB", "database_name": "shop" }] }',
    ".env": "CLOUDFLARE_ENV=shop",
    "auth/wrangler.toml": readFileSync(join(root, "test/upgrade/format-1/wrangler.toml"), "utf8").replaceAll(
      '"node_modules',
      '"../node_modules',
    ),
  });
  await launch("git", ["init"], { cwd }).ended;
});
afterAll(() => Promise.all([cloudflare?.stop(), cleanUp()]));

const run = (line, input = "", folder = ".") =>
  splitkey(line.split(" "), { cwd: join(cwd, folder), env: cloudflare.env, input });
const read = (name) => readFileSync(join(cwd, name), "utf8");
const failsWith = (words, code = 1) => ({ code, stderr: expect.stringContaining(words) });

test("a local backup is private and ignored, and a restore brings users back but no revoked session", async () => {
  const args = ["dev", "--port=0", "--persist-to=elsewhere", "--var=ORGS_ENABLED:true"];
  const dev = launch(process.execPath, [COMMAND, ...args], { cwd });
  const url = await dev.waitFor(/Splitkey is ready: (\S+)\/auth\/login\n/);
  const name = "O'Neil; -- \\n 李";
  const ann = await signUp(createClient, url, "ann@example.com", name);
  await run("users roles ann@example.com staff");
  await run("orgs create Acme --owner ann@example.com");
  await run("orgs invite acme eve@example.com");
  const acme = (await run("orgs show acme")).stdout;
  expect(acme).toMatch(/ann@example.com +owner.*eve@example.com/s);
  expect(await run("backup saved/a[1].sql --local")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Users: 1."),
  });
  expect(statSync(join(cwd, "saved/a[1].sql")).mode & 0o077).toBe(0);
  expect((await launch("git", ["check-ignore", "saved/a[1].sql"], { cwd }).ended).code).toBe(0);
  expect(await run("backup saved/a[1].sql --local")).toMatchObject(failsWith("already exists"));

  // A suspension leaves the token's object in place.
  expect((await run("users suspend ann@example.com", "", "auth")).code).toBe(0);
  await signUp(createClient, url, "bob@example.com");
  await run("orgs add acme bob@example.com owner");
  const declined = await run("restore saved/a[1].sql --local", "\n");
  expect(declined).toMatchObject({
    ...failsWith("Nothing was changed"),
    stdout: expect.stringMatching(/elsewhere \(users: 2\).*\(users: 1\)/),
  });
  expect((await run("users list")).stdout).toContain("bob@");

  expect(await run("restore ../saved/a[1].sql --local", " Yes\n", "auth")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("USER_COPY_SECONDS=0"),
  });
  expect(await ann.session()).toBeNull();
  expect((await ann.login({ email: "ann@example.com", password: PASSWORD })).user).toMatchObject({
    name,
    roles: ["staff"],
  });
  expect((await run("orgs show acme")).stdout).toBe(acme);
  expect((await run("users list")).stdout).not.toContain("bob@");
  const [before] = readdirSync(join(cwd, "auth/.wrangler")).filter((file) => file.startsWith("before-restore"));
  expect(read(`auth/.wrangler/${before}`)).toContain("bob@example.com");
  await dev.stop();
});

test("a truncated, foreign or UTF-16 backup is rejected before any request is sent", async () => {
  const whole = read("saved/a[1].sql");
  for (const [text, words] of [
    [whole.slice(0, whole.indexOf("CREATE INDEX")), "is cut short"],
    [whole.slice(0, -5), "is cut short"],
    ["CREATE TABLE users (id);\nCREATE TABLE orders (id);", "is not a Splitkey database"],
    [Buffer.from(whole, "utf16le"), "not SQL in UTF-8"],
    ["", "holds no Splitkey data"],
  ]) {
    writeFiles(cwd, { "bad.sql": text });
    expect(await run("restore bad.sql --yes")).toMatchObject(failsWith(words));
  }
  expect(cloudflare.account.paths).toEqual([]);
});

test("in a new account a restore creates the database, and later repairs one that has lost a table", async () => {
  const { account } = cloudflare;
  const emails = () =>
    account.database
      .prepare("SELECT email FROM users")
      .all()
      .map(({ email }) => email);
  writeFiles(cwd, { "edited.sql": `\uFEFF${read("saved/a[1].sql").replaceAll("\n", "\r\n")}` });
  expect(await run("restore edited.sql --yes")).toMatchObject({ code: 0 });
  expect(account.changes.splice(0)).toEqual(["create database", "import"]);
  expect(emails()).toEqual(["ann@example.com"]);

  account.dump = read("saved/a[1].sql");
  account.database.exec("PRAGMA foreign_keys = OFF; DROP TABLE users; PRAGMA foreign_keys = ON");
  account.database.exec("CREATE TABLE orders (id)");
  expect(await run("restore edited.sql --yes")).toMatchObject(failsWith("has the table orders"));
  account.database.exec("DROP TABLE orders");
  expect((await run("restore edited.sql --yes")).code).toBe(0);
  expect(emails()).toEqual(["ann@example.com"]);
  const counts = "SELECT count AS users, (SELECT count(*) FROM memberships) AS members FROM user_count";
  expect(account.database.prepare(counts).all()).toEqual([{ users: 1, members: 1 }]);
});

test("a failed backup leaves no file, and a successful one contains the deployed database", async () => {
  cloudflare.account.broken = /export/;
  expect(await run("backup live.sql", "", "auth")).toMatchObject(failsWith("Nothing was saved"));
  expect(existsSync(join(cwd, "auth/live.sql"))).toBe(false);
  cloudflare.account.broken = undefined;
  expect((await run("backup live.sql", "", "auth")).code).toBe(0);
  expect(read("auth/live.sql")).toEqual(cloudflare.account.dump);
  expect(await run("backup other.sql --env staging")).toMatchObject(failsWith("has no [env.staging]"));
});

test("a secret is checked, set and saved, and one that would lock users out needs --force", async () => {
  const [old, fresh] = ["o", "n"].map((letter) => letter.repeat(40));
  writeFiles(cwd, { "auth/.secrets.splitkey": `SECRET=${old}\nPASSWORD_SALT=salt\n` });
  for (const [line, input, expected] of [
    ["secret RESEND_APIKEY", "x", failsWith("Did you mean RESEND_API_KEY?", 2)],
    ["secret SECRET=hunter2", "", failsWith("Give only the name", 2)],
    ["secret ADMIN_TOKEN", "short", failsWith("at least 32")],
    ["secret RESEND_API_KEY", "\n", failsWith("no value")],
    ["secret SECRET", fresh, failsWith('Give "new,old"')],
    ["secret PASSWORD_SALT", "other", failsWith("PASSWORD_PREVIOUS")],
  ]) {
    expect(await run(line, input), line).toMatchObject(expected);
  }
  expect(cloudflare.account.secrets).toEqual({});

  await run("secret resend_api_key", '\uFEFF "re_123"\r\n', "auth");
  await run("secret SECRET", `${fresh},${old}\n`);
  await run("secret PASSWORD_SALT --force", "other");
  const saved = { SECRET: `${fresh},${old}`, PASSWORD_SALT: "other" };
  expect(cloudflare.account.secrets).toEqual({ ...saved, RESEND_API_KEY: "re_123" });
  expect(readEnvFile(join(cwd, "auth/.secrets.splitkey"))).toEqual(saved);

  const pem = "-----BEGIN KEY-----\na#b'c\n-----END KEY-----";
  await run("secret OPENID_APPLE_SECRET --local", pem.replaceAll("\n", "\r\n"));
  expect(readEnvFile(join(cwd, "auth/.dev.vars")).OPENID_APPLE_SECRET).toEqual(pem);
  expect(existsSync(join(cwd, ".dev.vars"))).toBe(false);
});

test("logs and wrangler act on Splitkey's Worker and database, and no command has touched the app's", async () => {
  // The mock has no log to follow.
  expect((await run("logs --status error", "", "auth")).code).toBe(1);
  expect(await run("logs shop")).toMatchObject(failsWith("only options", 2));
  const query = await splitkey(
    ["wrangler", "d1", "execute", "DB", "--remote", "--command", "SELECT email FROM users"],
    { cwd, env: cloudflare.env },
  );
  expect(query.stdout).toContain("ann@example.com");
  const { paths } = cloudflare.account;
  expect(paths).toContainEqual(expect.stringMatching(/\/scripts\/splitkey\/tails$/));
  expect(paths.filter((path) => path.includes("shop"))).toEqual([]);
});
