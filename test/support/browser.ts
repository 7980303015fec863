import type { Browser, BrowserContextOptions } from "playwright-core";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { API_PATH } from "../../src/protocol/names.ts";
import { HOW_TO_GET, hasChromium, launchChromium } from "./chromium.ts";

/** Long enough that only a wait that would never end times out. */
export const PATIENCE_MS = 45_000;

let browser: Promise<Browser> | undefined;

/** A `describe` for tests that call `newProfile`. Without a browser, it is skipped with a message, or fails in CI. */
export function describeInBrowser(name: string, tests: () => void): void {
  describe(name, () => {
    if (!hasChromium) {
      test("needs a browser", ({ skip }) => {
        if (process.env.CI) throw new Error(`No browser was found. ${HOW_TO_GET}`);
        process.stderr.write(`Skipped the browser tests of "${name}": no browser was found. ${HOW_TO_GET}\n`);
        skip();
      });
      return;
    }
    afterAll(async () => {
      await (await browser)?.close();
      browser = undefined;
    });
    tests();
  });
}

/**
 * A browser profile with its own cookies and storage, which lasts for one test.
 * That test fails if any tab logs an error, throws or breaks its Content-Security-Policy.
 * A test that causes such a problem on purpose names it in `expectedProblems`.
 *
 * @example
 * const { page } = await newProfile({ locale: "de-DE" });
 * await page.goto(`${server.url}/auth/login`);
 */
export async function newProfile({
  expectedProblems,
  ...options
}: BrowserContextOptions & { expectedProblems?: RegExp } = {}) {
  browser ??= launchChromium();
  const context = await (await browser).newContext({ locale: "en-US", timezoneId: "UTC", ...options });
  context.setDefaultTimeout(PATIENCE_MS);

  const problems: string[] = [];
  context.on("weberror", (error) => problems.push(String(error.error().stack ?? error.error())));
  context.on("console", (message) => {
    const { url } = message.location();
    // Chromium logs every 4xx, also one that the page expects and explains.
    const isApiError = url.includes(`${API_PATH}/`) && /status of 4\d\d/.test(message.text());
    if (message.type() === "error" && !isApiError) problems.push(`${message.text()} (${url})`);
  });
  onTestFinished(async () => {
    const unexpected = problems.filter((problem) => !expectedProblems?.test(problem));
    await context.close();
    expect(unexpected, "errors in the browser's console").toEqual([]);
  });
  return { context, page: await context.newPage() };
}
