import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { cleanUp, makeFolder, PASSWORD, signUp, splitkey } from "../support/command.ts";
import { startServer, type TestServer } from "../support/server.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const NAME = "Eve\u001b[2J\u009b31m\u202e\r\nevil";
let server: TestServer;
let cwd: string;

beforeAll(async () => {
  server = await startServer({ vars: { ADMIN_TOKEN } });
  cwd = makeFolder();
  // As a Windows editor would save it.
  writeFileSync(join(cwd, ".dev.vars"), `\uFEFFPUBLIC_URL = "${server.url}/" \r\nADMIN_TOKEN='${ADMIN_TOKEN}'\r\n`);
  const { DB } = await server.env();
  const insert =
    "INSERT INTO users (uid, email, email_verified, user_token, name, created_at) VALUES (?, ?, 1, '', ?, 0)";
  const rows = Array.from({ length: 120 }, (_, n) => [
    crypto.randomUUID(),
    `user${100 + n}@example.com`,
    n ? null : NAME,
  ]);
  await DB.batch(rows.map((row) => DB.prepare(insert).bind(...row)));
});
afterAll(() => Promise.all([server?.stop(), cleanUp()]));

const run = (line, env) => splitkey(line.split(" "), { cwd, env });
const json = async (line) => JSON.parse((await run(`${line} --json`)).stdout);

test("a list fetches pages up to --limit, and continues from --cursor", async () => {
  const first = await json("users search USER --limit 110");
  const rest = await json(`users search user --cursor ${first.cursor}`);
  expect(first.users).toHaveLength(110);
  expect(rest.users).toHaveLength(10);
  expect(rest.cursor).toBeNull();
  expect(new Set([...first.users, ...rest.users].map((user) => user.uid)).size).toBe(120);

  const table = await run("users list --limit 2");
  expect(table.stdout).toMatch(/^UID +EMAIL +STATUS.*\n.*user100@example.com +active.*\n.*user101@.*\n$/);
  expect(table.stderr).toContain("--cursor");
});

test("control characters in a user's name are escaped, and the JSON still parses to the same name", async () => {
  for (const line of ["users list", "users show user100@example.com", "users list --json"]) {
    const { stdout } = await run(line);
    expect(stdout).toContain("Eve\\u001b[2J\\u009b31m\\u202e");
    expect(stdout.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  }
  expect((await json("users show user100@example.com")).user.name).toBe(NAME);
});

test("an operator signs out, suspends, restores and deletes a user, by email address or uid", async () => {
  const ann = await signUp(createClient, server.url, "ann@example.com");
  const login = () => ann.login({ email: "ann@example.com", password: PASSWORD });
  const { uid } = (await ann.session()).user;
  expect((await run(`users show ${uid}`)).stdout).toMatch(/Email +ann@example.com.*SIGNED IN/s);

  expect((await run("users logout Ann@Example.com")).code).toBe(0);
  expect(await ann.session()).toBeNull();
  expect(await json(`users suspend ${uid}`)).toEqual({ success: true, uid });
  await expect(login()).rejects.toMatchObject({ code: "account_suspended" });
  await run("users unsuspend ann@example.com");
  await login();
  expect((await run("users clear-factors ann@example.com")).code).toBe(0);

  const { events } = await json("events --user ann@example.com --type login_failed");
  expect(events).toMatchObject([{ uid, reason: "suspended" }]);
  expect((await run("events")).stdout).toContain("account_unsuspended");

  expect((await run(`users delete ${uid}`)).code).toBe(2);
  expect((await run(`users delete ${uid} --yes`)).code).toBe(0);
  expect(await run(`users show ${uid}`)).toMatchObject({ code: 1, stdout: "" });
});

test("a partial email address never selects a user", async () => {
  const { code, stderr } = await run("users delete user100@example.co --yes");
  expect(code).toBe(1);
  expect(stderr).toBe("There is no user with the email address user100@example.co.\n");
});

test("a wrong token exits with code 1", async () => {
  const { code, stderr } = await run("users list", { ADMIN_TOKEN: "wrong" });
  expect(code).toBe(1);
  expect(stderr).toContain("Check ADMIN_TOKEN");
});

test.each([
  ["frobnicate", "no command"],
  ["users suspend", "needs an email address or a uid"],
  ["users show ../events", "neither an email address nor a uid"],
  ["users list --limit 1.5", "whole number"],
  ["users list --colour", "--colour"],
  ["events --type logn", "login_failed"],
])("`%s` exits with code 2", async (line, message) => {
  expect(await run(line)).toMatchObject({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test.each(["init", "dev", "deploy", "doctor", "users", "orgs", "stats", "events"])(
  "`%s --help` prints the usage",
  async (command) => {
    const usage = expect.stringContaining(`Usage: splitkey ${command}`);
    expect(await run(`${command} --help`)).toMatchObject({ code: 0, stdout: usage });
  },
);
