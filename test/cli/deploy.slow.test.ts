import { globSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { readEnvFile } from "../../src/cli/shared/env-file.ts";
import { startCloudflare } from "../support/cloudflare.ts";
import { COMMAND, cleanUp, launch, makeProject, splitkey } from "../support/command.ts";

// These tests run the real wrangler against a mock account. They run in order, and share one deployment.
vi.setConfig({ testTimeout: 300_000 });
let cloudflare: Awaited<ReturnType<typeof startCloudflare>>;
let cwd: string;

beforeAll(async () => {
  cloudflare = await startCloudflare();
  cwd = await makeProject();
  const path = join(cwd, "wrangler.toml");
  writeFileSync(path, readFileSync(path, "utf8").replace(/^# (?=PUBLIC_URL|MAIL_)/gm, ""));
});
afterAll(() => Promise.all([cloudflare?.stop(), cleanUp()]));

async function deploy(...args) {
  const outcome = await splitkey(["deploy", ...args], { cwd, env: cloudflare.env });
  return { ...outcome, changes: cloudflare.account.changes.splice(0) };
}

const failsWith = (words) => ({ code: 1, changes: [], stderr: expect.stringContaining(words) });

test("a dry run bundles the Worker with no account", async () => {
  const env = { CLOUDFLARE_API_BASE_URL: cloudflare.env.CLOUDFLARE_API_BASE_URL };
  const { code, stdout } = await splitkey(["deploy", "--dry-run"], { cwd, env });
  expect(code).toBe(0);
  expect(stdout).toContain("Total Upload");
  expect(cloudflare.account.changes).toEqual([]);
});

test("development values stop a deploy", async () => {
  expect(await deploy("--var", "PUBLIC_URL:http://localhost:8787")).toMatchObject(failsWith("development value"));
});

test("a --dry-run that npm kept for itself deploys nothing", async () => {
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ scripts: { deploy: `node "${COMMAND}" deploy` } }));
  const { code, stderr } = await launch("npm", ["run", "deploy", "--dry-run"], { cwd, env: cloudflare.env }).ended;
  expect(code).toBe(2);
  expect(stderr).toContain("npm run deploy -- --dry-run");
  expect(cloudflare.account.changes).toEqual([]);
});

test("nothing changes if the list of secrets cannot be read", async () => {
  cloudflare.account.broken = /secrets$/;
  expect(await deploy()).toMatchObject(failsWith("Could not read the Worker's secrets"));
  cloudflare.account.broken = undefined;
});

test("a missing workers.dev subdomain is reported, with the fix, before anything is created", async () => {
  cloudflare.account.subdomain = undefined;
  const logs = join(cwd, "logs");
  // As after `wrangler login`, the account's id is not given.
  const { CLOUDFLARE_ACCOUNT_ID: _, ...env } = { ...cloudflare.env, WRANGLER_LOG_PATH: logs };
  const outcome = await splitkey(["deploy"], { cwd, env });
  cloudflare.account.subdomain = "test";
  expect({ ...outcome, changes: cloudflare.account.changes }).toMatchObject(failsWith("/test/workers/onboarding"));
  const logged = globSync(join(logs, "*.log")).map((path) => readFileSync(path, "utf8"));
  expect(logged).not.toEqual([]);
  expect([outcome.stdout, outcome.stderr, ...logged].join()).not.toContain(env.CLOUDFLARE_API_TOKEN);
});

test("a login with several accounts is told to choose one, and not to sign in", async () => {
  cloudflare.account.ids = ["test", "other"];
  const { CLOUDFLARE_ACCOUNT_ID: _, ...env } = { ...cloudflare.env, WRANGLER_CACHE_DIR: join(cwd, "empty-cache") };
  for (const args of [["deploy"], ["secret", "RESEND_API_KEY"]]) {
    const { code, stderr } = await splitkey(args, { cwd, env, input: "re_key" });
    expect(code).toBe(1);
    expect(stderr).toMatch(/`other`.*several accounts\. Put account_id/s);
    expect(stderr).not.toContain("wrangler login");
  }
  cloudflare.account.ids = ["test"];
});

test("the first deploy migrates before the Worker goes live, and keeps a copy of its secrets", async () => {
  const { code, stdout, changes } = await deploy();
  expect(changes).toEqual([
    "create database",
    "create queue splitkey-jobs",
    "create queue splitkey-jobs-failed",
    "migrate",
    "deploy ADMIN_TOKEN PASSWORD_SALT SECRET SERVICE_TOKEN",
  ]);
  expect(code).toBe(0);
  expect(stdout).toContain("\nDeployed. ");
  const copy = join(cwd, ".secrets.splitkey");
  expect(readEnvFile(copy)).toEqual(cloudflare.account.secrets);
  expect(statSync(copy).mode & 0o077).toBe(0);
  expect(stdout).not.toContain(cloudflare.account.secrets.SECRET);
});

test("a deploy that leaves the old version live fails, though wrangler reports success", async () => {
  cloudflare.account.keepsVersion = true;
  const outcome = await deploy();
  cloudflare.account.keepsVersion = false;
  expect(outcome).toMatchObject(failsWith("no new version is live"));
  expect(outcome.stdout).not.toContain("Deployed. ");
});

test("with users, a change to the password hash's cost is rejected", async () => {
  const columns = "uid, email, email_verified, user_token, created_at";
  cloudflare.account.database.exec(`INSERT INTO users (${columns}) VALUES ('u', 'ann@example.com', 1, 't', 0)`);
  expect(await deploy("--var", "PASSWORD_ITERATIONS:4")).toMatchObject(failsWith("PASSWORD_PREVIOUS"));
});

test("an upgrade adds a missing secret and replaces none", async () => {
  const before = { ...cloudflare.account.secrets };
  writeFileSync(join(cwd, ".secrets.splitkey"), `SECRET=${"x".repeat(43)}\nRESEND_API_KEY=re_$HOME\n`);
  expect(await deploy("--var", "MAIL_TRANSPORT:resend")).toMatchObject({ code: 0, changes: ["deploy RESEND_API_KEY"] });
  expect(cloudflare.account.secrets).toEqual({ ...before, RESEND_API_KEY: "re_$HOME" });
});

test("a new Worker on a database with users gets no new salt", async () => {
  Object.assign(cloudflare.account, { worker: undefined, secrets: {} });
  expect(await deploy()).toMatchObject(failsWith("has users, but PASSWORD_SALT is not set"));
});
