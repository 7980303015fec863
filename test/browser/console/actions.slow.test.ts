import { v7 as uuidv7 } from "uuid";
import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { newAddress, PASSWORD } from "../support/site.ts";
import { alert, button, follow, heading, press, section, see, submit } from "../support/steps.ts";
import { ALL_FEATURES, confirm, IMPORTED_HASH, useConsole } from "./support.ts";

const MARKUP = `<img src=x onerror=alert(1)><b>"Bold"</b>`;

const focused = (page) => page.evaluate(() => document.activeElement.textContent);

describeInBrowser("what an operator does in the console", () => {
  const { site, admin, find, importUser, withTotp, open, lockOut, sql } = useConsole(ALL_FEATURES);

  test("an operator can find and unlock a locked user by keyboard, and the event log shows who did it", async () => {
    const user = await site.newUser({ email: "carol.smith@acme.example" });
    await lockOut(user.email);
    const { page, operator } = await open();
    await page.getByLabel("Find a user").fill("smith");
    await page.keyboard.press("Enter");
    await heading(page, "Users");
    // From the heading, Tab passes two fields and the search button, and reaches the first user.
    for (const key of ["Tab", "Tab", "Tab", "Tab", "Enter"]) await page.keyboard.press(key);
    await heading(page, user.email);
    const why = page.getByRole("region").first();
    await see(why, /The password with their address is refused until .*, on the networks/);
    await see(why, /Their last try failed on .*: Wrong password/);
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    await see(why, "Nothing stands in the way");
    expect(await focused(page)).toBe("Can they sign in?");

    await page.reload();
    await heading(page, user.email);
    await page.goBack();
    await heading(page, "Users");
    expect(await page.getByLabel("Find a user").inputValue()).toBe("smith");

    await follow(page, "Events");
    await submit(page, { "Done by": "nobody@example.com" }, "Filter");
    await alert(page, "No user has this address");
    await submit(page, { "Done by": ` ${operator.email.toUpperCase()} ` }, "Filter");
    await page.waitForURL(/by=/);
    await expect
      .poll(() => page.locator(".event").allInnerTexts(), { timeout: 45_000 })
      .toEqual([expect.stringMatching(new RegExp(`Lock-out lifted\\s+${user.email}\\s+by ${operator.email}`))]);
    await submit(page, { "Until (UTC)": "2020-01-01" }, "Filter");
    await see(page, "There are no such events");
  });

  test("an operator can send an unverified user a new link, or verify them after a warning that can be cancelled", async () => {
    const email = newAddress();
    await site.client().register({ email, password: PASSWORD, name: "A Stranger" });
    await site.server.mailedLink(email, "verify");
    const { uid } = await find(email);
    const { page } = await open(`?view=user&uid=${uid}`);
    await press(page, "Send a new link");
    await site.server.mailedLink(email, "verify");

    await press(page, "Confirm for them");
    await see(page, "its password, linked accounts and name are removed");
    expect(await focused(page)).toBe("Cancel");
    await page.keyboard.press("Enter");
    await button(page, "Cancel").waitFor({ state: "detached" });
    expect((await find(email)).emailVerified).toBe(false);

    await confirm(page, "Confirm for them");
    await heading(page, "Only an emailed link signs them in");
    expect(await admin().user(uid)).toMatchObject({ hasPassword: false, user: { emailVerified: true, name: null } });
  });

  test("an operator can change roles, remove each sign-in method, sign a user out, suspend and unsuspend them", async () => {
    const { uid, auth } = await withTotp(await site.newUser());
    await sql("INSERT INTO identities (provider, subject, uid, created_at) VALUES ('local', ?1, ?1, 0)", uid);
    const { page } = await open(`?view=user&uid=${uid}`);
    await press(page, "Change roles");
    const roles = section(page, "Roles");
    await submit(roles, { Roles: "no/role" }, "Save");
    await alert(roles, "Enter up to 20 roles");
    await submit(roles, { Roles: " Billing, operator" }, "Save");
    await see(roles, "billing, operator");

    await confirm(page, "Sign out everywhere");
    expect(await auth.session()).toBeNull();
    await confirm(page, "Remove second factors");
    await confirm(page, "Unlink", "Local provider");
    await confirm(page, "Remove", "Password");
    await confirm(page, "Suspend");
    await heading(page, "The account is suspended");
    const stripped = { hasPassword: false, hasTotp: false, identities: [] };
    expect(await admin().user(uid)).toMatchObject({ ...stripped, user: { roles: ["billing"], suspended: true } });
    await press(page, "Lift suspension");
    await button(page, "Suspend").waitFor();
    expect((await admin().user(uid)).user.suspended).toBe(false);
  });

  test("the last owner of organisations can be deleted once each organisation has a successor or is deleted", async () => {
    const [owner, successor] = [await importUser({ password: IMPORTED_HASH }), await importUser()];
    for (const name of ["Kept", "Closed"]) {
      await admin().putMember((await admin().createOrg({ name, owner: owner.uid })).id, successor.uid, "member");
    }
    const { page } = await open(`?view=user&uid=${owner.uid}`);
    await heading(page, "The password is not migrated yet");
    expect(await button(page, "Delete account").count()).toBe(0);
    await press(page, "Name a successor: Kept");
    await submit(page, { "The successor’s address": successor.email }, "Make owner");
    await button(page, "Make owner").waitFor({ state: "detached" });
    await confirm(page, "Delete organisation", "Closed");
    await confirm(page, "Delete account");
    await see(page, "The account is deleted");
    expect(await find(owner.email)).toBeUndefined();
    expect((await admin().user(successor.uid)).orgs).toMatchObject([{ name: "Kept", role: "owner" }]);
  });

  test("an operator can manage invitations and an organisation, and HTML in names is shown as text", async () => {
    const [owner, member, invited] = [await importUser({ name: MARKUP }), await importUser(), newAddress()];
    const { page } = await open("?view=invitations");
    await submit(page, { Email: owner.email }, "Send invitation");
    await alert(page, "This address has an account already");
    await submit(page, { Email: invited }, "Send invitation");
    await site.server.mailedLink(invited, "invitation");
    await confirm(page, "Withdraw", invited);
    expect((await admin().invitations()).invitations).toEqual([]);

    await follow(page, "Organisations");
    await press(page, "New organisation");
    await submit(
      page,
      { Name: MARKUP, "Short name (optional)": "marked", "The owner’s address": owner.email },
      "Create",
    );
    await heading(page, MARKUP);
    const [members, invitations] = [section(page, "Members"), section(page, "Invitations")];
    await see(members, `owner · ${MARKUP}`);
    await press(page, "Add a member");
    await submit(members, { Email: member.email }, "Add a member");
    await press(page, `Change role: ${member.email}`);
    await members.getByLabel("Role", { exact: true }).selectOption("admin");
    await press(members, "Save");
    await see(members, /^admin$/);
    await confirm(page, "Remove", member.email);
    await press(page, `Remove: ${owner.email}`);
    await press(members, "Remove");
    await alert(members, "An organisation needs an owner");
    await press(members, "Cancel");

    await submit(invitations, { Email: invited }, "Send invitation");
    await site.server.mailedLink(invited, "invitation");
    await press(page, `Send again: ${invited}`);
    await site.server.mailedLink(invited, "invitation");
    await confirm(page, "Withdraw", invited);
    await press(page, "Rename");
    await submit(page, { "Short name": "renamed" }, "Save");
    await see(page, "renamed · ");
    expect((await admin().members("renamed")).members).toMatchObject([{ uid: owner.uid }]);
    expect((await admin().orgInvitations("renamed")).invitations).toEqual([]);

    for (const [link, title] of [
      ["All events", "Events"],
      [owner.email, owner.email],
    ]) {
      await page.getByRole("link", { name: link }).first().click();
      await heading(page, title);
      await see(page, MARKUP);
      expect(await page.locator("main :is(img, b)").count()).toBe(0);
    }
  });

  test("a client's secret is shown once and can be replaced, and an unfinished removal is repeated", async () => {
    const { page, operator } = await open("?view=clients", { expectedProblems: /status of 503/ });
    await press(page, "New client");
    await page.getByLabel("gets a secret").check();
    await submit(page, { Name: MARKUP, "Redirect URIs (optional)": "http://example.com/back" }, "Add client");
    await alert(page, "Enter https:// URLs");
    const redirectUris = ["https://a.example/back", "https://b.example/back"];
    await submit(page, { "Redirect URIs (optional)": redirectUris.join("  ") }, "Add client");
    const first = await page.locator(".token").nth(1).innerText();
    await press(page, "Done");
    expect((await admin().clients()).clients).toMatchObject([{ name: MARKUP, redirectUris, confidential: true }]);
    await confirm(page, "Replace secret", MARKUP);
    expect(await page.locator(".token").nth(1).innerText()).toMatch(new RegExp(`^(?!${first})[\\w-]{43}$`));
    expect(await page.locator("main :is(img, b)").count()).toBe(0);
    await press(page, "Done");

    const error = { code: "unavailable", reason: "moreToEnd", message: "Repeat the request." };
    await page.route("**/admin/clients/*", (route) => route.fulfill({ status: 503, json: { error } }), { times: 2 });
    await confirm(page, "Remove", MARKUP);
    await see(page, "There are no clients yet");
    await confirm(page, "Replace the key");
    const { events } = await admin().events({ by: operator.uid });
    expect(events.map(({ type }) => type)).toEqual([
      "signing_key_rotated",
      "client_removed",
      "client_rotated",
      "client_added",
    ]);
  });

  test("a search that stops early says so and can be continued", async () => {
    await sql(`WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 10000)
      INSERT INTO users (uid, email, email_verified, user_token, created_at)
      SELECT printf('00000000-0000-7000-8000-%012d', i), iif(i, 'u' || i, 'the.eldest') || '@example.com', 1, '', 0 FROM n`);
    const { page } = await open("?view=users&search=eldest");
    await see(page, "The search stopped before it had read everything");
    expect(await page.getByText("Nobody was found").count()).toBe(0);
    await press(page, "Search further");
    await see(page, "the.eldest@example.com");
    expect(await page.getByRole("status").filter({ hasText: "stopped" }).count()).toBe(0);
  });

  test("the charts show the same figures as the table", async () => {
    const { page } = await open("?days=7");
    await page.getByText("Each day’s figures").click();
    const { days } = await admin().stats({ days: 7 });
    const logins = days.map((day) => `${day.logins}`);
    const bars = section(page, "Sign-ins").locator("rect");
    expect(await bars.evaluateAll((all) => all.map((bar) => `${bar.getBBox().height}`))).toEqual(logins);
    expect(await page.locator("td:nth-of-type(2)").allInnerTexts()).toEqual(logins.toReversed());
    expect(await page.title()).toBe("Overview · Splitkey");
  });

  test("failed emails and webhooks are listed, and the user's page shows each reason why they cannot sign in", async () => {
    const user = await importUser({ password: IMPORTED_HASH, emailVerified: false });
    const event = "INSERT INTO events (id, at, type, reason, uid, detail) VALUES (?, ?, ?, ?, ?, ?)";
    await sql(event, uuidv7(), Date.now(), "mail_failed", "mail_refused", user.uid, null);
    await sql(event, uuidv7(), Date.now(), "webhook_failed", "given_up", null, "user.created 502");
    await site.withVars({ IMPORTED_PASSWORDS: "false", UNVERIFIED_LOGIN: "false" });
    const { page } = await open("?view=delivery");
    await see(section(page, "Failed webhooks"), "Given up · user.created 502");
    await follow(section(page, "Failed email"), user.email);
    await heading(page, "Email to them was refused");
    const blocking = await page.locator(".blocks h3").allInnerTexts();
    expect(blocking).toEqual(["The address is not confirmed", "The password is not migrated yet"]);

    await follow(page, "Import");
    await see(page, "these people must reset their password");
    const { imported: all, waiting } = await admin().importStatus();
    expect(await page.getByRole("definition").allInnerTexts()).toEqual([`${all}`, `${waiting}`]);
  });
});
