import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, useSite } from "../support/site.ts";
import { alert, button, follow, heading, press, see, signIn, submit } from "../support/steps.ts";
import { VECTORS } from "../support/vectors.ts";

describeInBrowser("passwords", () => {
  const site = useSite({ WRONG_PASSWORDS_PER_NETWORK: "3" });

  test("the sign-in page reproduces both published test vectors, in a Web Worker", async () => {
    await site.withVars({ PASSWORD_MEMORY_KIB: "65536", PASSWORD_ITERATIONS: "3" });
    const { page } = await site.visitor();
    const requested = [];
    page.on("request", (request) => request.resourceType() === "script" && requested.push(request.url()));
    for (const { email, password, passwordHash } of VECTORS) {
      await page.goto("/auth/login");
      const [request, worker] = await Promise.all([
        page.waitForRequest("**/api/login"),
        page.waitForEvent("worker"),
        signIn(page, { email, password }),
      ]);
      expect(request.postDataJSON().passwordHash).toBe(passwordHash);
      // A second copy of Argon2 is loaded only if the Web Worker fails.
      expect(requested.filter((url) => url.includes("/argon2-") && url !== worker.url())).toEqual([]);
    }
  });

  test("either Unicode form of é and any case of the email address work, but a password's case and spaces matter", async () => {
    const password = "caf\u00e9 trombone harbour";
    const [{ email }, { page }] = await Promise.all([site.newUser({ password }), site.visitor()]);
    for (const wrong of [password.toUpperCase(), `${password} `]) {
      await page.goto("/auth/login");
      await signIn(page, { email, password: wrong });
      await alert(page, "password is wrong");
    }
    await signIn(page, { email: ` ${email.toUpperCase()} `, password: "cafe\u0301 trombone harbour" });
    await heading(page, "Your account");
  });

  test("an email address with ß in its domain is not rewritten by the form", async () => {
    const { page } = await site.visitor();
    await page.goto("/auth/register");
    await submit(page, { Email: "a@faß.example", Password: PASSWORD }, "Create account");
    await site.server.mailedLink("a@xn--fa-hia.example", "verify");
    expect(await site.server.inbox("a@fass.example")).toEqual([]);
  });

  test("a new email address that would normalise to another mailbox is rejected with the reason", async () => {
    const { page } = await site.visitor();
    await page.goto("/auth/register");
    for (const Email of ["İpek@example.com", "น้ำ@example.com"]) {
      await submit(page, { Email, Password: PASSWORD }, "Create account");
      await alert(page, "would go to another mailbox");
    }
  });

  test("eight emoji count as eight characters, and seven as too few", async () => {
    const { page } = await site.visitor();
    await page.goto("/auth/register");
    await submit(page, { Email: newAddress(), Password: "🥐🦊🚲🌵🎻🧭🐙" }, "Create account");
    await alert(page, "Use at least 8 characters.");
    await submit(page, { Password: "🥐🦊🚲🌵🎻🧭🐙🍋" }, "Create account");
    await heading(page, "Check your email");
  });

  test("a common password is rated weak and rejected before anything is sent", async () => {
    const { page } = await site.visitor();
    const posts = [];
    page.on("request", (request) => request.method() === "POST" && posts.push(request.url()));
    await page.goto("/auth/register");
    await submit(page, { Email: newAddress(), Password: "password123" }, "Create account");
    await see(page, "Very weak");
    await alert(page, "too easy to guess");
    await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
    await see(page, "Strong");
    expect(await page.getByRole("alert").count()).toBe(0);
    expect(posts).toEqual([]);
  });

  test("the submit button does not move when the strength rating appears", async () => {
    const { page } = await site.visitor({ viewport: { width: 320, height: 900 } });
    await page.goto("/auth/register");
    const before = await button(page, "Create account").boundingBox();
    await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
    await see(page, "Strong");
    expect(await button(page, "Create account").boundingBox()).toEqual(before);
  });

  test("a password is masked, named for password managers, and can be pasted", async () => {
    const { page, context } = await site.visitor();
    await context.grantPermissions(["clipboard-read", "clipboard-write"]);
    await page.goto("/auth/login");
    const field = page.locator("[name=password][type=password][autocomplete=current-password]");
    await field.focus();
    await page.evaluate((text) => navigator.clipboard.writeText(text), PASSWORD);
    await page.keyboard.press("ControlOrMeta+V");
    expect(await field.inputValue()).toBe(PASSWORD);
  });

  test("a revealed password is not spell-checked", async () => {
    const { page } = await site.visitor();
    await page.goto("/auth/login");
    await submit(page, { Password: PASSWORD }, "Show");
    const field = page.locator("[name=password][type=text]");
    expect(await field.inputValue()).toBe(PASSWORD);
    expect(await field.evaluate((input) => input.spellcheck)).toBe(false);
  });

  test("without WebAssembly the page explains the problem, and a magic link still signs in", async () => {
    const [user, { page, context }] = await Promise.all([site.newUser(), site.visitor()]);
    await context.addInitScript(() => delete globalThis.WebAssembly);
    await page.goto("/auth/login");
    await signIn(page, user);
    await alert(page, /need WebAssembly.*another way/);
    await follow(page, "Email me a sign-in link");
    await heading(page, "Sign in by email");
    await submit(page, { Email: user.email }, "Send link");
    await page.goto(await site.server.mailedLink(user.email, "magic-link"));
    await press(page, "Sign in");
    await heading(page, "Your account");
  });

  test("without JavaScript the page says why it is needed", async () => {
    const { page } = await site.visitor({ javaScriptEnabled: false });
    await page.goto("/auth/login");
    expect(await page.locator("main").innerText()).toContain("Signing in needs JavaScript");
  });

  test("after too many wrong passwords the page says how long to wait", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    for (const attempt of [1, 2, 3]) {
      await page.goto("/auth/login");
      await signIn(page, { ...user, password: `wrong ${attempt}` });
      await alert(page, "password is wrong");
    }
    const [response] = await Promise.all([page.waitForResponse("**/api/login"), signIn(page, user)]);
    const minutes = Math.ceil(Number(response.headers()["retry-after"]) / 60);
    await alert(page, `Too many attempts. Try again in ${minutes} minutes. Resetting your password works now.`);
  });

  test("a password change needs the current password, keeps this session and revokes the others", async () => {
    const { page, email, auth } = await site.signedIn(undefined, { at: "security" });
    await press(page, "Change password");
    await submit(page, { "Current password": "wrong", "New password": NEW_PASSWORD }, "Save password");
    await page.locator("[name=currentPassword][aria-invalid]:focus").waitFor();
    await submit(page, { "Current password": PASSWORD }, "Save password");
    await see(page, "Your password is saved.");
    expect(await auth.session()).toBeNull();
    await auth.login({ email, password: NEW_PASSWORD });
    await page.reload();
    await heading(page, "Your account");
  });
});
