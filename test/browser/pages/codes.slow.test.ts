import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { newAddress, PASSWORD, useSite } from "../support/site.ts";
import { alert, atProvider, heading, press, see, signIn, signOut, submit } from "../support/steps.ts";

describeInBrowser("Check your email", () => {
  const site = useSite();
  const enter = (page, Code) => submit(page, { Code }, "Continue");

  test("a user can correct a typo, resend the email, and paste its code with spaces", async () => {
    const [typo, email, { page }] = [newAddress(), newAddress(), await site.visitor()];
    await page.goto("/auth/register");
    await submit(page, { Email: typo, Password: PASSWORD }, "Create account");
    await press(page, "Change address");
    expect(await page.getByLabel("Email", { exact: true }).inputValue()).toBe(typo);
    await submit(page, { Email: email, Password: PASSWORD }, "Create account");
    const first = await site.server.mailedCode(email, "verify");
    await press(page, "Send again");
    const second = await site.server.mailedCode(email, "verify");
    expect(await page.getByLabel("Code").getAttribute("autocomplete")).toBe("one-time-code");
    await enter(page, first);
    await alert(page, "from the newest email");
    await enter(page, ` ${second.slice(0, 4)}\u00a0${second.slice(4)} `);
    await heading(page, "Profile");
  });

  test("after five wrong codes, resending the email gives a code that works", async () => {
    const [{ email }, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await page.goto("/auth/magic-link");
    await submit(page, { Email: email }, "Send link");
    const code = await site.server.mailedCode(email, "magic-link");
    for (const each of ["1", "2", "3", "4", "5", code]) {
      await page.locator("[type=submit]:not([aria-disabled])").waitFor();
      await Promise.all([page.waitForResponse("**/api/code"), enter(page, each)]);
    }
    await alert(page, "This code no longer works.");
    await press(page, "Send again");
    await see(page, "Asked for again");
    await enter(page, await site.server.mailedCode(email, "magic-link"));
    await heading(page, "Your account");
  });

  test("a user who registers their email address again is taken to the password reset", async () => {
    const [{ email }, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await page.goto("/auth/register");
    await submit(page, { Email: email, Password: PASSWORD }, "Create account");
    await enter(page, await site.server.mailedCode(email, "reset"));
    await heading(page, "Choose a new password");
  });

  test("a signed-in but unverified user can also verify with a code", async () => {
    const [email, { page }] = [newAddress(), await site.visitor()];
    await site.client().register({ email, password: PASSWORD });
    await site.server.mailedLink(email, "verify");
    await page.goto("/auth/login");
    await signIn(page, { email, password: PASSWORD });
    await press(page, "Send the link again");
    await enter(page, await site.server.mailedCode(email, "verify"));
    await heading(page, "Profile");
  });

  test("the last used sign-in method has a badge, and the typed email address is forgotten after signing in", async () => {
    const { page, email } = await site.signedIn();
    const marked = () => page.locator(".way:has(.last-used) .button").innerText();
    await signOut(page);
    expect(await marked()).toBe("Sign in");
    expect(await page.getByLabel("Email", { exact: true }).inputValue()).toBe("");
    await press(page, "Continue with Local provider");
    await atProvider(page, email);
    await signOut(page);
    expect(await marked()).toBe("Continue with Local provider");
  });
});
