import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { useSite } from "../support/site.ts";
import { alert, atProvider, heading, openSection, press, section, see, signIn, signOut } from "../support/steps.ts";

const FIREFOX = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0";

describeInBrowser("sessions", () => {
  const site = useSite();

  test("one browser revokes another's session, which is rejected at its next click", async () => {
    const user = await site.newUser();
    const laptop = await site.signedIn(user, { userAgent: FIREFOX });
    const { page } = await site.signedIn(user, { at: "devices" });
    await press(page, "Sign out: Firefox, Windows");
    await see(section(page, "Recent activity"), "A device was signed out");
    expect(await section(page, "Where you are signed in").innerText()).not.toContain("Firefox");
    expect(await page.locator(":focus").innerText()).toBe("Where you are signed in");

    await press(laptop.page, "Save");
    await heading(laptop.page, "Sign in");
    await page.reload();
    await see(page, "This device");
  });

  test("signing out everywhere revokes this session and all others", async () => {
    const { page, auth, context } = await site.signedIn(undefined, { at: "devices" });
    await press(page, "Sign out everywhere");
    await see(page, "You are signed out.");
    expect(await auth.session()).toBeNull();
    expect(await context.cookies()).toEqual([]);
  });

  test("other tabs update after a sign-out, and after a sign-in as someone else", async () => {
    const [{ page, context }, other] = await Promise.all([site.signedIn(), site.newUser()]);
    const tab = await context.newPage();
    await tab.goto("/auth/account");
    await heading(tab, "Your account");
    await signOut(page);
    await heading(tab, "Sign in");
    await signIn(page, other);
    await see(tab, other.email);
  });

  test.for([
    ["a cookie without its key", ({ page }) => page.evaluate(() => localStorage.clear())],
    ["a key without its cookie", ({ context }) => context.clearCookies()],
    [
      "a malformed cookie",
      ({ context }) => context.addCookies([{ name: "splitkey", value: "abc", url: site.server.url }]),
    ],
  ])("%s leads to the sign-in form without a redirect loop, and signing in works", async ([, lose]) => {
    const { page, context, ...user } = await site.signedIn();
    await lose({ page, context });
    const visited = [];
    page.on("request", (request) => request.isNavigationRequest() && visited.push(new URL(request.url()).pathname));
    await page.goto("/auth/account");
    await signIn(page, user);
    await heading(page, "Your account");
    expect(visited).toEqual(["/auth/account", "/auth/login", "/auth/account"]);
  });

  test("if storage throws, the key stays in memory and the pages work", async () => {
    const [user, { page, context }] = await Promise.all([site.newUser(), site.visitor()]);
    await context.addInitScript(() => {
      const get = () => {
        throw new DOMException("Access is denied.", "SecurityError");
      };
      for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
    });
    await page.goto("/auth/login");
    await signIn(page, user);
    await press(page, "Save");
    await see(page, "Saved.");
    await openSection(page, "Devices");
    await signOut(page);
    await press(page, "Continue with Local provider");
    await atProvider(page, user.email);
    await heading(page, "Your account");
  });

  test("if storage is full, a correct password leads to an explanation instead of an empty form", async () => {
    const [user, { page, context }] = await Promise.all([site.newUser(), site.visitor()]);
    await context.addInitScript(() => {
      Storage.prototype.setItem = () => {
        throw new DOMException("Full.", "QuotaExceededError");
      };
    });
    await page.goto("/auth/login?next=/app");
    await signIn(page, user);
    await alert(page, "blocks storage for this site, or it is full");
  });

  test("a change that needs a recent sign-in asks for one, comes back and then works", async () => {
    const user = await site.newUser();
    const { page } = await site.minutesAgo(11, () => site.signedIn(user, { at: "security" }));
    await press(page, "Set up");
    await heading(page, "Confirm it is you");
    expect(await page.getByLabel("Email").inputValue()).toBe(user.email);
    await page.getByLabel("Password", { exact: true }).fill(user.password);
    await press(page, "Sign in");
    await see(page, "make your change once more");
    await press(page, "Set up");
    await page.getByAltText("QR code").waitFor();
  });

  test("an outage is explained and the key is kept", async () => {
    const { page } = await site.signedIn(undefined, { expectedProblems: /status of 503|ERR_FAILED/ });
    const json = { success: false, error: { code: "unavailable", message: "" } };
    await page.route("**/api/account", (route) => route.fulfill({ status: 503, json }), { times: 1 });
    await page.reload();
    await alert(page, "briefly unavailable");
    await page.route("**/api/config", (route) => route.abort(), { times: 1 });
    await press(page, "Try again");
    await alert(page, "could not be reached");
    await press(page, "Try again");
    await heading(page, "Your account");
  });

  test("the Back button does not show the account of someone who has signed out", async () => {
    const { page, email } = await site.signedIn();
    await page.goto("/auth/account?again");
    await signOut(page);
    await page.goBack();
    await page.waitForURL("/auth/login");
    await heading(page, "Sign in");
    expect(await page.content()).not.toContain(email);
  });
});
