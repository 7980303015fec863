import type { Page } from "playwright-core";
import type * as englishAccess from "../../../src/protocol/texts/en/access.ts";
import type * as english from "../../../src/protocol/texts/en/browser.ts";
import type * as englishOrgs from "../../../src/protocol/texts/en/orgs.ts";
import { addClient, OAUTH_VARS, registerClient } from "./oauth.ts";
import type { Site } from "./site.ts";
import { heading, openSection, press, see, submit } from "./steps.ts";

export type Texts = typeof english & typeof englishAccess & typeof englishOrgs;

/** The part of the tour that covers apps, devices and API keys. It begins and ends signed out. */
export async function* accessTour(site: Site, page: Page, { pages, account, access, reasons }: Texts) {
  await site.withVars(OAUTH_VARS);
  const { email, password, auth } = await site.newUser();
  const notes = await addClient(site);
  const editor = await registerClient(site, { name: "Editor", back: "http://127.0.0.1/callback" });
  const back = `https://${"a-long-label.".repeat(4)}app.example/back`;
  const longNamed = await registerClient(site, {
    name: `${"W".repeat(40)} and a very long name `.repeat(2).slice(0, 100),
    back,
  });

  async function open(url: string, title: string): Promise<void> {
    await page.goto(url);
    await heading(page, title);
  }

  /** "Allow" ignores clicks for a moment after it appears. */
  const allowIsReady = () => page.locator(".answers .primary:not([aria-disabled])").waitFor();

  await open(notes.url({ login_hint: email }), pages.signIn);
  yield "login-for-app";
  await submit(page, { [pages.password]: password }, pages.signIn);
  await allowIsReady();
  yield "consent";
  await page.goto(editor.url({ scope: "openid email profile offline_access notes:read notes:write" }));
  await allowIsReady();
  yield "consent-local";
  await page.goto(longNamed.url());
  await allowIsReady();
  yield "consent-long";
  await open(longNamed.url({ response_type: "token" }), access.faultTitle);
  yield "consent-refused";
  await open(notes.url({ client_id: "nobody" }), access.faultTitle);
  await page.getByText(access.forDevelopers).click();
  yield "consent-fault";
  await open("/auth/consent#request=over", access.overTitle);
  yield "consent-over";

  await open("/auth/account/apps", pages.yourAccount);
  yield "account-apps-empty";

  await open("/auth/device", access.deviceTitle);
  yield "device";
  await submit(page, { [pages.code]: "BBBB-BBBB" }, pages.continue);
  await see(page, reasons.wrongUserCode);
  yield "device-refused";
  await submit(page, { [pages.code]: (await editor.startDevice()).user_code }, pages.continue);
  await allowIsReady();
  yield "device-question";
  await press(page, access.allow);
  await heading(page, access.deviceAllowedTitle);
  yield "device-allowed";

  for (const client of [notes, longNamed]) await client.allowedBy(auth);
  await auth.createKey({ name: "Backup", scopes: ["notes:read", "email"] });
  await open("/auth/account/apps", pages.yourAccount);
  await press(page, `${access.endAccess}: Notes`);
  await press(page, access.newKey);
  yield "account-apps-forms";
  await submit(page, { [access.keyName]: "CI" }, access.createKey);
  await page.getByRole("button", { name: `${account.remove}: CI` }).waitFor();
  yield "account-new-key";
  await openSection(page, account.sections.devices);
  await press(page, account.signOutEverywhere);
  yield "account-will-end";
  await press(page, account.signOutEverywhere);
  await heading(page, pages.signIn);
}
