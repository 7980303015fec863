import { join } from "node:path";
import axe from "axe-core";
import { expect, test } from "vitest";
import { PAGE_NAMES } from "../../../src/browser/pages/names.ts";
import * as germanAccess from "../../../src/protocol/texts/de/access.ts";
import * as german from "../../../src/protocol/texts/de/browser.ts";
import * as germanOrgs from "../../../src/protocol/texts/de/orgs.ts";
import * as englishAccess from "../../../src/protocol/texts/en/access.ts";
import * as english from "../../../src/protocol/texts/en/browser.ts";
import * as englishOrgs from "../../../src/protocol/texts/en/orgs.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { useSite } from "../support/site.ts";
import { heading } from "../support/steps.ts";
import { tour } from "../support/tour.ts";

/** A tour visits about seventy states. */
const LONG = { timeout: 600_000 };
const SCHEMES = ["light", "dark"];

async function violations(page, colorScheme): Promise<string[]> {
  await page.emulateMedia({ colorScheme });
  if (await page.evaluate(() => !globalThis.axe)) await page.evaluate(axe.source);
  const found = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"], preload: false }));
  return found.violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** If SCREENSHOTS is set to a directory, saves a screenshot of each state there. */
async function saveScreenshot(page, colorScheme, name): Promise<void> {
  const { SCREENSHOTS } = process.env;
  if (!SCREENSHOTS) return;
  await page.emulateMedia({ colorScheme });
  await page.screenshot({ path: join(SCREENSHOTS, `${colorScheme}-${name}.png`), fullPage: true });
}

describeInBrowser("how the pages look", () => {
  const site = useSite();

  test("axe finds no violations on any page, in light or dark mode", LONG, async () => {
    const { page } = await site.visitor({ viewport: { width: 760, height: 640 } });
    const visited = new Set();
    for await (const stop of tour(site, page, { ...english, ...englishAccess, ...englishOrgs })) {
      visited.add(page.url().match(/\/auth\/([\w-]+)/)[1]);
      for (const scheme of SCHEMES) {
        expect.soft(await violations(page, scheme), `${stop}, ${scheme}`).toEqual([]);
        await saveScreenshot(page, scheme, stop);
      }
    }
    expect(visited).toEqual(new Set(PAGE_NAMES));
  });

  test("every page fits 320 px, even in German", LONG, async () => {
    const { page } = await site.visitor({ locale: "de-DE", viewport: { width: 320, height: 568 } });
    for await (const stop of tour(site, page, { ...german, ...germanAccess, ...germanOrgs })) {
      expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), stop).toBe(320);
      for (const scheme of SCHEMES) await saveScreenshot(page, scheme, `narrow-${stop}`);
    }
  });

  test.for([
    ["#ffd400", "rgb(255, 212, 0)"],
    ["#101840", "rgb(16, 24, 64)"],
  ])("name, logo and the accent %s come from settings, and stay readable", async ([accent, rgb]) => {
    await site.withVars({
      APP_NAME: "Acme <Notes>",
      APP_LOGO_URL: "https://cdn.example/logo.svg",
      APP_ACCENT_COLOR: accent,
    });
    const { page } = await site.visitor();
    const body = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="teal"/></svg>`;
    await page.route("https://cdn.example/logo.svg", (route) => route.fulfill({ contentType: "image/svg+xml", body }));
    await page.goto("/auth/login");
    await heading(page, "Sign in");
    expect(await page.title()).toBe("Sign in · Acme <Notes>");
    expect(await page.getByRole("banner").innerText()).toBe("Acme <Notes>");
    await page.locator("header img").evaluate((image) => image.decode());
    expect(await page.locator("[type=submit]").evaluate((button) => getComputedStyle(button).backgroundColor)).toBe(
      rgb,
    );
    for (const scheme of SCHEMES) {
      expect(await violations(page, scheme)).toEqual([]);
      await saveScreenshot(page, scheme, `brand-${accent.slice(1)}`);
    }
  });

  test("provider buttons come first and have icons, and the stylesheet and legal links come from settings", async () => {
    const ids = ["google", "github"];
    await site.withVars({
      OPENID_PROVIDERS: JSON.stringify({ google: { clientId: "a" }, github: { clientId: "a" } }),
      OPENID_GITHUB_SECRET: "a",
      APP_STYLESHEET_URL: "https://cdn.example/brand.css",
      APP_TERMS_URL: "/terms",
      APP_PRIVACY_URL: "https://example.com/privacy",
    });
    const { page } = await site.visitor({ viewport: { width: 560, height: 760 } });
    await page.route("https://cdn.example/brand.css", (route) =>
      route.fulfill({ contentType: "text/css", body: "h1 { font-weight: 700 }" }),
    );
    await page.goto("/auth/login");
    await heading(page, "Sign in");
    const icons = await page
      .getByRole("button")
      .evaluateAll((all) => all.map((each) => getComputedStyle(each, "::before").maskImage));
    expect(icons.slice(0, 2)).toEqual(ids.map((id) => expect.stringMatching(`/${id}-.*svg`)));
    expect(await page.locator("h1").evaluate((h1) => getComputedStyle(h1).fontWeight)).toBe("700");
    const links = await page.locator("footer a").evaluateAll((all) => all.map(({ href }) => href));
    expect(links).toEqual([`${site.server.url}/terms`, "https://example.com/privacy"]);
    expect(await violations(page, "light")).toEqual([]);
    await saveScreenshot(page, "light", "providers");
  });

  test("the Content Security Policy blocks an injected script and a native form submission", async () => {
    const { page } = await site.visitor({ expectedProblems: /Content Security Policy/ });
    await page.goto("/auth/login");
    await heading(page, "Sign in");
    for (const [directive, attempt] of [
      ["script-src", () => void document.body.append(Object.assign(document.createElement("script"), { text: "1" }))],
      ["form-action", () => document.forms[0].submit()],
    ]) {
      const violation = page.waitForEvent("console", (message) => message.text().includes(directive));
      await page.evaluate(attempt);
      expect((await violation).type()).toBe("error");
    }
  });
});
