import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { useSite } from "../support/site.ts";
import { alert, follow, heading, press, see } from "../support/steps.ts";

describeInBrowser("/auth/logout", () => {
  const site = useSite();

  async function clickOn(page, origin, path) {
    const body = `<link rel="icon" href="data:,"><a href="${site.server.url}${path}" rel="noreferrer">Go</a>`;
    await page.route(`${origin}/page`, (route) => route.fulfill({ contentType: "text/html", body }));
    await page.goto(`${origin}/page`);
    await follow(page, "Go");
  }

  test("a link in the app signs out and redirects to next", async () => {
    const { page, context, auth } = await site.signedIn();
    await clickOn(page, site.server.url, "/auth/logout?next=/auth/register");
    await heading(page, "Create account");
    expect(await context.cookies()).toEqual([]);
    expect((await auth.sessions()).length).toBe(1);
  });

  test("the page clears a cookie whose key is gone, and ignores a next on another site", async () => {
    const { page, context } = await site.signedIn();
    await page.evaluate(() => localStorage.clear());
    await page.goto("/auth/logout?next=https://other.example/");
    await see(page, "You are signed out.");
    expect(await context.cookies()).toEqual([]);
  });

  test("a link from another site needs confirmation, even if it goes through the sign-in page", async () => {
    const { page, auth } = await site.signedIn();
    for (const path of ["/auth/logout", "/auth/login?next=/auth/logout"]) {
      await clickOn(page, "http://other.localhost", path);
      await heading(page, "Sign out?");
    }
    expect(await auth.sessions()).toHaveLength(2);
    await press(page, "Sign out");
    await see(page, "You are signed out.");
    expect(await auth.sessions()).toHaveLength(1);
  });

  test("a prefetched page does not sign out automatically", async () => {
    const signsOutAtOnce = async (headers) =>
      (await (await fetch(`${site.server.url}/auth/logout`, { headers })).text()).includes("data-meant");
    const typed = { "Sec-Fetch-Site": "none" };
    expect(await signsOutAtOnce(typed)).toBe(true);
    expect(await signsOutAtOnce({ ...typed, "Sec-Purpose": "prefetch" })).toBe(false);
    expect(await signsOutAtOnce({})).toBe(false);
  });

  test("the sign-in page reports an app's misconfiguration before a password is typed", async () => {
    const { port } = new URL(site.server.url);
    const [publicUrl, sibling] = [`http://auth.shop.localhost:${port}`, "http://app.shop.localhost"];
    await site.withVars({
      PUBLIC_URL: publicUrl,
      APP_ORIGINS: `${sibling} http://app.other.localhost`,
      APP_LANDINGS: `${sibling}/in`,
    });
    const { page } = await site.visitor();
    const open = (landing) =>
      page.goto(`${publicUrl}/auth/login?${new URLSearchParams({ next: `${landing}#splitkey_state=1` })}`);
    for (const [landing, words] of [
      [`${sibling}/`, `add ${sibling}/ to APP_LANDINGS`],
      ["http://app.other.localhost/", "http://app.other.localhost is on another site"],
      ["http://unknown.shop.localhost/", "add it to APP_ORIGINS"],
    ]) {
      await open(landing);
      await alert(page, words);
    }
    await open(`${sibling}/in`);
    await heading(page, "Sign in");
    expect(await page.getByRole("alert").count()).toBe(0);
    expect(await page.context().cookies()).toEqual([]);
  });
});
