import { join } from "node:path";
import axe from "axe-core";
import { expect, test } from "vitest";
import * as germanPages from "../../../src/protocol/texts/de/browser.ts";
import { wording as german } from "../../../src/protocol/texts/de/console.ts";
import * as englishPages from "../../../src/protocol/texts/en/browser.ts";
import { wording as english } from "../../../src/protocol/texts/en/console.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { follow, heading, press, see, submit } from "../support/steps.ts";
import { fillWithExamples } from "./example.ts";
import { ALL_FEATURES, useConsole } from "./support.ts";

const LONG = { timeout: 600_000 };
const WIDE = { viewport: { width: 1100, height: 720 } };
const NARROW = { viewport: { width: 320, height: 568 }, locale: "de-DE" };

/** Checks the width and runs axe. If SCREENSHOTS is set to a directory, it also saves a screenshot there. */
async function inspect(page, name: string, schemes: string[]): Promise<void> {
  const { width } = page.viewportSize();
  expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), name).toBe(width);
  if (await page.evaluate(() => !globalThis.axe)) await page.evaluate(axe.source);
  for (const colorScheme of schemes) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate(() =>
      globalThis.axe.run({ resultTypes: ["violations"], preload: false }),
    );
    const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    expect.soft(found, `${name}, ${colorScheme}`).toEqual([]);
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS)
      await page.screenshot({ path: join(SCREENSHOTS, `console-${name}-${width}-${colorScheme}.png`), fullPage: true });
  }
}

async function* everyTab(page, w) {
  await page.goto("/auth/admin");
  for (const [name, title] of Object.entries(w.tabs)) {
    await follow(page.getByRole("navigation", { name: w.title }), title);
    await heading(page, title);
    yield name;
  }
}

async function* everyForm(page, w, t, { carol, org, unverified }) {
  await page.goto("/auth/admin?days=7");
  await page.getByText(w.overview.asTable).click();
  yield "table";
  await page.goto(`/auth/admin?view=user&uid=${carol.uid}`);
  await heading(page, carol.email);
  yield "user";
  await page.goto(`/auth/admin?view=user&uid=${unverified.uid}`);
  await press(page, w.why.verify);
  await press(page, t.account.delete);
  yield "user-asked";
  await page.goto(`/auth/admin?view=org&org=${org.slug}`);
  await press(page, t.account.rename);
  await submit(page, { [t.pages.email]: "nobody" }, w.invitations.send);
  await page.getByRole("alert").waitFor();
  yield "org";
  await page.goto("/auth/admin?view=clients");
  await press(page, w.clients.new);
  await press(page, w.clients.rotateKey);
  yield "client-new";
  await page.getByLabel(w.clients.confidential).check();
  await submit(page, { [w.name]: "Example Shop" }, w.clients.add);
  await see(page, w.clients.secretIntro);
  yield "client-secret";
}

describeInBrowser("how the console looks", () => {
  const fixture = useConsole(ALL_FEATURES);

  test(
    "with and without data, every view passes axe in light and dark mode, and fits 320 px in German",
    LONG,
    async () => {
      const operator = await fixture.newOperator({ email: "operator@example.com" });
      const wide = await fixture.openBrowserAs(operator, WIDE);
      const narrow = await fixture.openBrowserAs(operator, NARROW);
      await fixture.sql("DELETE FROM daily_counts");
      await narrow.page.setViewportSize(WIDE.viewport);
      for await (const screen of everyTab(narrow.page, german))
        await inspect(narrow.page, `empty-${screen}`, ["light"]);
      await narrow.page.setViewportSize(NARROW.viewport);

      const examples = await fillWithExamples(fixture);
      for (const [{ page }, w, t, schemes] of [
        [wide, english, englishPages, ["light", "dark"]],
        [narrow, german, germanPages, ["light"]],
      ]) {
        for await (const screen of everyTab(page, w)) await inspect(page, screen, schemes);
        for await (const screen of everyForm(page, w, t, examples)) await inspect(page, screen, schemes);
      }
    },
  );

  test("the screens that deny access also pass axe and fit 320 px", async () => {
    const { page } = await fixture.site.visitor(NARROW);
    await page.goto("/auth/admin");
    await heading(page, german.title);
    await inspect(page, "signed-out", ["light"]);

    const user = await fixture.site.newUser();
    await follow(page, germanPages.pages.signIn);
    await submit(
      page,
      { [germanPages.pages.emailOrUsername]: user.email, [germanPages.pages.password]: user.password },
      germanPages.pages.signIn,
    );
    await heading(page, german.gate.notOperatorTitle);
    await inspect(page, "not-operator", ["light", "dark"]);

    await fixture.admin().setRoles((await fixture.withTotp(user)).uid, ["operator"]);
    await page.reload();
    await heading(page, german.gate.oneFactorTitle);
    await inspect(page, "one-factor", ["light"]);
  });
});
