import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, useSite } from "../support/site.ts";
import { alert, button, follow, heading, press, see, signIn, submit } from "../support/steps.ts";

const APP = "https://app.example.com";

describeInBrowser("emailed links and next", () => {
  const site = useSite({ APP_ORIGINS: APP });

  /** Serves fake app pages, which are not under test. */
  const serveFakeApp = (page) =>
    page.route(
      (url) => url.origin === APP || url.pathname === "/ok",
      (route) => route.fulfill({ contentType: "text/html", body: "<h1>App</h1>" }),
    );

  const KINDS = {
    verify: {
      fields: { Password: PASSWORD },
      click: "Confirm email",
      async send(email = newAddress()) {
        await site.client().register({ email, password: PASSWORD, next: "/ok?a=1&b=2" });
        return email;
      },
    },
    reset: {
      fields: { "New password": NEW_PASSWORD },
      click: "Save password",
      async send() {
        const { email, auth } = await site.newUser();
        await auth.forgotPassword({ email, next: "/ok?a=1&b=2" });
        return email;
      },
    },
    "magic-link": {
      fields: {},
      click: "Sign in",
      async send() {
        const { email, auth } = await site.newUser();
        await auth.sendMagicLink({ email, next: "/ok?a=1&b=2" });
        return email;
      },
    },
  };

  test.for(Object.keys(KINDS))(
    "an email scanner that opens a %s link does not consume it; a click then works once",
    async (kind) => {
      const { send, fields, click } = KINDS[kind];
      const link = await site.server.mailedLink(await send(), kind);
      const scanner = await site.visitor();
      const posts = [];
      scanner.page.on(
        "request",
        (request) => request.method() === "POST" && posts.push(new URL(request.url()).pathname),
      );
      await scanner.page.goto(link);
      await button(scanner.page, click).waitFor();

      const { page } = await site.visitor();
      await serveFakeApp(page);
      await page.goto(link);
      await submit(page, fields, click);
      await page.waitForURL("/ok?a=1&b=2");
      expect(posts).toEqual(["/auth/api/link/inspect"]);
      expect(await scanner.context.cookies()).toEqual([]);

      await page.goto(link);
      await heading(page, "You are signed in");
      await scanner.page.reload();
      await heading(scanner.page, "This link no longer works");
    },
  );

  test("a truncated link offers a new one, and the complete link then works in the same tab", async () => {
    const link = await site.server.mailedLink(await KINDS.reset.send(), "reset");
    const { page } = await site.visitor();
    await page.goto(link.split("#")[0]);
    await heading(page, "Open your link");
    await page.goto(link.slice(0, -10));
    await heading(page, "This link no longer works");
    expect(await page.getByRole("link", { name: "Get a new link" }).getAttribute("href")).toBe("/auth/forgot");
    await page.goto(link);
    await heading(page, "Choose a new password");
  });

  test("a link that an email system has altered still works, and an unknown URL shows a page instead of JSON", async () => {
    const link = await site.server.mailedLink(await KINDS.reset.send(), "reset");
    const { page } = await site.visitor({ expectedProblems: /status of 404/ });
    const [start, fragment] = link.split("#");
    for (const altered of [
      link.replace("#", "%23"),
      `${start}${encodeURIComponent(`#${fragment}`)}`,
      link.replace("#", "?"),
      link.replace("#", "/#"),
      link.replace("#", "?utm_source=mail#"),
      `${link.replace("&", "&amp;")}).`,
    ]) {
      await page.goto("about:blank");
      await page.goto(altered);
      await heading(page, "Choose a new password");
      expect(page.url().split("#")[1], altered).toBe(fragment);
    }
    await page.goto(`${start}%23id=12`);
    await heading(page, "Open your link");
    expect((await page.goto("/auth/nothing")).status()).toBe(404);
    await see(page, "There is no page at this address.");
  });

  test("a verification link stays valid after a wrong password", async () => {
    const link = await site.server.mailedLink(await KINDS.verify.send(), "verify");
    const { page } = await site.visitor();
    await serveFakeApp(page);
    await page.goto(link);
    await submit(page, { Password: "not the password" }, "Confirm email");
    await alert(page, "password is wrong");
    await submit(page, { Password: PASSWORD }, "Confirm email");
    await heading(page, "App");
  });

  test("a verification link asks for the password if the session ends before the click", async () => {
    const [email, { page, context }] = [await KINDS.verify.send(), await site.visitor()];
    await serveFakeApp(page);
    await page.goto("/auth/login");
    await signIn(page, { email, password: PASSWORD });
    await heading(page, "Your account");
    await page.goto(await site.server.mailedLink(email, "verify"));
    await see(page, `Confirm that ${email} is your address.`);
    await context.clearCookies();
    await press(page, "Confirm email");
    await submit(page, { Password: PASSWORD }, "Confirm email");
    await heading(page, "App");
  });

  test("the tab that waits for the email redirects when the link is used in another tab", async () => {
    const [email, { page, context }] = [newAddress(), await site.visitor()];
    await serveFakeApp(context);
    await page.goto("/auth/login?next=/ok");
    await follow(page, "Create account");
    await heading(page, "Create account");
    await submit(page, { Email: email, Password: PASSWORD }, "Create account");
    await heading(page, "Check your email");
    const other = await context.newPage();
    await other.goto(await site.server.mailedLink(email, "verify"));
    await press(other, "Confirm email");
    await Promise.all([page.waitForURL("/ok"), other.waitForURL("/ok")]);
  });

  test.for([
    ["/ok?a=1&b=2", "/ok?a=1&b=2"],
    [`${APP}/notes#top`, `${APP}/notes#top`],
    ["//other.example", "/auth/account"],
    ["https://app.example.com.other.example", "/auth/account"],
    ["javascript:alert(1)", "/auth/account"],
  ])("signing in with next=%s ends at %s", async ([next, end]) => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await serveFakeApp(page);
    await page.goto(`/auth/login?${new URLSearchParams({ next })}`);
    await signIn(page, user);
    await heading(page, end === "/auth/account" ? "Your account" : "App");
    expect(page.url()).toBe(new URL(end, site.server.url).href);
  });

  test("an app that keeps redirecting a signed-in user back does not cause an endless loop", async () => {
    const { page } = await site.signedIn();
    const body = "<script>location.replace('/auth/login?next=/ok')</script>";
    await page.route("/ok", (route) => route.fulfill({ contentType: "text/html", body }));
    await page.goto("/ok", { waitUntil: "commit" });
    await see(page, "The app keeps sending you back here.");
  });

  test("an email address changes only when its link is confirmed, and then only the new address signs in", async () => {
    const { page, email, password } = await site.signedIn();
    const moved = newAddress();
    const tryLogin = (address) =>
      site
        .client()
        .login({ email: address, password })
        .then(
          () => "in",
          (error) => error.code,
        );
    await press(page, "Change email");
    await submit(page, { "New email": moved, "Current password": password }, "Send link");
    await see(page, `Open the link we sent to ${moved}`);

    await page.goto(await site.server.mailedLink(moved, "confirm-email"));
    await button(page, "Confirm email").waitFor();
    expect(await tryLogin(email)).toBe("in");
    expect(await tryLogin(moved)).toBe("invalid_credentials");
    await press(page, "Confirm email");
    await heading(page, "Your account");
    await see(page, moved);
    expect(await tryLogin(email)).toBe("invalid_credentials");
    expect(await tryLogin(moved)).toBe("in");
  });

  test("an email change link survives a sign-in and a sign-out in another browser, and is never sent in a URL", async () => {
    const [user, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    const moved = newAddress();
    await user.auth.changeEmail({ email: moved, currentPassword: user.password });
    const link = await site.server.mailedLink(moved, "confirm-email");
    const urls = [];
    page.on("request", (request) => urls.push(request.url().split("#")[0]));
    await page.goto(link);
    await see(page, "Sign in with your current address to confirm the new one.");
    await signIn(page, user);
    await press(page, "Sign out");
    await see(page, "Sign in with your current address to confirm the new one.");
    await signIn(page, user);
    await press(page, "Confirm email");
    await heading(page, "Your account");
    await see(page, moved);
    expect(urls.join()).not.toContain(new URLSearchParams(link.split("#")[1]).get("key"));
  });
});
