import { join } from "node:path";
import axe from "axe-core";
import { beforeAll, expect, test } from "vitest";
import { initials } from "../../../src/browser/client/initials.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { bundle, serveApp } from "../support/app.ts";
import { useSite } from "../support/site.ts";
import { alert, button, follow, heading, press, see } from "../support/steps.ts";

const APP = `
  import { createRoot } from "react-dom/client";
  import { createClient } from "splitkey/client";
  import { AuthProvider, SignedIn, SignedOut, SignInButton, UserButton, useAuth } from "splitkey/react";
  window.otherClient = createClient();
  function Status() {
    window.state = useAuth();
    return <p>{state.status}</p>;
  }
  createRoot(target).render(<AuthProvider initialUser={window.initialUser}>
    <h1>App</h1><UserButton /><SignedOut><SignInButton /></SignedOut><SignedIn><p>Private</p></SignedIn><Status />
  </AuthProvider>);`;

test.for([
  ["Ann van der Berg", "AB"],
  ["  émile ", "É"],
  ["(Dr.) 李", "D李"],
  ["🙂", "Z"],
  [null, "Z"],
])("the initials of %j are %s", ([name, expected]) => {
  expect(initials({ name, email: "zoe@example.com" })).toBe(expected);
});

describeInBrowser("React's components", () => {
  const site = useSite({ APP_ACCENT_COLOR: "#ffd400" });
  let files: Map<string, string>;
  beforeAll(async () => {
    files = await bundle(APP);
  });

  async function open({ context, page }, before = "", lang = "en") {
    await serveApp(
      context,
      files,
      `<meta name="color-scheme" content="light dark">${before}<main id="target"></main>`,
      lang,
    );
    await page.goto("/app");
  }
  const menu = ({ page, email }) => page.getByRole("button", { name: `Account menu for ${email}` });

  test("the menu works by keyboard, fits 320 px, passes axe in light and dark, and leads to the account and back", async () => {
    const user = await site.signedIn(await site.newUser({ name: "Ann Berg" }), {
      viewport: { width: 320, height: 420 },
    });
    const { page } = user;
    await open(user);
    await menu(user).press("Enter");
    await expect
      .poll(() => menu(user).evaluate((avatar) => getComputedStyle(avatar).backgroundColor))
      .toBe("rgb(255, 212, 0)");
    const { x, width } = await page.locator(".splitkey-menu").boundingBox();
    expect(await menu(user).innerText()).toBe("AB");
    expect(x).toBeGreaterThanOrEqual(0);
    expect(x + width).toBeLessThanOrEqual(320);
    await page.evaluate(axe.source);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      expect((await page.evaluate(() => globalThis.axe.run())).violations).toEqual([]);
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${colorScheme}-menu.png`) });
    }
    await page.keyboard.press("Tab");
    await page.keyboard.press("Escape");
    expect(await menu(user).getAttribute("aria-expanded")).toBe("false");
    expect(await menu(user).evaluate((avatar) => avatar === document.activeElement)).toBe(true);

    await menu(user).click();
    await follow(page, "Your account");
    await heading(page, "Your account");
    await press(page, "Back to the app");
    await see(page, "Private");
  });

  test("a failed sign-out shows an error, and a sign-out by another client shows at once, in the page's language", async () => {
    const user = await site.signedIn(undefined, { expectedProblems: /ERR_FAILED/ });
    await open(user, "", "de-AT");
    await user.page.route("**/api/logout", (route) => route.abort(), { times: 1 });
    await press(user.page, `P, Kontomenü für ${user.email}`);
    await press(user.page, "Abmelden");
    await alert(user.page, "noch angemeldet");
    await user.page.evaluate(() => otherClient.logout());
    await button(user.page, "Anmelden").waitFor();
  });

  test("the server-rendered user stays on the page during an outage, and a revocation shows after the next call", async () => {
    const user = await site.signedIn(undefined, { expectedProblems: /ERR_FAILED/ });
    const { page } = user;
    await page.route("**/api/session", (route) => route.abort());
    await open(user, `<script>initialUser = { email: "${user.email}" }</script>`);
    await see(page, "unavailable");
    expect(await page.getByText("Private").count()).toBe(1);
    await page.unroute("**/api/session");

    await page.evaluate(() => state.auth.updateProfile({ name: "New Name" }).then(state.refresh));
    await see(menu(user), "NN");
    await user.auth.logoutEverywhere();
    await page.evaluate(() => state.auth.account().catch(() => {}));
    await see(page, "signedOut");
  });
});
