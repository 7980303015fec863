import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { buildClient } from "../../../scripts/build-pages.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { newAddress, PASSWORD, useSite } from "../support/site.ts";
import { signOut } from "../support/steps.ts";

describeInBrowser("the built client in an app's own page", () => {
  const site = useSite();
  let built: string;

  beforeAll(async () => {
    built = await mkdtemp(join(tmpdir(), "splitkey-client-"));
    await buildClient(built);
  });
  afterAll(() => rm(built, { recursive: true, force: true }));

  /** Opens a page on Splitkey's origin that has the client as `auth`. */
  async function openApp(page, policy = "") {
    const body = `<script type="module">window.auth = (await import("/lib/index.js")).createClient()</script>`;
    const headers = { "Content-Type": "text/html", "Content-Security-Policy": policy };
    await page.route("**/app", (route) => route.fulfill({ headers, body }));
    await page.route("**/lib/*", (route) => route.fulfill({ path: join(built, basename(route.request().url())) }));
    await page.goto("/app");
    await page.waitForFunction(() => window.auth);
    return page;
  }

  const login = (page, { email, password }) =>
    page.evaluate(
      (input) =>
        auth.login(input).then(
          ({ user }) => user.email,
          (error) => error.code,
        ),
      { email, password },
    );

  test("the client registers and signs in, hashing in a Web Worker loaded from a blob: URL", async () => {
    const page = await openApp((await site.visitor()).page);
    const user = { email: newAddress(), password: PASSWORD };
    const [worker] = await Promise.all([
      page.waitForEvent("worker"),
      page.evaluate((input) => auth.register(input), user),
    ]);
    expect(worker.url()).toMatch(/^blob:/);
    expect(await login(page, user)).toBe(user.email);
  });

  test.for([
    ["forbids Web Workers, the client hashes on the main thread", "worker-src 'none'", undefined],
    [
      "forbids WebAssembly, the error names that as the cause",
      "script-src 'self' 'unsafe-inline' blob:",
      "no_webassembly",
    ],
  ])("if the app's Content Security Policy %s", async ([, policy, code]) => {
    const user = await site.newUser();
    const { page } = await site.visitor({ expectedProblems: /Content Security Policy/ });
    expect(await login(await openApp(page, policy), user)).toBe(code ?? user.email);
  });

  test("the client shares the hosted pages' session, and is notified of a sign-out there", async () => {
    const { page, context, email } = await site.signedIn();
    const app = await openApp(await context.newPage());
    expect(await app.evaluate(async () => (await auth.session()).user.email)).toBe(email);
    await app.evaluate(() => {
      window.change = new Promise(auth.subscribe);
    });
    await signOut(page);
    expect(await app.evaluate(() => change)).toEqual({ signedIn: false, otherTab: true });
  });

  test("fetch sends the key to this origin and to no other, not even through a redirect", async () => {
    const seen = [];
    const otherServer = createServer((request, response) => {
      seen.push([request.method, request.url, request.headers["x-signin-key"]]);
      response.writeHead(200, { "Access-Control-Allow-Origin": "*", "Access-Control-Allow-Headers": "*" }).end();
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void otherServer.close());
    await once(otherServer, "listening");
    const elsewhere = `http://127.0.0.1:${otherServer.address().port}`;

    const { context } = await site.signedIn(undefined, {
      permissions: ["local-network-access"],
      expectedProblems: /same-origin|Unsafe attempt|ERR_FAILED/,
    });
    await context.setExtraHTTPHeaders({});
    const app = await openApp(await context.newPage());
    await app.route("**/redirect", (route) =>
      route.fulfill({ status: 302, headers: { Location: `${elsewhere}/led` } }),
    );
    const statusOf = (url) =>
      app.evaluate(
        (url) =>
          auth.fetch(url).then(
            ({ status }) => status,
            () => "refused",
          ),
        url,
      );
    expect(await statusOf("/auth/api/session")).toBe(200);
    expect(await statusOf(`${elsewhere}/asked`)).toBe(200);
    expect(await statusOf("/redirect")).toBe("refused");
    expect(seen).toEqual([["GET", "/asked", undefined]]);
  });
});
