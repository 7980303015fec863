import { beforeAll, describe, expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { bundle } from "../support/app.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, useSite } from "../support/site.ts";
import { atProvider, button, follow, heading, see, signIn, totpCode } from "../support/steps.ts";

/** Another origin on the same site, so the key must be handed over. The test serves its pages. */
const SIBLING = "http://localhost:9999";

/**
 * A form step is `[heading, fields, button]`. A fourth element means that the button is clicked once instead of twice.
 * `{ open }` opens an emailed link, and `{ follow }` follows a link on the page.
 */
const TOTP = ["Enter your code", ({ secret }) => ({ Code: totpCode(secret, 1) }), "Continue"];
const emailOnly = ({ email }) => ({ Email: email });
const emailAndPassword = ({ email }) => ({ Email: email, Password: PASSWORD });
const code = (kind) => [
  "Check your email",
  async ({ email, server }) => ({ Code: await server.mailedCode(email, kind) }),
  "Continue",
];
const REGISTER = [{ follow: "Create account" }, ["Create account", emailAndPassword, "Create account"]];
const FORGOT = [{ follow: "Forgot password?" }, ["Reset your password", emailOnly, "Send link"]];
const RESET = [
  ["Choose a new password", () => ({ "New password": NEW_PASSWORD }), "Save password"],
  TOTP,
  ["Your password is changed", () => ({}), "Continue"],
];
const MAGIC = [{ follow: "Email me a sign-in link" }, ["Sign in by email", emailOnly, "Send link"]];

const FLOWS = {
  "registering by code": [...REGISTER, code("verify")],
  "registering by link": [
    ...REGISTER,
    { open: "verify" },
    ["Confirm your email", ({ isElsewhere }) => (isElsewhere ? { Password: PASSWORD } : {}), "Confirm email"],
  ],
  "a password": [["Sign in", emailAndPassword, "Sign in"], TOTP],
  "a provider": [
    ["Sign in", () => ({}), "Continue with Local provider"],
    ["Local provider", emailOnly, "Sign in", "once"],
    TOTP,
  ],
  "signing in by code": [...MAGIC, code("magic-link"), TOTP],
  "signing in by link": [...MAGIC, { open: "magic-link" }, ["Sign in by email", () => ({}), "Sign in"], TOTP],
  "a reset by link": [...FORGOT, { open: "reset" }, ...RESET],
};
const CASES = Object.entries(FLOWS).flatMap(([name, steps]) => [
  [name, "in one browser", steps],
  ...(steps.some((step) => step.open) ? [[name, "with the link in another browser", steps]] : []),
]);

describeInBrowser("a sign-in flow that is interrupted at every step", () => {
  const site = useSite({ APP_ORIGINS: SIBLING, APP_LANDINGS: `${SIBLING}/` });
  let script: string;

  beforeAll(async () => {
    const app = `import { createClient } from "splitkey/client";
      const auth = createClient({ baseUrl: "${site.server.url}" });
      auth.session().then((current) => {
        document.body.append(current ? "App of " + current.user.email : Object.assign(document.createElement("button"), {
          textContent: "Enter",
          // On the same host, imitate a server's redirect, which cannot put the fragment into next.
          onclick: () => location.assign(location.origin === "${SIBLING}" ? auth.loginUrl() : "/auth/login?next=" + location.pathname + location.hash),
        }));
      });`;
    script = (
      await bundle(app, { splitting: false, minify: true, external: ["./strength-*", "./argon2-*", "./worker-url-*"] })
    ).get("stdin.js");
  });

  async function browser() {
    const { context, page } = await site.visitor({ permissions: ["local-network-access"] });
    const html = '<link rel="icon" href="data:,"><body><script type="module" src="/app/main.js"></script>';
    await context.route(
      (url) => url.origin === SIBLING || url.pathname.startsWith("/app/"),
      (route) => {
        const isScript = route.request().url().endsWith(".js");
        return route.fulfill({
          contentType: isScript ? "text/javascript" : "text/html",
          body: isScript ? script : html,
        });
      },
    );
    return page;
  }

  async function person(name) {
    if (name.startsWith("registering")) return { email: newAddress() };
    const { email, auth } = await site.newUser();
    const { secret } = await auth.setupTotp();
    await auth.enableTotp({ code: totpCode(secret) });
    return { email, secret };
  }

  /** Interrupts a step in three ways: a reload, leaving and going Back, and opening the same URL in a second tab. */
  async function interrupt(page, title) {
    await heading(page, title);
    await page.reload();
    await heading(page, title);
    await page.goto("about:blank");
    await page.goBack();
    await heading(page, title);
    const tab = await page.context().newPage();
    await tab.goto(page.url());
    await tab.getByRole("heading").first().waitFor();
    expect(await tab.getByRole("alert").allInnerTexts(), `a second tab at "${title}"`).toEqual([]);
    await tab.close();
  }

  describe.for(["the same host", "a sibling"])("on %s", (host) => {
    const start = () => `${host === "a sibling" ? SIBLING : site.server.url}/app/guarded#/report/12`;

    test.for(CASES)("%s, %s, returns to the page where it began", async ([name, where, steps]) => {
      const isElsewhere = where.includes("another");
      const scene = { ...(await person(name)), server: site.server, isElsewhere };
      let [page, link] = [await browser(), ""];
      await page.goto(start());
      await button(page, "Enter").click();
      for (const step of steps) {
        if (step.follow) await follow(page, step.follow);
        else if (step.open) {
          link = await site.server.mailedLink(scene.email, step.open);
          page = isElsewhere ? await browser() : await page.context().newPage();
          await page.goto(link);
        } else {
          const [title, fields, click, clickOnce] = step;
          // The single-browser case already tests the interruptions.
          if (!isElsewhere) await interrupt(page, title);
          await heading(page, title);
          for (const [label, value] of Object.entries(await fields(scene)))
            await page.getByLabel(label, { exact: true }).fill(value);
          await button(page, click).evaluate(
            (element, times) => Array.from({ length: times }, () => element.click()),
            clickOnce ? 1 : 2,
          );
        }
      }
      // The key is not handed to a browser that never requested it. That browser gets the key after one click.
      if (isElsewhere && host === "a sibling") await button(page, "Enter").click();
      await see(page, `App of ${scene.email}`);
      if (!(isElsewhere && host === "a sibling")) await page.waitForURL(start());
      if (!link) return;
      await page.goto(link);
      await heading(page, "You are signed in");
    });
  });

  test("a key that a redirect carries back to the sign-in page is not added to next", async () => {
    const page = await browser();
    await page.goto(`/auth/login?next=${SIBLING}/#splitkey_state=a&splitkey_key=SECRET`);
    await heading(page, "Sign in");
    expect(page.url() + (await page.content())).not.toContain("SECRET");
  });

  test("two tabs of an app on a sibling host each return to their own page", async () => {
    const [user, one] = await Promise.all([site.newUser(), browser()]);
    const two = await one.context().newPage();
    for (const [page, path] of [
      [two, "/two"],
      [one, "/one"],
    ]) {
      await page.goto(SIBLING + path);
      await button(page, "Enter").click();
      await heading(page, "Sign in");
    }
    await signIn(one, user);
    await Promise.all([one.waitForURL(`${SIBLING}/one`), two.waitForURL(`${SIBLING}/two`)]);
  });

  test("repeating the provider's callback after signing in leads to the account page", async () => {
    const [email, page] = [newAddress(), await browser()];
    await page.goto("/auth/login");
    await button(page, "Continue with Local provider").click();
    const [callback] = await Promise.all([page.waitForRequest(/\/callback/), atProvider(page, email)]);
    await heading(page, "Your account");
    for (const url of [callback.url(), "/auth/finish"]) {
      await page.goto(url);
      await heading(page, "Your account");
    }
  });
});
