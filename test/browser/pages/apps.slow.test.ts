import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { addClient, checkToken, OAUTH_VARS, registerClient } from "../support/oauth.ts";
import { NEW_PASSWORD, newAddress, useSite } from "../support/site.ts";
import { alert, button, heading, openSection, press, section, see, submit } from "../support/steps.ts";

describeInBrowser("apps and API keys on the account page", () => {
  const site = useSite(OAUTH_VARS);

  test("an API key is shown once, has the ticked scopes, and is revoked when it is removed", async () => {
    const permissions = ["clipboard-read", "clipboard-write"];
    const { page, auth } = await site.signedIn(undefined, { at: "apps", permissions });
    await press(page, "New API key");
    await submit(page, { "Key name": " " }, "Create key");
    await alert(page, /./);
    await page.getByLabel("Read your notes").check();
    await page.getByLabel("Expires after").selectOption("7 days");
    await submit(page, { "Key name": "admin" }, "Create key");
    await press(page, "Copy");
    await see(page, "Copied.");
    const token = await page.evaluate(() => navigator.clipboard.readText());
    expect(await page.locator(".token").innerText()).toBe(token);
    expect(await checkToken(site, token)).toMatchObject({ valid: true, token: { scopes: ["notes:read"] } });
    expect((Date.parse((await auth.keys())[0].expiresAt) - Date.now()) / 86_400_000).toBeCloseTo(7);

    await press(page, "I have saved it");
    await button(page, "New API key").waitFor();
    expect(await page.content()).not.toContain(token);
    expect(await page.evaluate(() => document.activeElement.tagName)).not.toBe("BODY");
    await press(page, "Remove: admin");
    await press(page, "Remove");
    await section(page, "API keys").getByRole("listitem").waitFor({ state: "detached" });
    expect((await checkToken(site, token)).valid).toBe(false);
    await openSection(page, "Devices");
    await see(page, "API key made: admin");
  });

  test("ending one app's access revokes only that app's token", async () => {
    const [user, notes, editor] = [await site.newUser(), await addClient(site), await registerClient(site)];
    const tokens = [await notes.allowedBy(user.auth), await editor.allowedBy(user.auth)];
    const { page } = await site.signedIn(user, { at: "apps" });
    const rows = section(page, "Apps").getByRole("listitem");
    expect(await rows.allInnerTexts()).toEqual([
      expect.stringMatching(/^Editor\s+Unverified.*Read your notes.*app\.example/s),
      expect.not.stringContaining("Unverified"),
    ]);
    await press(page, "End access: Editor");
    await press(page, "End access");
    await rows.nth(1).waitFor({ state: "detached" });
    expect(await rows.innerText()).toMatch(/^Notes/);
    expect(await Promise.all(tokens.map(async (each) => (await checkToken(site, each)).valid))).toEqual([true, false]);
  });

  test("each change that revokes apps and API keys lists them first, and a new password does revoke them", async () => {
    const [user, app, moved] = [await site.newUser(), await addClient(site), newAddress()];
    const tokens = [await app.allowedBy(user.auth), (await user.auth.createKey({ name: "CI" })).token];
    const { page } = await site.signedIn(user);
    const named = () => page.locator(".will-end li").allInnerTexts();

    await user.auth.changeEmail({ email: moved, currentPassword: user.password });
    await page.goto(await site.server.mailedLink(moved, "confirm-email"));
    await button(page, "Confirm email").waitFor();
    expect(await named()).toEqual(["Notes", "CI"]);
    await user.auth.forgotPassword({ email: user.email });
    await page.goto(await site.server.mailedLink(user.email, "reset"));
    await see(page, "Any apps that you have allowed lose their access. Any API keys of yours stop working.");

    for (const [path, opener] of [
      ["", "Change email"],
      ["", "Delete account"],
      ["/devices", "Sign out everywhere"],
      ["/security", "Change password"],
    ]) {
      await page.goto(`/auth/account${path}`);
      await press(page, opener);
      await button(page, "Cancel").waitFor();
      expect(await named(), opener).toEqual(["Notes", "CI"]);
    }
    await page.locator("[name=currentPassword]").fill(user.password);
    await submit(page, { "New password": NEW_PASSWORD }, "Save password");
    await page.locator(".note.success").waitFor();
    for (const token of tokens) expect((await checkToken(site, token)).valid).toBe(false);
    await openSection(page, "Apps");
    await see(page, "No app has access to your account.");
  });

  test("a disabled feature does not appear on any page", async () => {
    await site.withVars({ OAUTH_ENABLED: "false", OAUTH_OPEN_CLIENTS: "false" });
    const { page } = await site.signedIn();
    await openSection(page, "API keys");
    expect(await page.getByRole("heading", { level: 2 }).allInnerTexts()).toEqual(["API keys"]);

    await site.server.setVars({ OAUTH_ENABLED: "false", OAUTH_OPEN_CLIENTS: "false", API_KEYS_ENABLED: "false" });
    for (const path of ["/auth/account/apps", "/auth/device", "/auth/consent#request=a.b"]) {
      await page.goto(path);
      await heading(page, "Your account");
      expect(await page.getByRole("navigation").getByRole("link").allInnerTexts()).toHaveLength(3);
    }
  });
});
