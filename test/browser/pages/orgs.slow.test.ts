import { expect, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { addClient, OAUTH_VARS } from "../support/oauth.ts";
import { newOrg, ORG_VARS, setUserRoles, shortenPages } from "../support/orgs.ts";
import { newAddress, useSite } from "../support/site.ts";
import {
  addAuthenticator,
  addPasskey,
  alert,
  button,
  follow,
  heading,
  openSection,
  press,
  section,
  see,
  signIn,
  signOut,
  submit,
  withoutAutofill,
} from "../support/steps.ts";

const buttonsIn = (scope) =>
  scope.getByRole("button").evaluateAll((all) => all.map((each) => each.ariaLabel ?? each.textContent));
const rowOf = (page, hasText) => page.getByRole("listitem").filter({ hasText });

describeInBrowser("the organisations page", () => {
  const site = useSite(ORG_VARS);

  /** Opens the organisation's page in a new browser profile, and signs in. */
  async function visit(org, person = org.owner, options = {}) {
    const profile = await site.visitor(options);
    await profile.page.goto(org.url);
    await signIn(profile.page, person);
    await heading(profile.page, org.name);
    return profile;
  }

  test("a user creates, renames and deletes an organisation, and the button back to the app remains", async () => {
    const { page, auth } = await site.signedIn();
    await page.goto("/auth/account?next=/app");
    await follow(page, "Your organisations");
    await see(page, "You are in no organisation.");
    await press(page, "New organisation");
    await submit(page, { Name: "  " }, "Create organisation");
    await alert(page, "Fill in this field.");
    await submit(page, { Name: "<i>Müller</i>", "Short name (optional)": "not a slug" }, "Create organisation");
    await alert(page, "Use up to 48 letters");
    await submit(page, { "Short name (optional)": " Mueller " }, "Create organisation");
    await heading(page, "<i>Müller</i>");

    await submit(section(page, "Settings"), { Name: "Müller AG", "Short name": "mueller-ag" }, "Save");
    await see(page, "Saved.");
    await page.reload();
    await heading(page, "Müller AG");
    expect(new URL(page.url()).search).toBe("?next=%2Fapp&org=mueller-ag");
    expect(await buttonsIn(section(page, "Leave or delete"))).toEqual(["Delete organisation"]);

    await press(page, "Delete organisation");
    await submit(page, { "Type mueller-ag to confirm": "mueller" }, "Delete for good");
    await alert(page, "not the short name");
    expect(await auth.orgs()).toHaveLength(1);
    await submit(page, { "Type mueller-ag to confirm": "mueller-ag" }, "Delete for good");
    await see(page, "The organisation is deleted.");
    expect(await auth.orgs()).toEqual([]);
    expect(await button(page, "Back to the app").count()).toBe(1);
  });

  test("an owner invites, resends, withdraws, removes a member, transfers ownership and leaves", async () => {
    const org = await newOrg(site);
    const [bob, carol, email] = [await org.add(), await org.add(), newAddress()];
    const { page } = await visit(org);
    await press(page, "Invite someone");
    await submit(page, { Email: bob.email }, "Send invitation");
    await alert(page, "a member already");
    await page.getByLabel("Role", { exact: true }).selectOption("editor");
    await submit(page, { Email: email }, "Send invitation");
    await see(rowOf(page, email), "editor");
    await site.server.mailedLink(email, "invitation");
    await press(page, `Send again: ${email}`);
    await see(page, "Sent again.");
    const link = await site.server.mailedLink(email, "invitation");
    expect((await site.client().inspectInvitation(link)).role).toBe("editor");
    await press(page, `Withdraw: ${email}`);
    await see(page, "No invitation is open.");
    await expect(site.client().inspectInvitation(link)).rejects.toMatchObject({ code: "invalid_link" });

    await press(page, `Remove: ${carol.email}`);
    await press(page, "Remove");
    await rowOf(page, carol.email).waitFor({ state: "detached" });
    await press(page, `Change role: ${bob.email}`);
    await page.getByLabel("Role", { exact: true }).selectOption("Owner");
    await press(rowOf(page, bob.email), "Save");
    await press(page, "Leave organisation");
    await press(page, "Leave organisation");
    await see(page, "You have left the organisation.");
    expect((await bob.auth.members({ org: org.slug })).members).toMatchObject([{ email: bob.email, role: "owner" }]);
  });

  test("each role sees only the actions it may use, and an outdated page refreshes itself", async () => {
    const org = await newOrg(site);
    const [admin, member] = [await org.add("admin"), await org.add("editor")];
    const invitedOwner = newAddress();
    await org.invite(invitedOwner, "owner");
    const asMember = await visit(org, member);
    expect(await buttonsIn(asMember.page)).toEqual(["Sign out", "Leave organisation"]);

    const { page } = await visit(org, admin);
    expect(await buttonsIn(page)).toEqual([
      "Sign out",
      `Change role: ${admin.email}`,
      `Change role: ${member.email}`,
      `Remove: ${member.email}`,
      "Invite someone",
      "Save",
      "Leave organisation",
    ]);
    await press(page, "Invite someone");
    expect((await page.getByRole("option").allTextContents()).sort()).toEqual(["Admin", "Member", "editor"]);

    const { uid } = (await admin.auth.session()).user;
    await org.owner.auth.setMemberRole({ org: org.id, uid, role: "member" });
    await submit(page, { Email: newAddress() }, "Send invitation");
    await see(page, "Your role: Member");
    await org.owner.auth.removeMember({ org: org.id, uid });
    await press(page, "Leave organisation");
    await press(page, "Leave organisation");
    await see(page, "you are not a member of it");
  });

  test("a long member list is paginated, keeps its length after a change, and can be searched by email address", async () => {
    const org = await newOrg(site);
    const people = [await org.add(), await org.add(), await org.add(), await org.add()];
    const { page, context } = await visit(org);
    await shortenPages(context, 2);
    await page.reload();
    const rows = section(page, "Members").getByRole("listitem");
    await press(page, "Show more");
    await press(page, `Change role: ${people[2].email}`);
    await page.getByLabel("Role", { exact: true }).selectOption("Admin");
    await press(rows, "Save");
    await see(rowOf(page, people[2].email), "Admin ·");
    expect(await rows.count()).toBe(4);

    const find = (email) => submit(page, { "Find a member by email address": email }, "Find");
    await find("nobody@example.com");
    await alert(page, "No member has this address.");
    await find(` ${people[3].email.toUpperCase()} `);
    await button(page, "Show all").waitFor();
    expect(await rows.count()).toBe(1);
    await press(page, `Remove: ${people[3].email}`);
    await press(page, "Remove");
    await expect.poll(() => rows.count(), { timeout: 30_000 }).toBe(4);
    expect(await org.roles()).not.toHaveProperty([people[3].email]);
  });

  test("two tabs in different organisations are independent, and both react to a sign-out", async () => {
    const one = await newOrg(site, "One");
    const two = await newOrg(site, "Two", one.owner);
    const { page, context } = await visit(one);
    const other = await context.newPage();
    await other.goto(two.url);
    await heading(other, "Two");
    await submit(section(page, "Settings"), { Name: "First" }, "Save");
    await heading(page, "First");
    await other.reload();
    await heading(other, "Two");
    expect((await one.owner.auth.orgs()).map(({ name }) => name)).toEqual(["First", "Two"]);
    await signOut(page);
    await signIn(other, one.owner);
    await heading(other, "Two");
  });

  test("a change that continues in the background is not shown as an error", async () => {
    const org = await newOrg(site);
    const { page } = await visit(org, org.owner, { expectedProblems: /status of 503/ });
    await page.route(`**/api/orgs/${org.id}`, async (route) => {
      await route.fetch();
      const error = { code: "unavailable", reason: "goesOn", message: "" };
      await route.fulfill({ status: 503, json: { success: false, error } });
    });
    await submit(section(page, "Settings"), { Name: "Large" }, "Save");
    await see(page, "The change is saved");
    await heading(page, "Large");
    expect(await page.getByRole("alert").count()).toBe(0);
    await press(page, "Delete organisation");
    await submit(page, { [`Type ${org.slug} to confirm`]: org.slug }, "Delete for good");
    await see(page, /is deleted.*in the background/);
  });

  test("deleting from an old session asks for a new sign-in, and then returns to the organisation", async () => {
    const org = await newOrg(site);
    const { page } = await site.minutesAgo(30, () => visit(org));
    await press(page, "Delete organisation");
    await submit(page, { [`Type ${org.slug} to confirm`]: org.slug }, "Delete for good");
    await heading(page, "Confirm it is you");
    await signIn(page, org.owner);
    await see(page, "Nothing has changed yet");
    expect(await page.locator("h1").innerText()).toBe("Acme");
  });

  test("deleting an account lists only the organisations that need a new owner or would be deleted too", async () => {
    const team = await newOrg(site, "Team");
    const { owner } = team;
    await team.add();
    await newOrg(site, "Solo", owner);
    await (await newOrg(site, "Shared", owner)).add("owner");
    const { page } = await site.signedIn(owner);
    await press(page, "Delete account");
    await see(page, "have no other member");
    expect(await page.locator(".will-end").innerText()).toMatch(/delete them:\s+Team\s+These .* too:\s+Solo\s*$/);
    const [warning, go] = await Promise.all(
      [page.locator(".will-end"), button(page, "Delete for good")].map((each) => each.boundingBox()),
    );
    expect(warning.y).toBeLessThan(go.y);
    await press(page, "Delete for good");
    await alert(page, "needs an owner");
    await follow(page, "Team");
    await heading(page, "Team");
  });

  test("the account page shows user roles and organisation events, and can limit an API key to one organisation", async () => {
    const org = await newOrg(site, "admin");
    const person = await org.add("admin");
    await newOrg(site, "Other", person);
    await setUserRoles(site, person, ["support"]);
    const { page } = await site.signedIn(person);
    await see(page, "Roles: support");
    await openSection(page, "Devices");
    await press(page, "Show more");
    await see(rowOf(page, "Joined an organisation: admin"), "· Admin");
    await openSection(page, "API keys");
    await press(page, "New API key");
    await page.getByLabel("Works for").selectOption(org.id);
    await submit(page, { "Key name": "CI" }, "Create key");
    await see(page, "Only for: admin");
    const token = await page.locator(".token").innerText();
    const check = async (named) => (await site.client().verifyToken({ token, org: named })).valid;
    expect(await check(org.slug)).toBe(true);
    expect(await check("other")).toBe(false);
    expect(await check(undefined)).toBe(false);
  });

  test("the consent page describes the orgs scope", async () => {
    await site.withVars(OAUTH_VARS);
    const [app, { page }] = await Promise.all([addClient(site), site.signedIn()]);
    await page.goto(app.url({ scope: "openid orgs" }));
    await heading(page, "Allow this app?");
    expect(await page.getByRole("listitem").allTextContents()).toContain(
      "See your organisations, and your role in each",
    );
  });

  test("an operator who signed in with one factor is told to use two, and can then make the change", async () => {
    const user = await site.signedIn(undefined, { at: "security" });
    const { page } = user;
    await addAuthenticator(page);
    await withoutAutofill(page);
    await addPasskey(page, "Laptop");
    await setUserRoles(site, user, ["operator"]);
    await signOut(page);
    await signIn(page, user);
    await openSection(page, "API keys");
    const makeKey = () => press(page, "New API key").then(() => submit(page, { "Key name": "CI" }, "Create key"));
    await makeKey();
    await see(page, "As an operator, you need two factors");
    await press(page, "Sign in with a passkey");
    await makeKey();
    expect(await page.locator(".token").innerText()).not.toBe("");
  });

  test("the form is hidden if users may not create organisations, and everything is hidden if they are disabled", async () => {
    const { page } = await site.signedIn();
    await site.withVars({ USERS_CREATE_ORGS: "false" });
    await page.goto("/auth/orgs?create=1");
    await heading(page, "Your organisations");
    expect(await buttonsIn(page)).toEqual(["Sign out"]);
    await site.withVars({ ORGS_ENABLED: "false", ORG_ROLES: "" });
    await page.reload();
    await heading(page, "Your account");
    await press(page, "Delete account");
    expect(await page.getByText(/organisation/i).count()).toBe(0);
  });
});
