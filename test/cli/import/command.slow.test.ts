import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { hashSync } from "bcryptjs";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { createClient } from "../../../src/browser/client/index.ts";
import { COMMAND, cleanUp, launch, makeFolder, PASSWORD, signUp, writeFiles } from "../../support/command.ts";
import { snippets } from "../../support/docs.ts";
import { startServer, type TestServer } from "../../support/server.ts";
import { ENV, SAMPLES } from "./read.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const OLD_PASSWORD = "what the old system knew";
const HASH = hashSync(OLD_PASSWORD, 4);
const hooks = [];
let receiver: Awaited<ReturnType<typeof serve>>;
let server: TestServer;
let cwd: string;

async function serve(answer) {
  const listener = createServer(async (request, response) => answer(request, await buffer(request), response));
  await new Promise((resolve) => listener.listen(0, "127.0.0.1", resolve));
  return { url: `http://127.0.0.1:${listener.address().port}`, stop: () => listener.close().closeAllConnections() };
}

beforeAll(async () => {
  receiver = await serve((_, body, response) => response.end(void hooks.push(`${body}`)));
  const webhook = { WEBHOOK_URL: receiver.url, WEBHOOK_SECRET: `whsec_${"A".repeat(32)}` };
  server = await startServer({ vars: { ADMIN_TOKEN, IMPORTED_PASSWORDS: "true", ...webhook } });
  cwd = makeFolder();
});
afterAll(async () => {
  await Promise.all([server?.stop(), cleanUp()]);
  receiver?.stop();
});

const start = (line: string, url = server.url) =>
  launch(process.execPath, [COMMAND, ...line.split(" ")], { cwd, env: { ...ENV, ADMIN_TOKEN, SPLITKEY_URL: url } });
const run = (line: string, url?: string) => start(line, url).ended;
const query = async (sql: string) => (await (await server.env()).DB.prepare(sql).all()).results;
const readAllTables = () =>
  Promise.all(["users", "identities", "events", "import_cost"].map((table) => query(`SELECT * FROM ${table}`)));
const login = (email: string, password: string) => createClient({ baseUrl: server.url }).login({ email, password });
const usersCsv = (name: string, length: number) =>
  `email,email_verified,password_hash\n${Array.from({ length }, (_, n) => `${name}${n}@example.com,1,${HASH}\n`).join("")}`;

/** A proxy in front of Splitkey. It calls `interfere` after each write, and withholds the reply if that is truthy. */
async function startProxy(interfere: (number: number, response) => unknown) {
  let writes = 0;
  const proxy = await serve(async ({ url, method, headers }, body, response) => {
    const kept = { Authorization: headers.authorization ?? "", "Content-Type": "application/json" };
    const reply = await fetch(server.url + url, { method, headers: kept, body: method === "POST" ? body : undefined });
    const text = await reply.text();
    if (method !== "POST" || !interfere(++writes, response)) response.writeHead(reply.status).end(text);
  });
  onTestFinished(proxy.stop);
  return proxy.url;
}

test("a dry run counts users by hash type and writes nothing, and a real run sends no email or webhook", async () => {
  const line = `import ${join(SAMPLES, "keycloak")} --from keycloak`;
  const before = await readAllTables();
  const dry = await run(`${line} --dry-run`);
  expect(dry.code).toBe(0);
  expect(dry.stdout).toContain("Would import: 3\n  argon2id: 1\n  pbkdf2-sha256: 1\n  no password: 1\n");
  expect(dry.stderr).toMatch(/USERNAMES_ENABLED is off.*"google" is not set up.*not verified: 1/s);
  expect(await readAllTables()).toEqual(before);

  expect(await run(`${line} --json`)).toMatchObject({ code: 0, stdout: '{"imported":3,"unchanged":0,"rejected":0}\n' });
  // This later user's email and webhook go through the same queue that the import would have used.
  await signUp(createClient, server.url, "native@example.com", "=1+1");
  await vi.waitUntil(() => hooks.length > 0, { timeout: 90_000 });
  expect(hooks.filter((body) => !body.includes("native@example.com"))).toEqual([]);
  for (const name of ["zoe", "bob", "gil"]) expect(await server.inbox(`${name}@example.com`)).toEqual([]);
});

test("rows that are left out are listed on the terminal and in --rejects, and the exit code is 1", async () => {
  await signUp(createClient, server.url, "here@example.com");
  const rows = [`a,HERE@example.com,,${HASH}`, `b,,,${HASH}`, `c,=cat@example.com,cat,${HASH}`];
  writeFiles(cwd, { "mixed.csv": ["id,email,username,password_hash", ...rows].join("\n") });
  const { code, stdout, stderr } = await run("import mixed.csv --from csv --json --rejects rejects.csv");
  expect(code).toBe(1);
  expect(JSON.parse(stdout)).toEqual({ imported: 1, unchanged: 0, rejected: 2 });
  expect(stderr).toContain("mixed.csv:2: here@example.com: left out: this email address already has an account\n");
  expect(parse(readFileSync(join(cwd, "rejects.csv")), { columns: true })).toMatchObject([
    { file: "mixed.csv", line: "2", id: "a", email: "here@example.com", status: "rejected" },
    { line: "3", status: "rejected", reason: "it has no email address" },
    { line: "4", email: "'=cat@example.com", status: "imported", reason: expect.stringContaining("the username") },
  ]);
  expect(stderr + readFileSync(join(cwd, "rejects.csv"))).not.toContain(HASH.slice(7));
  expect((await login("here@example.com", PASSWORD)).user.externalId).toBeNull();
});

