import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { NEW_PASSWORD, useSite } from "../support/site.ts";
import {
  addAuthenticator,
  addPasskey,
  alert,
  atProvider,
  button,
  heading,
  openSection,
  press,
  section,
  see,
  signIn,
  signOut,
  submit,
  totpCode,
  withoutAutofill,
} from "../support/steps.ts";

describeInBrowser("passkeys and authenticator codes", () => {
  const site = useSite();

  async function withPasskey() {
    const person = await site.signedIn(undefined, { at: "security" });
    const authenticator = await addAuthenticator(person.page);
    await addPasskey(person.page, "Laptop");
    return { ...person, authenticator };
  }

  async function turnOnTotp({ auth }): Promise<string[]> {
    return auth.enableTotp({ code: totpCode((await auth.setupTotp()).secret) });
  }

  async function answerWithRecoveryCode(page, code): Promise<void> {
    await press(page, "Use a recovery code");
    await submit(page, { "Recovery code": code }, "Continue");
  }

  test("a passkey can be added, renamed and used to sign in without typing, and stops working once removed", async () => {
    const { page, email } = await withPasskey();
    await withoutAutofill(page);
    await press(page, "Rename: Laptop");
    await submit(section(page, "Passkeys"), { "Passkey name": "Work laptop" }, "Save");
    await button(page, "Remove: Work laptop").waitFor();
    await signOut(page);

    await press(page, "Sign in with a passkey");
    await see(page, email);
    await openSection(page, "Security");
    await see(section(page, "Passkeys"), "Last used");
    await press(page, "Remove: Work laptop");
    await press(page, "Remove");
    await button(page, "Remove: Work laptop").waitFor({ state: "detached" });
    await openSection(page, "Devices");
    await see(page, "Passkey removed");
    await signOut(page);
    await press(page, "Sign in with a passkey");
    await alert(page, "The passkey was not accepted.");
  });

  test("the browser's autofill signs in with a passkey, which needs no second factor", async () => {
    const person = await withPasskey();
    await turnOnTotp(person);
    await press(person.page, "Sign out");
    await section(person.page, "Profile").waitFor();
    await openSection(person.page, "Devices");
    await see(section(person.page, "Where you are signed in"), /^Passkey · /);
  });

  test("an authenticator cannot add a second passkey, and cannot sign in if user verification fails", async () => {
    const { page, authenticator } = await withPasskey();
    await withoutAutofill(page);
    await press(page, "Add a passkey");
    await press(page, "Create passkey");
    await alert(page, "This device already has a passkey");
    await signOut(page);
    await authenticator.setVerified(false);
    await press(page, "Sign in with a passkey");
    await alert(page, "No passkey was used.");
  });

  test("an authenticator app is enabled with a valid code, and is then required until it is turned off", async () => {
    const { page, ...user } = await site.signedIn(undefined, { at: "security" });
    await press(page, "Set up");
    await page.getByAltText("QR code").evaluate((image) => image.decode());
    const secret = await page.locator("code").innerText();
    await page.reload();
    expect(await page.locator("code").innerText()).toBe(secret);
    await submit(page, { Code: "12345" }, "Turn on");
    await alert(page, "The code is wrong.");
    const first = totpCode(secret);
    await submit(page, { Code: first }, "Turn on");
    await press(page, "I have saved them");
    await signOut(page);

    await signIn(page, user);
    await submit(page, { Code: first }, "Continue");
    await alert(page, "wrong or was already used");
    await submit(page, { Code: totpCode(secret, 1).replace(/^.../, "$& ") }, "Continue");
    await openSection(page, "Security");
    await press(page, "Turn off");
    await see(page, "will no longer ask for a code");
    await press(page, "Turn off");
    await button(page, "Set up").waitFor();
    await signOut(page);
    await signIn(page, user);
    await heading(page, "Your account");
  });

  test("a recovery code works once, and new ones can be downloaded and replace the old", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    const old = await turnOnTotp(user);
    await page.goto("/auth/login");
    await signIn(page, user);
    await answerWithRecoveryCode(page, old[0].toLowerCase());
    await openSection(page, "Security");
    await see(page, "9 recovery codes left");

    await press(page, "New recovery codes");
    await see(page, "old recovery codes will stop working");
    await press(page, "New recovery codes");
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
    const codes = await section(page, "Authenticator app").getByRole("listitem").allInnerTexts();
    expect(codes).toHaveLength(10);
    expect(await readFile(await download.path(), "utf8")).toContain(codes.join("\n"));

    await signOut(page);
    await signIn(page, user);
    await answerWithRecoveryCode(page, old[1]);
    await alert(page, "The code is wrong");
    await submit(page, { "Recovery code": codes[0] }, "Continue");
    await heading(page, "Your account");
  });

  test("a sixth wrong code returns to the sign-in page, where signing in works again", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    const codes = await turnOnTotp(user);
    await page.goto("/auth/login");
    await signIn(page, user);
    for (let tries = 0; tries < 6; tries++) {
      await page.locator("[type=submit]:not([aria-disabled])").waitFor();
      await Promise.all([page.waitForResponse("**/second-factor"), submit(page, { Code: "1" }, "Continue")]);
    }
    await alert(page, "Too many wrong codes. Start again");
    await signIn(page, user);
    await answerWithRecoveryCode(page, codes[0]);
    await heading(page, "Your account");
  });

  test("a magic link, a provider login and a password reset all still ask for the code", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    const { email, auth } = user;
    const codes = await turnOnTotp(user);
    await auth.sendMagicLink({ email });
    await page.goto(await site.server.mailedLink(email, "magic-link"));
    await press(page, "Sign in");
    await answerWithRecoveryCode(page, codes[0]);
    await signOut(page);

    await press(page, "Continue with Local provider");
    await atProvider(page, email);
    await answerWithRecoveryCode(page, codes[1]);
    await signOut(page);

    await auth.forgotPassword({ email });
    await page.goto(await site.server.mailedLink(email, "reset"));
    await submit(page, { "New password": NEW_PASSWORD }, "Save password");
    await answerWithRecoveryCode(page, codes[2]);
    await heading(page, "Your password is changed");
    await see(section(page, "Authenticator app"), "7 recovery codes left");
  });

  test("after a reset the page lists the other sign-in methods, so that an attacker's can be removed", async () => {
    const attacker = await withPasskey();
    await press(attacker.page, "Link: Local provider");
    await atProvider(attacker.page, "attacker@example.net");
    await button(attacker.page, "Unlink: Local provider").waitFor();

    const { email, auth } = attacker;
    const { page } = await site.visitor();
    await auth.forgotPassword({ email, next: "/auth/account?onward" });
    await page.goto(await site.server.mailedLink(email, "reset"));
    await submit(page, { "New password": NEW_PASSWORD }, "Save password");
    await see(section(page, "Linked accounts"), "attacker@example.net");
    await press(page, "Unlink: Local provider");
    await section(page, "Linked accounts").waitFor({ state: "detached" });
    await press(page, "Remove: Laptop");
    await press(page, "Remove");
    await section(page, "Passkeys").waitFor({ state: "detached" });
    await press(page, "Continue");
    await page.waitForURL("/auth/account?onward");

    await auth.login({ email, password: NEW_PASSWORD });
    expect(await auth.account()).toMatchObject({ passkeys: [], identities: [] });
  });

  test("disabled features disappear from the pages, but an enrolled second factor is still required", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    const codes = await turnOnTotp(user);
    await site.withVars({ PASSKEYS_ENABLED: "false", TOTP_ENABLED: "false", MAGIC_LINK_ENABLED: "false" });
    await page.goto("/auth/magic-link");
    await heading(page, "Sign in");
    expect(await page.locator("main").innerText()).not.toMatch(/passkey|sign-in link/i);
    await signIn(page, user);
    await answerWithRecoveryCode(page, codes[0]);
    await openSection(page, "Security");
    await button(page, "Turn off").waitFor();
    expect(await section(page, "Passkeys").count()).toBe(0);
  });
});
