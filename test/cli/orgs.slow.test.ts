import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanUp, makeFolder, splitkey } from "../support/command.ts";
import { startServer, type TestServer } from "../support/server.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
let server: TestServer;
let cwd: string;

beforeAll(async () => {
  server = await startServer({ vars: { ADMIN_TOKEN, ORGS_ENABLED: "true", ORG_ROLES: '{"editor": ["notes:write"]}' } });
  cwd = makeFolder();
  for (const name of ["ann", "bob", "cy", "dee", "new"]) {
    const insert = "INSERT INTO users (uid, email, email_verified, user_token, created_at) VALUES (?, ?, ?, '', 0)";
    await query(insert, crypto.randomUUID(), `${name}@example.com`, Number(name !== "new"));
  }
});
afterAll(() => Promise.all([server?.stop(), cleanUp()]));

const run = (line, input = "") =>
  splitkey(line.split(" "), { cwd, input, env: { ADMIN_TOKEN, SPLITKEY_URL: server.url } });
const json = async (line) => JSON.parse((await run(`${line} --json`)).stdout);
const output = async (line) => (await run(line)).stdout;
const failure = (words, code = 1) => ({ code, stdout: "", stderr: expect.stringContaining(words) });
const query = async (text, ...values) =>
  (await server.env()).DB.prepare(text)
    .bind(...values)
    .all();
const members = async (org) =>
  (await json(`orgs members ${org}`)).members.map(({ email, role }) => `${email.split("@")[0]} ${role}`).sort();

test("an organisation is created, found by slug or id, and renamed", async () => {
  const { org } = await json("orgs create Acme Inc --owner Ann@Example.com");
  expect(org).toMatchObject({ name: "Acme Inc", slug: "acme-inc" });
  expect(await run("orgs delete acme --yes")).toMatchObject(failure("Did you mean acme-inc?"));
  expect(await json(`orgs rename ${org.id} --slug Acme`)).toEqual({ success: true, org: { ...org, slug: "acme" } });
  await run("orgs rename ACME Acme & Sons");
  expect(await output("orgs list ac")).toMatch(new RegExp(`^ID.*\n${org.id} +acme +active .* Acme & Sons\n$`));
  expect(await output("orgs list b")).toBe("No organisations.\n");
  expect(await run("orgs create Other --slug acme-inc --owner ann@example.com")).toMatchObject(
    failure("was once used"),
  );
});

test("members are added, changed and removed, and adding a member again keeps their role", async () => {
  await run("orgs add acme bob@example.com Editor");
  await run("orgs add acme cy@example.com");
  expect(await output("orgs add acme bob@example.com")).toBe("bob@example.com has the role editor in acme.\n");
  expect(await members("acme")).toEqual(["ann owner", "bob editor", "cy member"]);
  await run("orgs role acme bob@example.com admin");
  await run("orgs remove acme cy@example.com");
  expect(await members("acme")).toEqual(["ann owner", "bob admin"]);
  expect(await output("users show ann@example.com")).toMatch(/ORGANISATION.*\n.* acme +owner +yes +Acme & Sons\n/);
  expect(await output("events --org acme --limit 1")).toMatch(/member_removed.* cy@example.com +ADMIN_TOKEN/);
});

test("an invitation is sent, listed, sent again and withdrawn", async () => {
  expect(await output("orgs invite acme Eve@Example.com editor")).toBe("Invited eve@example.com to acme, as editor.\n");
  const first = await server.mailedLink("eve@example.com", "invitation");
  expect(await output("orgs show acme")).toMatch(/Slug +acme\n.*ann@example.com +owner.*eve@example.com +editor/s);
  expect((await run("orgs resend acme eve@example.com")).code).toBe(0);
  expect(await server.mailedLink("eve@example.com", "invitation")).not.toBe(first);
  expect((await json("orgs invitations acme")).invitations).toMatchObject([{ role: "editor" }]);
  await run("orgs withdraw acme eve@example.com");
  expect(await json("orgs show acme")).toMatchObject({ org: { slug: "acme" }, invitations: [], more: false });
});

test.each([
  ["orgs", 2, "Usage: splitkey orgs"],
  ["orgs role acme bob@example.com", 2, "`orgs role ORG USER ROLE`"],
  ["orgs remove acme bob@example.com cy@example.com", 2, "`orgs remove ORG USER`"],
  ["orgs create Acme", 2, "--owner"],
  ["orgs rename acme", 2, "a new name"],
  ["orgs list --slug acme", 2, "only for `orgs create` and `orgs rename`"],
  ["orgs invite acme eve", 2, "not a single email address"],
  ["orgs role acme bob@example.com boss", 1, "owner, admin, member, editor"],
  ["orgs role acme cy@example.com admin", 1, "cy@example.com is not a member of acme"],
  ["orgs remove acme ann@example.com", 1, "is the last owner of acme"],
  ["orgs add acme new@example.com", 1, "has not verified"],
  ["orgs invite acme bob@example.com", 1, "already a member of acme"],
  ["orgs resend acme eve@example.com", 1, "no open invitation"],
  ["orgs delete acme", 1, "Nothing was changed"],
  ["users delete ann@example.com --yes", 1, "the last owner of acme. Name a new owner with --successor"],
  ["users delete ann@example.com --yes --successor ann@example.com", 1, "must be another user"],
  ["users delete ann@example.com --yes --successor new@example.com", 1, "has not verified"],
])("`%s` exits with code %i", async (line, code, message) => {
  expect(await run(line)).toMatchObject(failure(message, code));
});

test("control characters in an organisation's name are escaped", async () => {
  await query("UPDATE orgs SET name = ?", "Eve\u001b[2J\u202e");
  for (const line of ["orgs list", "orgs show acme", "orgs delete acme", "users show bob@example.com"]) {
    const { stdout, stderr } = await run(line);
    expect(stdout + stderr, line).toContain("Eve\\u001b[2J\\u202e");
  }
});

test("deleting the last owner of an organisation works with --successor or --delete-orgs", async () => {
  expect((await run("users delete ann@example.com --yes --successor cy@example.com")).code).toBe(0);
  expect(await members("acme")).toEqual(["bob admin", "cy owner"]);

  const { id } = (await json("orgs show acme")).org;
  await run("orgs create Shared --owner cy@example.com");
  await run("orgs add shared dee@example.com owner");
  expect(await json("users delete cy@example.com --yes --delete-orgs")).toMatchObject({ success: true });
  expect((await json("orgs list")).orgs).toMatchObject([{ slug: "shared" }]);
  expect(await output(`events --org ${id}`)).toContain("org_deleted");
});

test("renaming and deleting a large organisation continue until every member is updated", async () => {
  await query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 250)
    INSERT INTO users (uid, email, email_verified, user_token, created_at)
    SELECT printf('00000000-0000-7000-8000-%012d', i), i || '@many.example', 1, '', 0 FROM n`);
  await query("INSERT INTO memberships SELECT id, uid, 'member', 0 FROM orgs, users WHERE email LIKE '%@many.example'");
  const rows = async () => (await query("SELECT name, untold_after FROM orgs")).results;
  const repeated = { code: 0, stderr: expect.stringContaining("more members to update") };
  expect(await json("orgs show shared")).toMatchObject({ more: true });

  expect(await run("orgs rename shared Large")).toMatchObject(repeated);
  expect(await rows()).toEqual([{ name: "Large", untold_after: null }]);
  expect(await run("orgs delete shared", "y\n")).toMatchObject(repeated);
  expect(await rows()).toEqual([]);
});