test("repeating a killed run creates no duplicates, and does not restore a changed password", async () => {
  writeFiles(cwd, { "many.csv": usersCsv("many", 300) });
  const url = await startProxy((number) => number >= 3 && running.stop("SIGKILL"));
  const running = start("import many.csv --from csv --batch 10", url);
  expect((await running.ended).code).toBeNull();

  const auth = createClient({ baseUrl: server.url });
  const [{ email }] = await query("SELECT email FROM users WHERE email LIKE 'many%'");
  await auth.login({ email, password: OLD_PASSWORD });
  await auth.changePassword({ currentPassword: OLD_PASSWORD, password: PASSWORD });

  const { imported, unchanged, rejected } = JSON.parse((await run("import many.csv --from csv --json")).stdout);
  expect(imported + unchanged).toBe(300);
  expect(rejected).toBe(0);
  expect(imported).toBeGreaterThanOrEqual(200);
  expect(unchanged).toBeGreaterThanOrEqual(30);
  expect(await query("SELECT uid FROM users WHERE email LIKE 'many%'")).toHaveLength(300);
  await expect(login(email, OLD_PASSWORD)).rejects.toMatchObject({ code: "invalid_credentials" });
  expect((await login(email, PASSWORD)).user.email).toBe(email);
});

test("a request is retried after a lost reply, and a 403 stops the run with advice", async () => {
  writeFiles(cwd, { "few.csv": usersCsv("few", 3) });
  const flaky = await startProxy((number, response) => number === 1 && response.destroy());
  expect(await run("import few.csv --from csv --json", flaky)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('"unchanged":3'),
  });
  const forbidding = await startProxy((_, response) => response.writeHead(403).end());
  const { code, stdout, stderr } = await run("import few.csv --from csv --json", forbidding);
  expect(code).toBe(1);
  expect(stdout).toBe("");
  expect(stderr).toMatch(/answered 403.*Run the same command again/s);
});

test("--status shows how many users from the guide's CSV still have an imported password hash", async () => {
  writeFiles(cwd, { "guide.csv": snippets("docs/guides/moving.md", "csv")[0] });
  expect((await run("import guide.csv --from csv")).code).toBe(0);
  const { waiting } = JSON.parse((await run("import --status --json")).stdout);
  await login("ann@example.com", "pässwörd-密码");
  expect((await run("import --status")).stdout).toContain(`Still with an imported password hash: ${waiting - 1}\n`);
});

test.for([
  [`import ${join(SAMPLES, "clerk")} --from supabase`, 1, "try --from clerk"],
  [`import ${join(SAMPLES, "csv")} broken.json --from csv`, 1, "broken.json is cut short"],
  ["import broken.json", 2, "--from takes csv, better-auth"],
  ["import broken.json --from csv --rejects ./broken.json", 2, "would overwrite"],
  ["import broken.json --from csv --batch 101", 2, "from 1 to 100"],
])("an invalid command writes nothing, and says why: %#", async ([line, code, message]) => {
  writeFiles(cwd, { "broken.json": '[{"email": "whole@example.com"}, {' });
  const before = await query("SELECT uid FROM users");
  expect(await run(line)).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(message) });
  expect(await query("SELECT uid FROM users")).toEqual(before);
});

test("an export has every profile, keeps a formula as text, and is read back by another Splitkey", async () => {
  writeFiles(cwd, {
    "pages.csv": `${usersCsv("page", 150)
      .replace("\n", ",name\n")
      .replace(/(?<!name)\n/g, ",=1+1\n")}`,
  });
  await run("import pages.csv --from csv");
  const profiles = async (url?: string) => {
    const lines = (await run("users export --json", url)).stdout.trim().split("\n");
    return lines.map((line) => ({ ...JSON.parse(line), uid: 0, locale: 0, timezone: 0, last_login_at: 0 }));
  };
  const ours = await profiles();
  expect(ours).toHaveLength((await query("SELECT uid FROM users")).length);

  expect((await run("users export all.csv")).code).toBe(0);
  expect(readFileSync(join(cwd, "all.csv"), "utf8")).toContain(",page0@example.com,true,'=1+1,");
  expect(statSync(join(cwd, "all.csv")).mode & 0o777).toBe(0o600);
  expect((await run("users export all.csv")).stderr).toContain("exists");

  const other = await startServer({ vars: { ADMIN_TOKEN } });
  onTestFinished(other.stop);
  expect((await run("import all.csv --from csv", other.url)).code).toBe(0);
  expect(await profiles(other.url)).toEqual(ours);
});

test("an export that fails leaves no file", async () => {
  const before = readdirSync(cwd);
  expect((await run("users export half.csv", receiver.url)).code).toBe(1);
  expect(readdirSync(cwd)).toEqual(before);
});
