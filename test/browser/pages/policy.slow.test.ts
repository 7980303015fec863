import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { cleanUp, makeFolder, splitkey } from "../../support/command.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, useSite } from "../support/site.ts";
import {
  addAuthenticator,
  alert,
  atProvider,
  heading,
  press,
  see,
  signIn,
  signOut,
  submit,
  totpCode,
  withoutAutofill,
} from "../support/steps.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";

describeInBrowser("sign-up policy", () => {
  const site = useSite({ ADMIN_TOKEN });
  const users = (line) =>
    splitkey(["users", ...line.split(" ")], { cwd: makeFolder(), env: { ADMIN_TOKEN, SPLITKEY_URL: site.server.url } });
  afterAll(cleanUp);

  test("the CLI lists and withdraws an invitation, and the invitation page then says it is invalid", async () => {
    const [email, { page }] = [newAddress(), await site.visitor()];
    await users(`invite ${email.toUpperCase()} --locale de`);
    const link = await site.server.mailedLink(email, "invitation");
    expect((await site.server.inbox(email))[0].subject).toContain("eingeladen");
    expect((await users("invitations")).stdout).toContain(email);
    expect((await users(`uninvite ${email}`)).code).toBe(0);
    expect(await users(`uninvite ${email}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("no open invitation"),
    });
    await page.goto(link);
    await see(page, "ask for another");
  });

  test("an invited user chooses a password, sets up an authenticator app despite a reload, and is signed in", async () => {
    await site.withVars({ SIGNUP: "invite", REQUIRE_SECOND_FACTOR: "true" });
    const [email, { page }] = [newAddress(), await site.visitor()];
    await page.goto("/auth/register");
    await see(page, "by invitation");
    await press(page, "Continue with Local provider");
    await atProvider(page, email);
    await alert(page, "needs an invitation");

    expect((await users(`invite ${email}`)).stdout).toBe(`Invited ${email}.\n`);
    const link = await site.server.mailedLink(email, "invitation");
    await page.goto(link.replace("#", "%23"));
    await submit(page, { Password: PASSWORD }, "Create account");
    await heading(page, "Protect your account");
    await page.goto("/auth/account/devices");
    await press(page, "Use an authenticator app");
    const secret = await page.locator(".secret code").innerText();
    await page.reload();
    await submit(page, { Code: totpCode(secret) }, "Turn on");
    await press(page, "I have saved them");
    await heading(page, "Your account");
    expect(new URL(page.url()).pathname).toBe("/auth/account/devices");
    await page.goto(link);
    await heading(page, "You are signed in");
  });

  test("a required second factor makes a user create a passkey, and later sign-ins ask for that passkey", async () => {
    await site.withVars({ REQUIRE_SECOND_FACTOR: "true" });
    const [ann, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await Promise.all([addAuthenticator(page), withoutAutofill(page)]);
    for (const [title, buttonName] of [
      ["Protect your account", "Create a passkey"],
      ["Use your passkey", "Sign in with a passkey"],
    ]) {
      await page.goto("/auth/login?next=/auth/api/health");
      await signIn(page, ann);
      await heading(page, title);
      await press(page, buttonName);
      await page.waitForURL((url) => url.pathname === "/auth/api/health");
      await page.goto("/auth/account");
      await signOut(page);
    }
    await expect(ann.auth.session()).rejects.toMatchObject({ code: "second_factor_missing" });
  });

  test("a breached password is rejected wherever one is chosen, but is accepted while the lookup service is down", async () => {
    const [{ email, auth }, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    const [sha1, requestedPaths] = [createHash("sha1").update(NEW_PASSWORD).digest("hex").toUpperCase(), new Set()];
    const ranges = createServer(({ url }, response) => {
      requestedPaths.add(url);
      response.setHeader("Connection", "close").end(`${sha1.slice(5)}:3\r\n`);
    });
    onTestFinished(() => void ranges.close());
    await once(ranges.listen(0, "127.0.0.1"), "listening");
    await site.withVars({ BREACHED_PASSWORDS_URL: `http://127.0.0.1:${ranges.address().port}/range/` });

    await page.goto("/auth/register");
    await submit(page, { Email: newAddress(), Password: NEW_PASSWORD }, "Create account");
    await alert(page, "known from a data breach");
    await auth.forgotPassword({ email });
    const link = await site.server.mailedLink(email, "reset");
    for (const choose of [auth.changePassword, auth.resetPassword]) {
      const rejection = { code: "password_breached", field: "password" };
      await expect(choose({ link, currentPassword: PASSWORD, password: NEW_PASSWORD })).rejects.toMatchObject(
        rejection,
      );
    }
    expect([...requestedPaths]).toEqual([`/range/${sha1.slice(0, 5)}`]);
    await auth.changePassword({ currentPassword: PASSWORD, password: `${NEW_PASSWORD} too` });

    await once(ranges.close(), "close");
    await press(page, "Create account");
    await heading(page, "Check your email");
  });
});
