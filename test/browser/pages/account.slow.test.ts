import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { newAddress, PASSWORD, useSite } from "../support/site.ts";
import { alert, button, heading, openSection, press, section, see, signIn, submit } from "../support/steps.ts";

describeInBrowser("the account page", () => {
  const site = useSite();

  test("a name that looks like markup or SQL is shown as typed", async () => {
    const { page, email } = await site.signedIn(await site.newUser({ name: "<img src=x>" }));
    await see(page, `<img src=x> · ${email}`);
    expect(await page.locator("img").count()).toBe(0);
    await submit(page, { "Name (optional)": '"; DROP' }, "Save");
    await see(page, `"; DROP · ${email}`);
  });

  test("each section has its own URL that survives a sign-in, and an international email address is shown decoded", async () => {
    const [user, { page }] = await Promise.all([
      site.newUser({ email: "ann@bücher.example", name: "Ann Berg" }),
      site.visitor(),
    ]);
    await page.goto("/auth/account/devices");
    await signIn(page, user);
    await section(page, "Where you are signed in").waitFor();
    expect(await page.locator(".avatar").innerText()).toBe("AB");
    await openSection(page, "Security");
    await page.reload();
    await section(page, "Passkeys").waitFor();
    await openSection(page, "Profile");
    await see(section(page, "Email address"), "ann@bücher.example");
    expect(await page.locator("main").innerText()).not.toContain("xn--");
  });

  test("a German browser gets German pages, errors and emails before anyone signs in", async () => {
    const [email, { page }] = [newAddress(), await site.visitor({ locale: "de-AT", timezoneId: "Europe/Vienna" })];
    await page.goto("/auth/register");
    await submit(page, { "E-Mail": email, Passwort: "kurz" }, "Konto erstellen");
    await alert(page, "mindestens 8 Zeichen");
    expect(await page.locator("html").getAttribute("lang")).toBe("de");
    await submit(page, { Passwort: PASSWORD }, "Konto erstellen");
    const link = await site.server.mailedLink(email, "verify");
    expect((await site.server.inbox(email))[0].subject).toContain("Bestätigen Sie");
    const { user } = await site.client().verifyEmail({ link, password: PASSWORD });
    expect(user).toMatchObject({ locale: "de-AT", timezone: "Europe/Vienna" });
  });

  test("the profile's language and time zone override the browser's, immediately and on the next visit", async () => {
    const { page, auth } = await site.signedIn();
    const { at } = (await auth.events()).events.find(({ type }) => type === "register");
    const inTokyo = new Date(at).toLocaleString("de", {
      dateStyle: "medium",
      timeStyle: "short",
      timeZone: "Asia/Tokyo",
    });
    await page.getByLabel("Language").selectOption({ label: "Deutsch" });
    await page.getByLabel("Time zone").selectOption("Asia/Tokyo");
    await press(page, "Save");
    await see(page, "Gespeichert.");
    const atOnce = await page.locator("main").textContent();

    await page.reload();
    await heading(page, "Ihr Konto");
    expect(await page.getByLabel("Zeitzone").inputValue()).toBe("Asia/Tokyo");
    expect(atOnce.replace("Gespeichert.", "")).toBe(await page.locator("main").textContent());
    await openSection(page, "Geräte");
    await see(page, inTokyo);
  });

  test("recent activity shows a failed sign-in attempt, and can be paged back to the first event", async () => {
    const user = await site.newUser();
    for (let change = 0; change < 55; change++) await user.auth.updateProfile({ name: `Name ${change}` });
    await site
      .client()
      .login({ ...user, password: "a guess" })
      .catch(() => {});
    const { page } = await site.signedIn(user, { at: "devices" });
    const activity = section(page, "Recent activity");
    await see(activity, "Wrong password");
    for (const shown of [25, 45]) {
      await press(activity, "Show more");
      await activity
        .getByRole("listitem")
        .nth(shown - 1)
        .waitFor();
    }
    await press(activity, "Show more");
    await see(activity, "Account created");
    expect(await activity.getByText("Profile changed").count()).toBe(55);
    expect(await button(activity, "Show more").count()).toBe(0);
  });

  test("the export is a file with the user, their sessions and their events", async () => {
    const { page, email } = await site.signedIn();
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download my data")]);
    const exported = JSON.parse(await readFile(await download.path(), "utf8"));
    expect(exported).toMatchObject({ user: { email }, sessions: [{}, {}] });
    expect(exported.events.at(-1).type).toBe("register");
  });

  test("deleting the account asks for confirmation, then revokes all access and clears the browser's storage", async () => {
    const { page, context, auth, ...user } = await site.signedIn();
    await press(page, "Delete account");
    await button(page, "Cancel").and(page.locator(":focus")).waitFor();
    await page.keyboard.press("Enter");
    await button(page, "Delete account").and(page.locator(":focus")).waitFor();
    expect(await auth.session()).not.toBeNull();

    await press(page, "Delete account");
    await press(page, "Delete for good");
    await see(page, "Your account is deleted.");
    expect(await context.storageState()).toMatchObject({ cookies: [], origins: [] });
    expect(await auth.session()).toBeNull();
    await signIn(page, user);
    await alert(page, "password is wrong");
  });

  test("a user who mistyped their email address can correct it without verifying the wrong one", async () => {
    const [typo, email, { page }] = [newAddress(), newAddress(), await site.visitor()];
    await site.client().register({ email: typo, password: PASSWORD });
    await page.goto("/auth/login");
    await signIn(page, { email: typo, password: PASSWORD });
    await press(page, "Change email");
    await submit(page, { "New email": email, "Current password": PASSWORD }, "Send link");
    await page.goto(await site.server.mailedLink(email, "confirm-email"));
    await press(page, "Confirm email");
    await section(page, "Profile").waitFor();
    await see(page, email);
  });
});
