import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, useSite } from "../support/site.ts";
import {
  alert,
  atProvider,
  follow,
  heading,
  openSection,
  press,
  section,
  see,
  signIn,
  signOut,
  submit,
} from "../support/steps.ts";

describeInBrowser("the main sign-in flows", () => {
  const site = useSite();

  test("a user registers, verifies, signs out, resets and uses a provider, and no request contains a password", async () => {
    const { page, context } = await site.visitor();
    const sent = [];
    context.on("request", (request) => sent.push([request.url(), request.postData(), request.headers()]));
    const email = newAddress();

    await page.goto("/");
    await follow(page, "Create account");
    await submit(page, { "Name (optional)": "Ann", Email: email, Password: PASSWORD }, "Create account");
    await follow(page, "Open the development inbox");
    await follow(page.getByRole("article").filter({ hasText: email }), "Open link");
    await press(page, "Confirm email");
    await see(page, `Ann · ${email}`);
    await signOut(page);

    await page.getByLabel("Email", { exact: true }).fill(email);
    await follow(page, "Forgot password?");
    await press(page, "Send link");
    await submit(page, { Code: await site.server.mailedCode(email, "reset") }, "Continue");
    await submit(page, { "New password": NEW_PASSWORD }, "Save password");
    await heading(page, "Your account");
    await signOut(page);

    await signIn(page, { email, password: PASSWORD });
    await alert(page, "The email address or password is wrong");
    await signIn(page, { email, password: NEW_PASSWORD });
    await signOut(page);

    await press(page, "Continue with Local provider");
    await atProvider(page, email);
    await see(page, `Ann · ${email}`);
    await openSection(page, "Security");
    await see(section(page, "Linked accounts"), email);

    const traffic = JSON.stringify(sent);
    expect(traffic.match(/passwordHash/g)).toHaveLength(4);
    // Search for one word of each password, so that the encoding of spaces does not matter.
    expect(traffic).not.toMatch(/trombone|kettle/);
  });

  test("the session is a cookie that scripts cannot read and a key in localStorage", async () => {
    const { page, context } = await site.signedIn();
    expect(await context.cookies()).toMatchObject([{ name: "splitkey", httpOnly: true, expires: -1 }]);
    expect(await page.evaluate(() => Object.keys(localStorage).sort())).toEqual(["splitkey.key", "splitkey.last"]);
  });

  test("signing in works by keyboard alone, and ticking the checkbox makes the cookie persistent", async () => {
    const [{ email, password }, { page, context }] = await Promise.all([site.newUser(), site.visitor()]);
    await page.goto("/auth/login");
    await page.locator("[name=email]:focus").waitFor();
    await page.keyboard.type(email);
    await page.keyboard.press("Tab");
    await page.keyboard.type(password);
    for (const key of ["Tab", "Tab", "Tab", "Space", "Enter"]) await page.keyboard.press(key);
    await heading(page, "Your account");
    expect((await context.cookies())[0].expires).toBeGreaterThan(Date.now() / 1000 + 86400);
  });

  test("an error is shown beside its field, which gets the focus and keeps what was typed", async () => {
    const { page } = await site.visitor();
    await page.goto("/auth/login");
    await submit(page, { Email: "ann@example.com" }, "Sign in");
    await alert(page, "Fill in this field.");
    await page.locator("[name=password][aria-invalid]:focus").waitFor();

    await signIn(page, { email: "a@example.com,b@example.com", password: PASSWORD });
    await alert(page, "Enter one email address");
    expect(await page.locator("[aria-invalid]:focus").inputValue()).toBe("a@example.com,b@example.com");
    expect(await page.getByLabel("Password", { exact: true }).inputValue()).toBe(PASSWORD);
  });

  test("a form is busy during its request, and a second click sends no second request", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    const loginGate = Promise.withResolvers();
    let logins = 0;
    await page.route("**/api/login", async (route) => {
      logins += 1;
      await loginGate.promise;
      await route.continue();
    });
    await page.goto("/auth/login");
    await signIn(page, user);
    await page.getByRole("status").filter({ hasText: "Working" }).waitFor();
    await page.getByRole("button", { name: "Sign in", disabled: true }).click({ force: true });
    loginGate.resolve();
    await heading(page, "Your account");
    expect(logins).toBe(1);
  });

  test("an unverified user is asked to verify before returning to the app, and can request the link again", async () => {
    const [email, { page }] = [newAddress(), await site.visitor()];
    await site.client().register({ email, password: PASSWORD });
    await site.server.mailedLink(email, "verify");
    await page.route("/app", (route) => route.fulfill({ contentType: "text/html", body: "<h1>App</h1>" }));
    await page.goto("/auth/login?next=/app");
    await signIn(page, { email, password: PASSWORD });
    await press(page, "Send the link again");
    await page.goto(await site.server.mailedLink(email, "verify"));
    await press(page, "Confirm email");
    await heading(page, "App");
  });

  test.for(["en-US", "de-DE"])("signing in with %s loads under 45 KB, gzipped", async (locale, { annotate }) => {
    const [user, { page, context }] = await Promise.all([site.newUser(), site.visitor({ locale })]);
    const scripts = new Set();
    context.on("request", (request) => !request.url().includes("/api/") && scripts.add(request.url()));
    const gzippedSize = async () => {
      const bodies = await Promise.all([...scripts].map(async (url) => (await fetch(url)).bytes()));
      return bodies.reduce((sum, body) => sum + gzipSync(body).length, 0);
    };
    await page.goto("/auth/login");
    await page.locator("[name=email]").fill(user.email);
    await page.locator("[name=password]").fill("not the password");
    const initialBytes = await gzippedSize();
    await page.keyboard.press("Enter");
    await page.getByRole("alert").waitFor();
    const bytesWithArgon2 = await gzippedSize();

    await annotate(`${initialBytes} bytes to draw the page, ${bytesWithArgon2} with Argon2`);
    expect(initialBytes).toBeLessThan(45_000);
    expect([...scripts].join(), "the lists of common passwords").not.toContain("/strength-");
  });
});
