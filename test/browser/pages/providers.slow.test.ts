import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { newAddress, PASSWORD, useSite } from "../support/site.ts";
import {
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
} from "../support/steps.ts";

describeInBrowser("providers", () => {
  const site = useSite();

  async function signInWithProvider(page, email): Promise<void> {
    await press(page, "Continue with Local provider");
    await atProvider(page, email);
  }

  describe.for([
    ["a redirect", "query", "GET"],
    ["a form posted from another site", "form_post", "POST"],
  ])("with a callback that is %s", ([, responseMode, method]) => {
    beforeAll(async () => {
      const { local } = JSON.parse(site.provider.vars.OPENID_PROVIDERS);
      await site.server.setVars({ OPENID_PROVIDERS: JSON.stringify({ local: { ...local, responseMode } }) });
    });
    afterAll(() => site.server.setVars({}));

    test("a new user gets an account, and next and the ticked checkbox survive the provider login", async () => {
      const [email, { page, context }] = [newAddress(), await site.visitor()];
      await page.goto(`/auth/login?${new URLSearchParams({ next: "/auth/account?a=1&b=2" })}`);
      await page.getByLabel("Keep me signed in").check();
      const [callback] = await Promise.all([page.waitForRequest(/\/callback/), signInWithProvider(page, email)]);
      await see(section(page, "Email address"), email);
      expect(callback.method()).toBe(method);
      expect(page.url()).toBe(`${site.server.url}/auth/account?a=1&b=2`);
      const cookies = await context.cookies(site.server.url);
      expect(cookies).toMatchObject([{ name: "splitkey" }]);
      expect(cookies[0].expires).toBeGreaterThan(0);
    });

    test("a linked identity with a different email address signs in to the same account", async () => {
      const [elsewhere, { page, email }] = [newAddress(), await site.signedIn(undefined, { at: "security" })];
      await press(page, "Link: Local provider");
      const [callback] = await Promise.all([page.waitForRequest(/\/callback/), atProvider(page, elsewhere)]);
      await see(section(page, "Linked accounts"), elsewhere);
      // A cross-site POST carries no SameSite=Lax cookie, which shows that the callback does not depend on one.
      expect("cookie" in (await callback.allHeaders())).toBe(method === "GET");

      await signOut(page);
      await signInWithProvider(page, elsewhere);
      await see(section(page, "Email address"), email);
    });
  });

  test("cancelling leads back to the sign-in page with a plain message, and keeps next", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await page.goto("/auth/login?next=/auth/account?kept");
    await press(page, "Continue with Local provider");
    await press(page, "Cancel");
    await alert(page, "You cancelled at the provider.");
    await signIn(page, user);
    await page.waitForURL("/auth/account?kept");
  });

  test("cancelling while linking a provider leads back to the account page", async () => {
    const { page } = await site.signedIn(undefined, { at: "security" });
    await press(page, "Link: Local provider");
    await press(page, "Cancel");
    await alert(page, "You cancelled at the provider.");
    await see(section(page, "Linked accounts"), "Not linked");
  });

  test("a provider that is down leads back to the sign-in page with a plain message", async () => {
    const { page } = await site.visitor();
    // The Worker's outgoing calls pass through this process's fetch.
    const realFetch = fetch;
    const down = new Response(null, { status: 503 });
    vi.stubGlobal("fetch", async (url, init) =>
      url === `${site.provider.issuer}/token` ? down : realFetch(url, init),
    );
    onTestFinished(() => void vi.unstubAllGlobals());
    await page.goto("/auth/login");
    await signInWithProvider(page, newAddress());
    await alert(page, "The provider is not answering.");
    await heading(page, "Sign in");
  });

  test("a provider login that another browser started signs nobody in", async () => {
    const { page, context } = await site.visitor();
    await page.goto(await site.client().startProviderLogin({ provider: "local" }));
    await atProvider(page, newAddress());
    await alert(page, "This attempt has expired.");
    expect(await context.cookies(site.server.url)).toEqual([]);
  });

  test("a user without a password verifies their email address in another browser by signing in with their provider", async () => {
    const { local } = JSON.parse(site.provider.vars.OPENID_PROVIDERS);
    await site.withVars({ OPENID_PROVIDERS: JSON.stringify({ local: { ...local, trustEmail: false } }) });
    const [email, first, { page }] = [newAddress(), await site.visitor(), await site.visitor()];
    await first.page.goto("/auth/login?next=/auth/account?kept");
    await signInWithProvider(first.page, email);
    await button(first.page, "Send the link again").waitFor();

    const link = await site.server.mailedLink(email, "verify");
    const key = new URLSearchParams(link.split("#")[1]).get("key");
    const sawKey = new Set();
    page.on("request", (request) => {
      const [url] = request.url().split("#");
      if (`${url} ${request.postData()}`.includes(key)) sawKey.add(url.split("/api")[1]);
    });
    await page.goto(link);
    await press(page, "Continue with Local provider");
    await press(page, "Cancel");
    await alert(page, "You cancelled at the provider.");
    await signInWithProvider(page, email);
    await see(page, `Confirm that ${email} is your address.`);
    await press(page, "Confirm email");
    await page.waitForURL("/auth/account?kept");
    await openSection(page, "Security");
    await button(page, "Unlink: Local provider").waitFor();
    expect([...sawKey]).toEqual(["/link/inspect", "/email/verify"]);
  });

  test("an email change link survives a provider login", async () => {
    const [user, moved, { page }] = [await site.newUser(), newAddress(), await site.visitor()];
    await user.auth.changeEmail({ email: moved, currentPassword: user.password });
    await page.goto(await site.server.mailedLink(moved, "confirm-email"));
    await signInWithProvider(page, user.email);
    await press(page, "Confirm email");
    await see(section(page, "Email address"), moved);
  });

  test("the last sign-in method cannot be unlinked until a password is set", async () => {
    const [email, { page }] = [newAddress(), await site.visitor()];
    await page.goto("/auth/register");
    await signInWithProvider(page, email);
    await openSection(page, "Security");
    await press(page, "Unlink: Local provider");
    await alert(page, "This is your last way to sign in.");

    await press(page, "Set a password");
    await submit(page, { "New password": PASSWORD }, "Save password");
    await see(page, "Your password is saved.");
    await press(page, "Unlink: Local provider");
    await button(page, "Link: Local provider").waitFor();
    await signOut(page);
    await signIn(page, { email, password: PASSWORD });
    await heading(page, "Your account");
  });

  test("an identity that belongs to someone else is not moved, and the page says why", async () => {
    const [theirs, owner, { page }] = [
      newAddress(),
      await site.visitor(),
      await site.signedIn(undefined, { at: "security" }),
    ];
    await owner.page.goto("/auth/login");
    await signInWithProvider(owner.page, theirs);
    await heading(owner.page, "Your account");
    await press(page, "Link: Local provider");
    await atProvider(page, theirs);
    await alert(page, "That provider account belongs to another user here.");
    await see(section(page, "Linked accounts"), "Not linked");
  });
});
