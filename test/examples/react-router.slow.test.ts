import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { createClient } from "../../src/browser/client/index.ts";
import { choosePort } from "../../src/cli/dev/port.ts";
import { button, follow, heading, press, see, signIn, submit } from "../browser/support/steps.ts";
import { describeInBrowser, newProfile } from "../support/browser.ts";
import { cleanUp, PASSWORD, signUp } from "../support/command.ts";
import { installExample, runSuccessfully, serve } from "./support/installed.ts";

vi.setConfig({ testTimeout: 300_000, hookTimeout: 600_000 });
const ann = { email: "ann@example.com", password: PASSWORD };

describeInBrowser("the React Router example, from a packed tarball", () => {
  let cwd: string;

  beforeAll(async () => {
    cwd = await installExample("react-router");
  });
  afterAll(cleanUp);

  /** The server-rendered HTML also contains the button, so only a menu that opens proves that the page has hydrated. */
  async function waitForHydration(page) {
    await vi.waitFor(
      async () => {
        await button(page, `A, Account menu for ${ann.email}`).click();
        expect(await button(page, "Sign out").count()).toBe(1);
      },
      { timeout: 60_000, interval: 300 },
    );
    await page.keyboard.press("Escape");
  }

  test("in development, the loader gets the user and the action accepts their form", async () => {
    const { url, stop } = await serve(cwd, "dev", await choosePort("0", 0));
    await signUp(createClient, url, ann.email);
    const { page } = await newProfile({ baseURL: url });
    await page.goto("/motto");
    await signIn(page, ann);
    await waitForHydration(page);
    await submit(page, { Motto: "First" }, "Save");
    await see(page, `${ann.email} says: First`);
    await stop("SIGINT");
  });

  test("it type-checks, and the production build renders the user, rejects a cookie without the key and recovers from a lost key", async () => {
    for (const script of ["check", "build"]) await runSuccessfully(cwd, "npm", "run", script);
    const { url } = await serve(cwd, "preview", await choosePort("0", 0));
    const { page, context } = await newProfile({ baseURL: url });
    await page.goto("/");
    await follow(page, "Your motto");
    await signIn(page, ann);
    await waitForHydration(page);

    const forged = await context.request.post("/motto", {
      form: { motto: "Forged" },
      headers: { Origin: url },
      maxRedirects: 0,
    });
    expect(forged.status()).toBe(302);
    expect(forged.headers().location).toBe("/auth/login?next=/motto");
    const html = await context.request.get("/motto");
    expect(await html.text()).toMatch(/Account menu for ann.*says: First/s);
    expect(html.headers()["cache-control"]).toBe("private, no-store");

    await page.evaluate(() => localStorage.clear());
    await page.reload();
    await button(page, "Sign in").waitFor();
    await submit(page, { Motto: "Lost" }, "Save");
    await heading(page, "Sign in");
    await signIn(page, ann);
    await waitForHydration(page);
    await submit(page, { Motto: "Second" }, "Save");
    await see(page, "says: Second");

    await press(page, `A, Account menu for ${ann.email}`);
    await press(page, "Sign out");
    await page.waitForURL("/");
    expect((await context.request.get("/motto", { maxRedirects: 0 })).status()).toBe(302);
  });
});
