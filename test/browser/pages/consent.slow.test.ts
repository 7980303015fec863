import { expect, onTestFinished, test, vi } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import {
  addClient,
  OAUTH_VARS,
  queryParams,
  REDIRECT_URI,
  registerClient,
  serveCallback,
  waitForCallback,
} from "../support/oauth.ts";
import { newAddress, PASSWORD, useSite } from "../support/site.ts";
import { alert, atProvider, button, follow, heading, press, see, signIn, submit, totpCode } from "../support/steps.ts";

const CONSENT_TITLE = "Allow this app?";

describeInBrowser("/auth/consent", () => {
  const site = useSite(OAUTH_VARS);

  async function visitor(options = {}) {
    const profile = await site.visitor(options);
    await serveCallback(profile.context);
    return profile;
  }

  async function signedIn(user?: Awaited<ReturnType<typeof site.newUser>>) {
    const person = await site.signedIn(user);
    await serveCallback(person.context);
    return person;
  }

  test("a new user registers, enters the emailed code, gives consent and is redirected to the client", async () => {
    const [{ page }, app, email] = [await visitor(), await registerClient(site), newAddress()];
    await page.goto(app.url({ login_hint: email }));
    await follow(page, "Create account");
    await heading(page, "Create account");
    await submit(page, { Password: PASSWORD }, "Create account");
    await submit(page, { Code: await site.server.mailedCode(email, "verify") }, "Continue");
    await heading(page, CONSENT_TITLE);
    await page.reload();
    await heading(page, CONSENT_TITLE);
    expect(await page.locator(".asker").innerText()).toMatch(/^Editor\s+Unverified/);
    const facts = await page.locator(".facts").innerText();
    expect(facts).toMatch(/^Your answer goes to\s+app\.example/);
    for (const fact of [email, "See your email address", "Read your notes"]) expect(facts).toContain(fact);
    expect(facts).not.toContain("Change your notes");

    await press(page, "Allow");
    const answer = await waitForCallback(page);
    expect(answer).toMatchObject({ state: "a b&c", iss: `${site.server.url}/auth` });
    expect((await app.redeem(answer)).scope).toBe("openid email notes:read");
  });

  test("the request survives email verification in another browser and the setup of a required second factor", async () => {
    await site.withVars({ REQUIRE_SECOND_FACTOR: "true" });
    const [first, { page }, app, email] = [await visitor(), await visitor(), await addClient(site), newAddress()];
    await site.client().register({ email, password: PASSWORD });
    await site.server.mailedLink(email, "verify");
    await first.page.goto(app.url());
    await signIn(first.page, { email, password: PASSWORD });
    await press(first.page, "Send the link again");

    await page.goto(await site.server.mailedLink(email, "verify"));
    await submit(page, { Password: PASSWORD }, "Confirm email");
    await press(page, "Use an authenticator app");
    await submit(page, { Code: totpCode(await page.locator(".secret code").innerText()) }, "Turn on");
    await press(page, "I have saved them");
    await press(page, "Allow");
    expect(await app.redeem(await waitForCallback(page))).toHaveProperty("id_token");
  });

  test("a hidden tab leaves the request to the tab that opens the emailed link", async () => {
    const [{ page, context }, email] = [await visitor(), newAddress()];
    const app = await addClient(site, { firstParty: true });
    await page.goto(app.url());
    await follow(page, "Create account");
    await heading(page, "Create account");
    await submit(page, { Email: email, Password: PASSWORD }, "Create account");
    await heading(page, "Check your email");
    // In headless mode every tab counts as visible.
    await page.evaluate(() => Object.defineProperty(document, "hidden", { value: true }));

    const tab = await context.newPage();
    await tab.goto(await site.server.mailedLink(email, "verify"));
    await press(tab, "Confirm email");
    expect(await app.redeem(await waitForCallback(tab))).toHaveProperty("access_token");
    expect(new URL(page.url()).pathname).toBe("/auth/register");
    await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
    await heading(page, "This request is over");
  });

  test("a first-party client needs no consent, even after a provider login", async () => {
    const [{ page }, app] = [await visitor(), await addClient(site, { firstParty: true })];
    await page.goto(app.url());
    await press(page, "Continue with Local provider");
    await atProvider(page, newAddress());
    expect(await app.redeem(await waitForCallback(page))).toHaveProperty("access_token");
  });

  test("a denial is sent to the client and ends the request; consent is remembered unless prompt=consent is set", async () => {
    const [{ page }, app] = [await signedIn(), await registerClient(site)];
    await page.goto(app.url({ prompt: "none" }));
    await alert(page, "you have not allowed it");
    await press(page, "Back to app.example");
    expect((await waitForCallback(page)).error).toBe("consent_required");
    await page.goto(app.url());
    await heading(page, CONSENT_TITLE);
    const asked = page.url();
    await press(page, "Deny");
    expect(await waitForCallback(page)).toEqual({ error: "access_denied", state: "a b&c", iss: expect.any(String) });
    await page.goto(asked);
    await heading(page, "This request is over");

    await page.goto(app.url());
    await press(page, "Allow");
    await waitForCallback(page);
    for (const parameters of [{}, { prompt: "none" }, { max_age: "3600" }]) {
      await page.goto(app.url(parameters));
      expect(await waitForCallback(page)).toHaveProperty("code");
    }
    await page.goto(app.url({ prompt: "none", scope: "notes:write" }));
    expect((await waitForCallback(page)).error).toBe("consent_required");
    for (const parameters of [{ prompt: "consent" }, { scope: "notes:write" }]) {
      await page.goto(app.url(parameters));
      await heading(page, CONSENT_TITLE);
    }
  });

  test("prompt=login and max_age ask for the password again, and the user can switch to another account", async () => {
    const [{ page, email, password }, other, app] = [await signedIn(), await site.newUser(), await addClient(site)];
    for (const parameters of [{ prompt: "login" }, { max_age: "0" }]) {
      await page.goto(app.url(parameters));
      await heading(page, "Confirm it is you");
      expect(await page.getByLabel("Email", { exact: true }).inputValue()).toBe(email);
      await submit(page, { Password: password }, "Sign in");
      await heading(page, CONSENT_TITLE);
      expect(await page.getByText("answer once more").count()).toBe(0);
    }
    await press(page, "Use another account");
    await signIn(page, other);
    await see(page, other.email);
    await press(page, "Allow");
    await waitForCallback(page);
    expect(await other.auth.apps()).toMatchObject([{ id: app.id }]);
  });

  test("a first consent from an old session requires a new sign-in, and must then be confirmed again", async () => {
    const [user, app] = [await site.newUser(), await addClient(site)];
    const { page } = await site.minutesAgo(60, () => signedIn(user));
    await page.goto(app.url());
    await see(page, "you will be asked to sign in again");
    await press(page, "Allow");
    await submit(page, { Password: user.password }, "Sign in");
    await see(page, "Nothing is allowed yet");
    expect(await user.auth.apps()).toEqual([]);
    await press(page, "Allow");
    expect(await waitForCallback(page)).toHaveProperty("code");
  });

  test("a native app needs consent every time, and a link is shown for its custom scheme", async () => {
    const back = "editor://vendor.app/callback";
    const [user, app] = [await site.newUser(), await registerClient(site, { back })];
    await app.allowedBy(user.auth);
    const { page } = await site.signedIn(user, { expectedProblems: /Failed to launch 'editor:/ });
    await page.goto(app.url());
    await see(page, "any program can pose as it");
    await press(page, "Allow");
    const link = await page.getByRole("link", { name: "Open the app" }).getAttribute("href");
    expect(link).toContain(`${back}?code=`);
    expect(await app.redeem(queryParams(link))).toHaveProperty("access_token");
  });

  test("an invalid request shows an error, and goes back to a registered redirect URI only after a click", async () => {
    const [{ page }, app] = [await visitor(), await registerClient(site)];
    for (const [url, words] of [
      [app.url({ client_id: "nobody" }), "is not known to this site"],
      [app.url({ redirect_uri: `${REDIRECT_URI}/elsewhere` }), "an address that it has not registered"],
      ["/auth/consent#error=Call+us&description=Call+us", "The app’s request is not valid"],
    ]) {
      await page.goto(url);
      await alert(page, words);
      expect(await page.locator("main").locator("a, button").count()).toBe(0);
      expect(await page.locator("main").innerText()).not.toContain("Call us");
    }
    await page.goto(app.url({ response_type: "token" }));
    await press(page, "Back to app.example");
    expect((await waitForCallback(page)).error).toBe("unsupported_response_type");
  });

  test("a client with a metadata document shows its host, has its name escaped, and can be removed", async () => {
    const [id, name] = ["https://maker.example/client.json?v=1", "<b>Bank</b>"];
    const realFetch = fetch;
    const document = { client_id: id, client_name: name, redirect_uris: [REDIRECT_URI] };
    const mock = vi.spyOn(globalThis, "fetch");
    mock.mockImplementation(async (url, init) => (url === id ? Response.json(document) : realFetch(url, init)));
    onTestFinished(() => mock.mockRestore());

    const [{ page, auth }, app] = [await signedIn(), await addClient(site)];
    await page.goto(app.url({ client_id: id }));
    await heading(page, CONSENT_TITLE);
    expect(await page.locator(".app-name").innerText()).toBe(name);
    expect(await page.locator(".facts").innerText()).toMatch(/Described by\s+maker\.example/);
    await press(page, "Allow");
    await waitForCallback(page);
    await auth.removeApp(id);
    expect(await auth.apps()).toEqual([]);
  });

  test("Allow ignores clicks just after the window gets the focus", async () => {
    const [{ page }, app] = [await signedIn(), await addClient(site)];
    await page.clock.install();
    await page.goto(app.url());
    await page.locator(".answers .primary:not([aria-disabled])").waitFor();
    await page.clock.pauseAt(Date.now() + 60_000);
    await page.evaluate(() => dispatchEvent(new Event("focus")));
    await button(page, "Allow").click({ force: true });
    await page.clock.resume();
    await press(page, "Deny");
    expect((await waitForCallback(page)).error).toBe("access_denied");
  });
});
