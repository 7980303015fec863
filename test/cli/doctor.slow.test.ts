import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { cleanUp, makeFolder, splitkey } from "../support/command.ts";
import { startServer, type TestServer } from "../support/server.ts";

let server: TestServer;

beforeAll(async () => {
  server = await startServer();
});
afterAll(() => Promise.all([server?.stop(), cleanUp()]));

async function failures(...args) {
  const { code, stdout } = await splitkey(["doctor", ...args, "--json"], { cwd: makeFolder() });
  const failed = JSON.parse(stdout).checks.filter((check) => !check.ok);
  expect(code).toBe(failed.length > 0 ? 1 : 0);
  return failed.map((check) => check.message).join("\n");
}

test("a healthy Splitkey passes", async () => {
  const { code, stdout } = await splitkey(["doctor", `${server.url}/auth/login`], { cwd: makeFolder() });
  expect(code).toBe(0);
  expect(stdout).toMatch(/^(ok .*\n){4}$/);
});

test("an app on another port must be in APP_ORIGINS", async () => {
  expect(await failures(server.url, "--app", "localhost:3000")).toContain("Add it to APP_ORIGINS");
});

test("a wrong PUBLIC_URL and an app on another site are each reported", async () => {
  await server.setVars({
    PUBLIC_URL: "https://auth.example.co.uk",
    APP_ORIGINS: "https://app.example.co.uk, https://other.co.uk",
    MAIL_TRANSPORT: "cloudflare",
    MAIL_FROM: "login@example.co.uk",
  });
  expect((await failures(server.url)).split("\n")).toEqual([
    expect.stringContaining(`To use ${server.url}, set PUBLIC_URL to it`),
    expect.stringContaining("https://other.co.uk is on a different site"),
  ]);
});

test("a misspelt setting and an app without a landing are warnings", async () => {
  await server.setVars({ MAGIC_LINK_ENABLD: "false", APP_ORIGINS: "http://localhost:3000" });
  const { code, stdout } = await splitkey(["doctor", server.url], { cwd: makeFolder() });
  expect(code).toBe(0);
  expect(stdout).toMatch(/^warn .*MAGIC_LINK_ENABLED\?\nwarn .*APP_LANDINGS/m);
});

test("a fallback that answers only navigations is not mistaken for Splitkey's page", async () => {
  const app = createServer(async ({ url, headers }, response) => {
    const isFallback = headers["sec-fetch-mode"] === "navigate";
    response.end(isFallback ? "<!doctype html><title>App</title>" : await (await fetch(server.url + url)).text());
  }).listen(0, "127.0.0.1");
  await once(app, "listening");
  onTestFinished(() => app.close());
  expect(await failures(`127.0.0.1:${app.address().port}`)).toMatch(/a page that is not Splitkey's.*run_worker_first/);
});

test("with OAuth on, a host that forwards only /auth/* is reported with the missing paths", async () => {
  await server.setVars({ OAUTH_ENABLED: "true" });
  const { code, stdout } = await splitkey(["doctor", server.url], { cwd: makeFolder() });
  expect(code).toBe(0);
  expect(stdout).toContain(`find the issuer ${server.url}/auth.`);

  const app = createServer(async ({ url }, response) => {
    if (url.startsWith("/auth/")) response.end(await (await fetch(server.url + url)).text());
    else response.writeHead(url.includes("openid") ? 404 : 200).end("<!doctype html>");
  }).listen(0, "127.0.0.1");
  await once(app, "listening");
  onTestFinished(() => app.close());
  expect(await failures(`127.0.0.1:${app.address().port}`)).toMatch(
    /^\/.well-known\/openid-configuration\/auth answers 404. \S+server\/auth does not answer with Splitkey's metadata/m,
  );
});

test("a missing mail transport and a bad setting are each reported", async () => {
  await server.setVars({ MAIL_TRANSPORT: "", MAX_SESSIONS: "many" });
  expect(await failures(server.url)).toMatch(/MAX_SESSIONS is missing or wrong.*Set MAIL_TRANSPORT/s);
});

test("a missing migration is reported", async () => {
  await server.setVars({});
  const { DB } = await server.env();
  // As after an upgrade, and then as in a new database.
  for (const statement of ["DELETE FROM schema_versions", "DROP TABLE schema_versions"]) {
    await DB.exec(statement);
    expect(await failures(server.url)).toContain("lacks a migration");
  }
});

test("a host that does not route to Splitkey, or does not answer, is reported", async () => {
  const app = createServer((_, response) => response.end("<!doctype html>")).listen(0, "127.0.0.1");
  await once(app, "listening");
  const host = `127.0.0.1:${app.address().port}`;
  expect(await failures(host)).toContain(`Route ${host}/auth/* to Splitkey`);
  await new Promise((resolve) => app.close(resolve));
  expect(await failures(host)).toContain("ECONNREFUSED");
});
