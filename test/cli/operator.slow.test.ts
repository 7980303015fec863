import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { totpCode } from "../browser/support/steps.ts";
import { cleanUp, makeFolder, PASSWORD, signUp, splitkey } from "../support/command.ts";
import { startServer, type TestServer } from "../support/server.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
let server: TestServer;
let cwd: string;

beforeAll(async () => {
  [server, cwd] = [await startServer({ vars: { ADMIN_TOKEN } }), makeFolder()];
});
afterAll(() => Promise.all([server?.stop(), cleanUp()]));

const run = (line, input = "") =>
  splitkey(line.split?.(" ") ?? line, { cwd, input, env: { ADMIN_TOKEN, SPLITKEY_URL: server.url } });
const json = async (line) => JSON.parse((await run(`${line} --json`)).stdout);
const output = async (line) => (await run(line)).stdout;
const emails = async (line) => (await json(line)).users.map(({ email }) => email);
const failure = (words, code = 1) => ({ code, stdout: "", stderr: expect.stringContaining(words) });
const query = async (text, ...values) =>
  (await server.env()).DB.prepare(text)
    .bind(...values)
    .run();

test("roles are shown, replaced, added, removed and cleared, in any case and with any separator", async () => {
  const ann = await signUp(createClient, server.url, "ann@example.com");
  const roles = async () => (await ann.session()).user.roles;
  expect(await output("users roles ann@example.com")).toBe("ann@example.com has no roles.\n");
  await run("users roles Ann@Example.com Editor, staff,beta editor");
  expect(await output("users roles ann@example.com")).toBe("The roles of ann@example.com: editor, staff, beta.\n");

  await run("users roles ann@example.com --add a b");
  await run("users roles --remove staff,A --add=c ann@example.com");
  expect(await roles()).toEqual(["editor", "beta", "b", "c"]);
  expect(await emails("users list --role Beta")).toEqual(["ann@example.com"]);
  expect(await emails("users find ann --role staff")).toEqual([]);
  expect(await json("users export")).toMatchObject({ roles: "editor beta b c" });

  expect(await run(["users", "roles", "ann@example.com", ""])).toMatchObject(failure("--clear", 2));
  expect(await output("users roles ann@example.com beta")).toContain("beta. Removed: editor, b, c.");
  expect(await json("users roles ann@example.com --clear")).toMatchObject({ success: true, roles: [] });
  expect(await roles()).toEqual([]);
});

test("the first operator needs a second factor, and the event log shows who made each change", async () => {
  const olga = await signUp(createClient, server.url, "olga@example.com");
  expect(await run("users roles olga@example.com operator")).toMatchObject(failure("at /auth/account first"));
  const setup = await olga.setupTotp();
  await olga.enableTotp({ ...setup, code: totpCode(setup.secret) });
  expect((await run("users roles olga@example.com operator")).code).toBe(0);
  expect(await output("events --by admin_token --limit 1")).toMatch(
    /roles_changed.*olga@example.com +ADMIN_TOKEN +operator\n$/,
  );

  const { uid } = (await olga.session()).user;
  await query("UPDATE events SET actor = ? WHERE type = 'roles_changed' AND detail = 'beta'", uid);
  expect(await output("events --by olga@example.com")).toMatch(/^TIME.*\n.*ann@example.com +olga@example.com +beta\n$/);
  expect(await output("events --until 2001-01-01")).toBe("No events.\n");
});

test("`users show` reports a lock first, and `users unlock` lifts it", async () => {
  const bob = await signUp(createClient, server.url, "bob@example.com");
  const login = (password) => bob.login({ email: "bob@example.com", password }).catch(({ code }) => code);
  expect(await output("users show bob@example.com")).toMatch(/^Nothing keeps/);
  while ((await login("not the password at all")) === "invalid_credentials");
  expect(await output("users show bob@example.com")).toMatch(/^Locked until .* wrong passwords.*`users unlock`/);
  await run("users unlock bob@example.com");
  expect(await login(PASSWORD)).toMatchObject({ user: { email: "bob@example.com" } });
  await run("users suspend bob@example.com");
  expect(await output("users show bob@example.com")).toMatch(/^Suspended/);
});

