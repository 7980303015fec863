import { globSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { useSite } from "../support/site.ts";
import { heading, see, signIn } from "../support/steps.ts";

/**
 * Features that are newer than Safari 16.0, Chrome 105 or Firefox 121. The build transpiles syntax, but adds no
 * polyfills.
 */
const NEWER = [
  /URL\.(canParse|parse)\b|AbortSignal\.any|Promise\.(withResolvers|try)|Array\.fromAsync|(Object|Map)\.groupBy/,
  /\.(isWellFormed|toWellFormed|toSorted|toReversed|toSpliced|isSubsetOf|symmetricDifference|toBase64|bytes|showPopover)\(/,
  /Intl\.Segmenter|adoptedStyleSheets|CompressionStream|Response\.json\(|\(\?<[=!]/,
  /color-mix\(|@layer|@property|@scope|:popover-open/,
];

test("the built pages and client use nothing that the oldest browsers lack", () => {
  const files = globSync(["dist/public/auth/assets/*.{js,css}", "dist/client/*.js"]);
  const found = files.flatMap((file) =>
    NEWER.flatMap((newer) => newer.exec(readFileSync(file, "utf8"))?.[0] ?? []).map((use) => `${file}: ${use}`),
  );
  expect(files.length).toBeGreaterThan(20);
  expect(found).toEqual([]);
});

describeInBrowser("an older browser", () => {
  const site = useSite();

  test("can sign in without URL.canParse, and sees the minimum browser versions if the script cannot run", async () => {
    const [user, { page, context }] = await Promise.all([
      site.newUser(),
      site.visitor({ expectedProblems: /newerFeature/ }),
    ]);
    await context.addInitScript(() => delete URL.canParse && delete URL.parse);
    await page.goto("/auth/login?next=/auth/account/devices");
    await signIn(page, user);
    await heading(page, "Where you are signed in");

    await page.route("**/main-*.js", (route) =>
      route.fulfill({ contentType: "text/javascript", body: "newerFeature()" }),
    );
    await page.goto("/auth/login");
    await page.evaluate(() => document.getAnimations()[0].finish());
    await see(page, "needs at least Safari 16, Chrome 105, Firefox 121");
  });
});
