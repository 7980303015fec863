import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { findLockouts } from "../../src/cli/deploy/lockouts.ts";
import { findRouteWarnings } from "../../src/cli/deploy/routes.ts";
import { planSecrets } from "../../src/cli/deploy/secrets.ts";
import { findMissingSecrets, findMistakes } from "../../src/cli/deploy/settings.ts";
import { findMissingSubdomain } from "../../src/cli/deploy/subdomain.ts";
import { findPlatformWarnings } from "../../src/cli/deploy/warnings.ts";
import { parseConfig } from "../../src/cli/shared/app.ts";
import { type Project, readProject } from "../../src/cli/shared/project.ts";
import { startCloudflare } from "../support/cloudflare.ts";
import { cleanUp, makeProject } from "../support/command.ts";

const GOOD = { PUBLIC_URL: " 'https://example.com/' ", MAIL_TRANSPORT: "cloudflare", MAIL_FROM: "login@example.com" };
let project: Project;

beforeAll(async () => {
  project = await readProject(join(await makeProject(), "wrangler.toml"));
  writeFileSync(join(project.folder, ".dev.vars"), "PASSWORD_SALT=development-salt\n");
});
afterAll(cleanUp);

test("valid settings pass, with the salt as a variable or as a secret", async () => {
  expect(await findMistakes(project, GOOD)).toEqual([]);
  expect(await findMistakes(project, { ...GOOD, PASSWORD_SALT: "production-salt" })).toEqual([]);
});

test("ORG_ROLES passes as a TOML table of its own", async () => {
  const path = join(project.folder, "teams.toml");
  const table = '[vars.ORG_ROLES]\neditor = ["notes:read", "notes:write"]\n';
  writeFileSync(path, `${readFileSync(project.configPath, "utf8")}\n${table}`);
  const teams = await readProject(path);
  expect(teams.config.vars.ORG_ROLES).toEqual({ editor: ["notes:read", "notes:write"] });
  expect(await findMistakes(teams, { ...teams.config.vars, ...GOOD, ORGS_ENABLED: true })).toEqual([]);
});

test.each([
  [{ ORG_ROLES: { editor: true } }, "ORG_ROLES needs a list"],
  [{ PUBLIC_URL: "" }, "PUBLIC_URL is not set"],
  [{ MAIL_TRANSPORT: "inbox" }, "needs a PUBLIC_URL on localhost"],
  [{ APP_ORIGINS: "https://app.example.com,http://localhost:3000" }, "APP_ORIGINS has the development value"],
  [
    { OPENID_PROVIDERS: { a: { issuer: "http://127.0.0.1:1", clientId: "a" } } },
    "OPENID_PROVIDERS has the development",
  ],
  [{ PASSWORD_SALT: "development-salt" }, "PASSWORD_SALT has the development value"],
  [{ routes: [{ pattern: "example.com/auth/*" }] }, "Move it above [vars]"],
  [{ ADMIN_TOKEN: "x".repeat(32) }, "ADMIN_TOKEN is a secret"],
])("%j is rejected", async (change, words) => {
  expect(await findMistakes(project, { ...GOOD, ...change })).toEqual([expect.stringContaining(words)]);
});

test("a binding that wrangler.toml lacks is reported", async () => {
  const bindings = project.bindings.filter((name) => name !== "THROTTLES");
  expect(await findMistakes({ ...project, bindings }, GOOD)).toEqual([expect.stringContaining("THROTTLES is missing")]);
});

test("a secret that only the operator can supply must be on the Worker", () => {
  const [vars, deployed] = [{ ...GOOD, MAIL_TRANSPORT: "resend" }, ["SECRET", "PASSWORD_SALT"]];
  expect(findMissingSecrets(vars, deployed)).toEqual([expect.stringContaining("RESEND_API_KEY is not set")]);
  expect(findMissingSecrets(vars, [...deployed, "RESEND_API_KEY"])).toEqual([]);
});

test("a deleted token stays deleted, and a variable never replaces a secret", () => {
  const { upload, mistakes } = planSecrets(project, { PASSWORD_SALT: "new" }, ["SECRET", "PASSWORD_SALT"]);
  expect(upload).toEqual({});
  expect(mistakes).toEqual([expect.stringContaining("would replace")]);
});

test("a salt that is a variable changes only with PASSWORD_PREVIOUS", () => {
  const lockouts = (vars) => findLockouts(vars, planSecrets(project, vars, ["SECRET"]), { PASSWORD_SALT: "old" });
  const PASSWORD_PREVIOUS = { salt: "old", memoryKiB: 65536, iterations: 3 };
  expect(lockouts({ PASSWORD_SALT: "old" })).toEqual([]);
  expect(lockouts({ PASSWORD_SALT: "new", PASSWORD_PREVIOUS })).toEqual([]);
  expect(lockouts({ PASSWORD_SALT: "new" })).toEqual([expect.stringContaining(JSON.stringify(PASSWORD_PREVIOUS))]);
  expect(lockouts({})).toEqual([expect.stringContaining("PASSWORD_SALT is not set")]);
});

test("the released configuration is valid but gets a warning about webhooks, which the current one does not", async () => {
  const released = await readProject("test/upgrade/format-1/wrangler.toml");
  expect(await findMistakes(released, GOOD)).toEqual([]);
  expect(await findMistakes(released, { ...GOOD, IMPORTED_PASSWORDS: true })).toEqual([
    expect.stringContaining('new_sqlite_classes = ["OldPasswords"]'),
  ]);
  expect(findPlatformWarnings(released)).toEqual([expect.stringContaining('["global_fetch_strictly_public"]')]);
  expect(findPlatformWarnings(project)).toEqual([]);
});

test("a warning says that the database's jurisdiction does not cover Durable Objects and queues", () => {
  const config = { ...project.config, d1_databases: [{ binding: "DB", jurisdiction: "eu" }] };
  expect(findPlatformWarnings({ ...project, config })).toEqual([
    expect.stringMatching(/only to the database.*queues create/),
  ]);
});

test("with OAuth on, a warning lists the routes that are missing, and adding them removes the warning", () => {
  const warnings = (config, vars = { OAUTH_ENABLED: true }) =>
    findRouteWarnings({ ...project, config: { ...project.config, ...config } }, vars);
  const routes = [{ pattern: "example.com/auth/*", zone_name: "example.com" }];
  const lines = warnings({ routes })[0].split("\n").slice(1);
  expect(lines).toEqual([
    '  { pattern = "example.com/.well-known/openid-configuration/auth", zone_name = "example.com" },',
    '  { pattern = "example.com/.well-known/oauth-authorization-server/auth", zone_name = "example.com" },',
  ]);
  const pasted = parseConfig("wrangler.toml", `routes = [\n${lines.join("\n")}\n]`).routes;
  expect(warnings({ routes: [...routes, ...pasted] })).toEqual([]);
  expect(warnings({ route: "https://example.com/auth*" })[0]).toContain('"https://example.com/.well-known/openid-');
  expect(warnings({ routes: [...routes, "example.com/.well-known/*"] })).toEqual([]);
  expect(warnings({ routes: [{ pattern: "auth.example.com", custom_domain: true }] })).toEqual([]);
  expect(warnings({ routes }, {})).toEqual([]);
});

test("a token that may not read the workers.dev subdomain does not stop a deploy", async () => {
  const { account, env, stop } = await startCloudflare();
  onTestFinished(() => void [stop(), vi.unstubAllEnvs()]);
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  account.broken = /subdomain$/;
  expect(await findMissingSubdomain(project)).toEqual([]);
  expect(account.paths).toContain("/accounts/test/workers/subdomain");
});