test("an unverified user can get a new link but no role, and verifying them needs confirmation and removes the password", async () => {
  await createClient({ baseUrl: server.url }).register({ email: "cy@example.com", password: PASSWORD });
  await server.mailedLink("cy@example.com", "verify");
  expect(await output("users show cy@example.com")).toMatch(/^Their email address is not verified/);
  expect(await run("users roles cy@example.com staff")).toMatchObject(failure("has not verified"));
  const before = (await server.inbox("cy@example.com")).length;
  expect((await run("users resend cy@example.com")).code).toBe(0);
  await expect.poll(() => server.inbox("cy@example.com"), { timeout: 60_000 }).toHaveLength(before + 1);

  expect(await run("users verify cy@example.com", "n\n")).toMatchObject(failure("password, providers and name"));
  expect(await json("users show cy@example.com")).toMatchObject({ hasPassword: true, user: { emailVerified: false } });
  await run("users verify cy@example.com", "y\n");
  expect(await output("users show cy@example.com")).toMatch(/^They have no password.*Status +active/s);
  expect(await output("users verify cy@example.com")).toContain("already verified");
});

test("a password and a provider are removed only after confirmation", async () => {
  const dee = await signUp(createClient, server.url, "dee@example.com");
  const { uid } = (await dee.session()).user;
  await query("INSERT INTO identities (uid, provider, subject, created_at) VALUES (?, 'google', '1', 0)", uid);
  expect(await run("users unlink dee@example.com github --yes")).toMatchObject(failure("Their providers: google"));
  for (const line of ["users unlink dee@example.com Google", "users remove-password dee@example.com"]) {
    expect(await run(line)).toMatchObject(failure("Nothing was changed"));
    expect(await json(`${line} --yes`)).toMatchObject({ success: true, uid });
  }
  expect(await json(`users show ${uid}`)).toMatchObject({ hasPassword: false, identities: [] });
  expect(await dee.session()).toBeNull();
});

test("`stats` shows the number of users and a row for each day", async () => {
  const { users, days } = await json("stats --days 2");
  expect(users).toBe(5);
  expect(days).toHaveLength(2);
  expect(await output("stats")).toMatch(/^Users: 5\n\nDAY.*\n(\d{4}-.*\n){30}Total +5 .*\n\nMETHOD.*\npassword +\d+\n/);
});

test("a search finds part of a name even if there are more users than one request reads", async () => {
  await query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10050)
    INSERT INTO users (uid, email, email_verified, user_token, name, created_at)
    SELECT printf('00000000-0000-7000-8000-%012d', i), iif(i = 1, 'c.smith', i) || '@acme.example', 1, '', iif(i = 1, 'Carol', NULL), 0 FROM n`);
  expect(await json("users find SMITH carol")).toMatchObject({ users: [{ name: "Carol" }], cursor: null });
  expect(await emails("users search smith")).toEqual([]);
  expect(await output("users search smith")).toContain("c.smith@acme.example");
  expect(await emails("users search c.s")).toEqual(["c.smith@acme.example"]);
});

test.each([
  ["users roles ann@example.com no/role", "is not a valid role"],
  ["users roles ann@example.com a --clear", "cannot be combined"],
  ["users roles ann@example.com --add a b --remove c", "as in a,b"],
  ["users suspend ann@example.com bob@example.com", "Unexpected argument 'bob@"],
  ["users suspend ann@example.com --role staff", "only for `users list` and `users find`"],
  ["users search", "the text to look for"],
  ["users unlink ann@example.com", "needs the provider"],
  ["users delete ann@example.com --yes --successor bob@example.com --delete-orgs", "not both"],
  ["events --until 24.12.2026", "such as 2026-12-24"],
  ["events --by some-token", "the word ADMIN_TOKEN"],
  ["stats --days 367", "from 1 to 366"],
])("`%s` exits with code 2", async (line, message) => {
  expect(await run(line)).toMatchObject(failure(message, 2));
});

test("if a feature is off, the error names its setting", async () => {
  for (const line of ["orgs list", "events --org acme"]) {
    expect(await run(line)).toMatchObject(failure("ORGS_ENABLED is off"));
  }
  onTestFinished(() => server.setVars({}));
  await server.setVars({ ADMIN_TOKEN: "" });
  expect(await run("stats")).toMatchObject(failure("has no ADMIN_TOKEN"));
});
