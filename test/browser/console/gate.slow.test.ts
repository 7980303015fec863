import { expect, test } from "vitest";
import { KEY_NAME } from "../../../src/browser/client/key.ts";
import { PAGE_NAMES } from "../../../src/browser/pages/names.ts";
import { wording as german } from "../../../src/protocol/texts/de/console.ts";
import { wording as english } from "../../../src/protocol/texts/en/console.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { follow, heading, press, see, signIn, submit } from "../support/steps.ts";
import { confirm, useConsole } from "./support.ts";

describeInBrowser("getting into the console", () => {
  const { site, admin, find, imported, withTotp, newOperator, browserOf, open } = useConsole();

  test("a deep link outlasts signing in, and the tabs of features that are off are missing", async () => {
    const [operator, user, { page }] = await Promise.all([newOperator(), imported(), site.visitor()]);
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

  test("whoever is no operator is told so and stays signed in; with the role, one factor is not enough", async () => {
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

  test("a change after ten minutes asks for a new sign-in, and comes back to the same user", async () => {
    const [operator, user] = await Promise.all([newOperator(), imported()]);
    const { page } = await site.minutesAgo(11, () => browserOf(operator));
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

  test("an operator who loses the role is told so at their next change, which is not made", async () => {
    const user = await imported();
    const { page, operator } = await open(`?view=user&uid=${user.uid}`);
    await heading(page, user.email);
    await admin().setRoles(operator.uid, []);
    await confirm(page, "Suspend");
    await heading(page, "You are not an operator");
    expect((await find(user.email)).suspended).toBe(false);
  });

  test("no module or style sheet that another page can reach holds any of the console", async () => {
    /** All that these pages load, at once or on demand. */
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
    const marks = [english.why.nothing, german.why.nothing, "/clear-factors", ".obstacles"];
    const [ofPages, ofConsole] = await Promise.all([reachableFrom(PAGE_NAMES), reachableFrom(["admin"])]);
    expect(marks.filter((mark) => ofPages.includes(mark))).toEqual([]);
    expect(marks.filter((mark) => ofConsole.includes(mark))).toEqual(marks);
  });

  test("without ADMIN_TOKEN, the console says that it is off, even to an operator", async () => {
    const { page } = await browserOf(await newOperator());
    await site.withVars({ ADMIN_TOKEN: "" });
    await page.goto("/auth/admin");
    await heading(page, "The console is off");
    expect(await page.getByRole("navigation").count()).toBe(0);
  });
});
