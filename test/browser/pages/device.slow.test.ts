import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { addClient, OAUTH_VARS } from "../support/oauth.ts";
import { useSite } from "../support/site.ts";
import { alert, heading, press, see, signIn, submit } from "../support/steps.ts";

describeInBrowser("/auth/device", () => {
  const site = useSite(OAUTH_VARS);

  test("a code is accepted in lower case and with spaces, and each step survives a reload", async () => {
    const [{ page }, app] = [await site.signedIn(), await addClient(site, { firstParty: true })];
    const device = await app.startDevice();
    await page.goto(device.verification_uri);
    await submit(page, { Code: "AAAA-AAAA" }, "Continue");
    await alert(page, "The code is wrong or has expired.");
    await submit(page, { Code: ` ${device.user_code.toLowerCase().replace("-", " – ")} ` }, "Continue");
    await heading(page, "Allow this device?");
    await page.reload();
    expect(await page.locator(".user-code").innerText()).toBe(device.user_code);
    await press(page, "Allow");
    await heading(page, "Your device is connected");
    await page.reload();
    await heading(page, "Your device is connected");
    expect(await app.poll(device)).toHaveProperty("access_token");
  });

  test("a link that contains the code still needs a sign-in and an answer, and works only once", async () => {
    const [{ page }, user, app] = [await site.visitor(), await site.newUser(), await addClient(site)];
    const device = await app.startDevice();
    await page.goto(device.verification_uri_complete);
    await see(page, "Sign in to connect your device.");
    await signIn(page, user);
    await see(page, device.user_code);
    expect((await app.poll(device)).error).toBe("authorization_pending");
    await press(page, "Deny");
    await heading(page, "The device was not connected");
    expect((await app.poll(device)).error).toBe("access_denied");

    await page.goto(device.verification_uri_complete);
    await alert(page, "The code is wrong or has expired.");
    expect(await page.getByLabel("Code").inputValue()).toBe(device.user_code);
    await submit(page, { Code: (await app.startDevice()).user_code }, "Continue");
    await heading(page, "Allow this device?");
  });

  test("an old session must sign in again before answering, but only once even if the browser's clock is wrong", async () => {
    const [user, app] = [await site.newUser(), await addClient(site)];
    const { page } = await site.minutesAgo(60, () => site.signedIn(user));
    await page.clock.install({ time: Date.now() + 3_600_000 });
    const device = await app.startDevice();
    await page.goto(device.verification_uri_complete);
    await heading(page, "Confirm it is you");
    await submit(page, { Password: user.password }, "Sign in");
    await press(page, "Allow");
    await heading(page, "Your device is connected");
    expect(await app.poll(device)).toHaveProperty("access_token");
  });
});
