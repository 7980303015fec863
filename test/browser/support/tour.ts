import type { Page } from "playwright-core";
import { accessTour, type Texts } from "./access-tour.ts";
import { ADMIN_TOKEN } from "./oauth.ts";
import { orgsTour } from "./orgs-tour.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, type Site } from "./site.ts";
import {
  addAuthenticator,
  atProvider,
  button,
  heading,
  openSection,
  press,
  see,
  submit,
  totpCode,
  withoutAutofill,
} from "./steps.ts";

/**
 * Visits every page and state in the language of `texts`, and yields the name of each so that the caller can check it.
 */
export async function* tour(site: Site, page: Page, texts: Texts) {
  const { pages, account, errors, clientErrors } = texts;
  const [email, moved] = [newAddress(), newAddress()];
  await addAuthenticator(page);
  await withoutAutofill(page);

  async function open(url: string, title: string): Promise<void> {
    await page.goto(url);
    await heading(page, title);
  }

  await open("/auth/register", pages.register);
  yield "register";
  await submit(page, { [pages.email]: email, [pages.password]: "password123" }, pages.register);
  await see(page, clientErrors.password_too_common);
  yield "register-refused";
  await submit(page, { [pages.password]: PASSWORD }, pages.register);
  await heading(page, pages.checkMail);
  yield "check-mail";
  const verifyLink = await site.server.mailedLink(email, "verify");
  await open("/auth/inbox", pages.inbox);
  await page.getByText(pages.showText, { exact: true }).first().click();
  yield "inbox";
  await open(verifyLink, pages.verifyTitle);
  yield "verify";

  await page.evaluate(() => localStorage.removeItem("splitkey.attempt"));
  await page.reload();
  await see(page, pages.verifyIntro);
  yield "verify-elsewhere";

  await open("/auth/login", pages.signIn);
  yield "login";
  await submit(page, { [pages.email]: email, [pages.password]: "wrong" }, pages.signIn);
  await see(page, errors.invalid_credentials);
  yield "login-refused";
  await submit(page, { [pages.password]: PASSWORD }, pages.signIn);
  await button(page, account.resend).waitFor();
  yield "account-unverified";
  await press(page, account.resend);
  await page.getByLabel(pages.code).waitFor();
  yield "account-unverified-code";
  await page.goto(verifyLink);
  await press(page, pages.confirm);
  await heading(page, pages.yourAccount);
  yield "account";
  await openSection(page, account.sections.devices);
  yield "account-devices";
  await openSection(page, account.sections.security);
  yield "account-security";

  await press(page, `${account.link}: Local provider`);
  await atProvider(page, email);
  await press(page, account.addPasskey);
  await press(page, account.createPasskey);
  await page.getByText(account.rename).waitFor();
  for (const opener of [account.changePassword, account.setUpTotp]) {
    await press(page, opener);
  }
  const secret = await page.locator("code").innerText();
  yield "account-forms";
  await submit(page, { [pages.code]: totpCode(secret) }, account.turnOn);
  const code = await page.locator(".codes li").first().innerText();
  yield "account-codes";
  await openSection(page, account.sections.profile);
  for (const opener of [account.changeEmail, account.delete]) await press(page, opener);
  yield "account-profile-forms";
  await page.locator("[name=currentPassword]").fill(PASSWORD);
  await submit(page, { [account.newEmail]: moved }, pages.sendLink);
  await see(page, account.pendingEmail(moved));
  await open(await site.server.mailedLink(moved, "confirm-email"), pages.changeTitle);
  yield "confirm-email";
  await open("/auth/login?fresh=1", pages.signInAgain);
  yield "login-again";
  await open("/auth/sign-out", pages.signOutTitle);
  yield "sign-out";

  await open("/auth/magic-link", pages.linkTitle);
  yield "magic-link-ask";
  await submit(page, { [pages.email]: email }, pages.sendLink);
  await page.goto(await site.server.mailedLink(email, "magic-link"));
  await see(page, pages.signInAs(email));
  yield "magic-link";
  await open("/auth/forgot", pages.forgotTitle);
  yield "forgot";
  await submit(page, { [pages.email]: email }, pages.sendLink);
  await open(await site.server.mailedLink(email, "reset"), pages.resetTitle);
  yield "reset";
  await submit(page, { [pages.newPassword]: NEW_PASSWORD }, pages.savePassword);
  await heading(page, pages.secondFactorTitle);
  yield "second-factor";
  await submit(page, { [pages.code]: code }, pages.continue);
  await heading(page, account.reviewTitle);
  yield "review";

  await open(verifyLink, pages.signedIn);
  yield "used-link";
  await page.goto("/auth/logout");
  await see(page, pages.lastUsed);
  yield "login-last-used";
  await open(verifyLink, pages.deadLinkTitle);
  yield "dead-link";

  await site.withVars({ ADMIN_TOKEN, SIGNUP: "invite", REQUIRE_SECOND_FACTOR: "true" });
  const [invited, headers] = [newAddress(), { Authorization: `Bearer ${ADMIN_TOKEN}` }];
  await page.request.post("/auth/api/admin/invitations", { headers, data: { email: invited } });
  await open(await site.server.mailedLink(invited, "invitation"), pages.invitedTitle);
  yield "invitation";
  await submit(page, { [pages.password]: PASSWORD }, pages.register);
  await heading(page, pages.setUpTitle);
  yield "factor-choice";
  await press(page, pages.setUpApp);
  await page.locator(".secret code").waitFor();
  yield "factor-app";
  await page.goto("/auth/logout");
  await see(page, pages.lastUsed);

  yield* accessTour(site, page, texts);
  yield* orgsTour(site, page, texts);

  await page.route("**/api/openid/finish", () => {});
  await open("/auth/finish#id=a&key=b", pages.finishing);
  yield "finish";
  await page.route("**/api/config", (route) => route.fulfill({ body: "not JSON" }));
  await open("/auth/login", pages.failedTitle);
  yield "failure";
}
