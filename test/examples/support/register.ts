import type { Page } from "playwright-core";
import { follow, heading, press, submit } from "../../browser/support/steps.ts";
import { PASSWORD } from "../../support/command.ts";

/** Registers from the sign-in page, and opens the emailed link in a new tab, as an email client would. */
export async function registerAndVerify(page: Page, authUrl: string, email: string): Promise<Page> {
  await follow(page, "Create account");
  await heading(page, "Create account");
  await submit(page, { Email: email, Password: PASSWORD }, "Create account");
  await heading(page, "Check your email");

  const tab = await page.context().newPage();
  await tab.goto(`${authUrl}/auth/inbox`);
  await follow(tab.getByRole("article").filter({ hasText: email }), "Open link");
  await press(tab, "Confirm email");
  return tab;
}
