import { join } from "node:path";
import axe from "axe-core";
import { beforeAll, expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { bundle, serveApp } from "../support/app.ts";
import { newOrg, ORG_VARS } from "../support/orgs.ts";
import { useSite } from "../support/site.ts";
import { alert, button, follow, heading, press, see, submit } from "../support/steps.ts";

const APP = `
  import { useState } from "react";
  import { createRoot } from "react-dom/client";
  import { OrgSwitcher, useAuth } from "splitkey/react";
  function App() {
    const search = new URLSearchParams(location.search);
    const [current, setCurrent] = useState(search.get("org") ?? undefined);
    const onSelect = search.has("router") ? (org) => setCurrent(org.id) : undefined;
    return <>
      <h1>App</h1><p>{useAuth().status}</p>
      <div style={{ textAlign: "end" }}><OrgSwitcher current={current} href={(org) => "/app?org=" + org.slug} onSelect={onSelect} /></div>
    </>;
  }
  createRoot(target).render(<App />);`;

describeInBrowser("<OrgSwitcher>", () => {
  const site = useSite(ORG_VARS);
  let files: Map<string, string>;
  beforeAll(async () => {
    files = await bundle(APP);
  });

  async function open({ context, page }, search = "", lang = "en") {
    await serveApp(context, files, `<meta name="color-scheme" content="light dark"><main id="target"></main>`, lang);
    await page.goto(`/app${search}`);
  }
  const switcher = (page, name) => button(page, `${name}, switch organisation`);
  const stored = (page) => page.evaluate(() => JSON.stringify([localStorage, sessionStorage, document.cookie]));

  test("two tabs can be in different organisations, chosen only by their URLs", async () => {
    const one = await newOrg(site, "One");
    const two = await newOrg(site, "Two", one.owner);
    const { page, context } = await site.signedIn(one.owner);
    await open({ page, context }, `?org=${one.slug}`);
    const before = await stored(page);
    const other = await context.newPage();
    await other.goto("/app");
    await press(other, "Choose organisation");
    await follow(other, "Two");
    await switcher(other, "Two").waitFor();
    await page.reload();
    await switcher(page, "One").waitFor();
    expect(new URL(other.url()).search).toBe(`?org=${two.slug}`);
    expect(await stored(page)).toBe(before);
  });

  test("the switcher works by keyboard, passes the choice to a router, fits 320 px and passes axe", async () => {
    const one = await newOrg(site, "Acme");
    const long = `<b>${"W".repeat(60)}`;
    await newOrg(site, long, one.owner);
    const user = await site.signedIn(one.owner, { viewport: { width: 320, height: 420 } });
    const { page } = user;
    await open(user, `?router&org=${one.slug}`);
    await switcher(page, "Acme").press("Enter");
    expect(await page.locator("[aria-current]").innerText()).toBe("Acme");
    const { x, width } = await page.locator(".splitkey-menu").boundingBox();
    expect(x).toBeGreaterThanOrEqual(0);
    expect(x + width).toBeLessThanOrEqual(320);
    await page.evaluate(axe.source);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      expect((await page.evaluate(() => globalThis.axe.run())).violations).toEqual([]);
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${colorScheme}-switcher.png`) });
    }
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    expect(await switcher(page, long).getAttribute("aria-expanded")).toBe("false");
    expect(await switcher(page, long).evaluate((element) => element === document.activeElement)).toBe(true);
    expect(new URL(page.url()).search).toBe(`?router&org=${one.slug}`);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });

  test("the switcher links to the hosted page and then lists the organisation created there, in the page's language", async () => {
    const user = await site.signedIn();
    const { page } = user;
    await open(user, "", "de");
    await press(page, "Organisation wählen");
    await see(page, "Sie sind in keiner Organisation.");
    await follow(page, "Neue Organisation");
    await submit(page, { Name: "Fresh" }, "Create organisation");
    await heading(page, "Fresh");
    await press(page, "Back to the app");
    await press(page, "Organisation wählen");
    await follow(page, "Fresh");
    await press(page, "Fresh, Organisation wechseln");
    await follow(page, "Mitglieder und Einstellungen");
    await heading(page, "Fresh");
    expect(new URL(page.url()).pathname).toBe("/auth/orgs");
  });

  test("the switcher reports a failed load, and is hidden when signed out or when organisations are disabled", async () => {
    const user = await site.signedIn(undefined, { expectedProblems: /ERR_FAILED/ });
    const { page } = user;
    await page.route("**/api/orgs", (route) => route.abort());
    await open(user);
    await press(page, "Choose organisation");
    await alert(page, "did not load");

    await site.withVars({ ORGS_ENABLED: "false", ORG_ROLES: "" });
    await page.reload({ waitUntil: "networkidle" });
    await see(page, "signedIn");
    expect(await page.getByRole("button").count()).toBe(0);
    await site.withVars({});
    const visitor = await site.visitor();
    await open(visitor);
    await see(visitor.page, "signedOut");
    expect(await visitor.page.getByRole("button").count()).toBe(0);
  });
});
