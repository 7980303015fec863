import { expect, test } from "vitest";
import { KEY_NAME } from "../../../src/browser/client/key.ts";
import { PAGE_NAMES } from "../../../src/browser/pages/names.ts";
import { wording as german } from "../../../src/protocol/texts/de/console.ts";
import { wording as english } from "../../../src/protocol/texts/en/console.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { follow, heading, press, see, signIn, submit } from "../support/steps.ts";
import { confirm, useConsole } from "./support.ts";

describeInBrowser("access to the console", () => {
  const { site, admin, find, importUser, withTotp, newOperator, openBrowserAs, open } = useConsole();

  test("a deep link still works after signing in, and disabled features have no tab", async () => {
    const [operator, user, { page }] = await Promise.all([newOperator(), importUser(), site.visitor()]);
    await page.goto(`/auth/admin?view=user&uid=${user.uid}`);
    await follow(page, "Sign in");
    await signIn(page, operator);
    await press(page, "Use a recovery code");
    await submit(page, { "Recovery code": operator.codes.pop() }, "Continue");
    await heading(page, user.email);
    const tabs = await page.getByRole("navigation").getByRole("link").allInnerTexts();
    expect(tabs).toEqual(["Overview", "Users", "Invitations", "Events", "Delivery", "Import"]);

    await page.goto("/auth/admin?view=clients");
    await heading(page, "Overview");
    await page.goto("/auth/admin?view=user&uid=nobody");
    await see(page, "This does not exist");
  });

  test("a user who is not an operator sees why and stays signed in, and an operator needs two factors", async () => {
    const user = await site.newUser();
    const { page } = await site.signedIn(user);
    await page.goto("/auth/admin");
    await heading(page, "You are not an operator");
    expect(await page.evaluate((name) => localStorage.getItem(name), KEY_NAME)).not.toBeNull();

    const { uid } = await withTotp(user);
    await admin().setRoles(uid, ["operator"]);
    await page.reload();
    await heading(page, "Sign in with two factors");
    await follow(page, "Sign in again");
    await page.getByLabel("Password", { exact: true }).waitFor();
    expect(new URL(page.url()).searchParams.get("next")).toBe("/auth/admin");
  });

  test("a change after ten minutes asks the operator to sign in again, and returns to the same user", async () => {
    const [operator, user] = await Promise.all([newOperator(), importUser()]);
    const { page } = await site.minutesAgo(11, () => openBrowserAs(operator));
    await page.goto(`/auth/admin?view=user&uid=${user.uid}`);
    await confirm(page, "Suspend");
    await submit(page, { Password: operator.password }, "Sign in");
    await press(page, "Use a recovery code");
    await submit(page, { "Recovery code": operator.codes.pop() }, "Continue");
    await see(page, "Nothing has changed yet");
    expect((await find(user.email)).suspended).toBe(false);
    await confirm(page, "Suspend");
    await heading(page, "The account is suspended");
  });

  test("an operator who loses the role sees why at their next change, and the change is not made", async () => {
    const user = await importUser();
    const { page, operator } = await open(`?view=user&uid=${user.uid}`);
    await heading(page, user.email);
    await admin().setRoles(operator.uid, []);
    await confirm(page, "Suspend");
    await heading(page, "You are not an operator");
    expect((await find(user.email)).suspended).toBe(false);
  });

  test("the other pages load none of the console's code or styles", async () => {
    /** Returns the text of everything that these pages load, at once or on demand. */
    async function reachableFrom(names: readonly string[]): Promise<string> {
      const paths = new Set(names);
      let all = "";
      for (const path of paths) {
        const text = await (await fetch(`${site.server.url}/auth/${path}`)).text();
        for (const [, file] of text.matchAll(/\/([\w-]+-[A-Z0-9]{8}\.(js|css))/g)) paths.add(`assets/${file}`);
        all += text;
      }
      return all;
    }
    const markers = [english.why.nothing, german.why.nothing, "/clear-factors", ".obstacles"];
    const [pagesCode, consoleCode] = await Promise.all([reachableFrom(PAGE_NAMES), reachableFrom(["admin"])]);
    expect(markers.filter((marker) => pagesCode.includes(marker))).toEqual([]);
    expect(markers.filter((marker) => consoleCode.includes(marker))).toEqual(markers);
  });

  test("without ADMIN_TOKEN, the console says that it is off, even to an operator", async () => {
    const { page } = await openBrowserAs(await newOperator());
    await site.withVars({ ADMIN_TOKEN: "" });
    await page.goto("/auth/admin");
    await heading(page, "The console is off");
    expect(await page.getByRole("navigation").count()).toBe(0);
  });
});
