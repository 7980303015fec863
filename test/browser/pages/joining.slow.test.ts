import { expect, onTestFinished, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { newOrg, ORG_VARS } from "../support/orgs.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, useSite } from "../support/site.ts";
import { addAuthenticator, atProvider, button, follow, heading, press, see, signIn, submit } from "../support/steps.ts";

const WITH_PROVIDER = /^Continue with /;

const savedLink = (page) => page.evaluate(() => localStorage.getItem("splitkey.invitation"));

describeInBrowser("joining an organisation from an invitation email", () => {
  const site = useSite(ORG_VARS);

  /**
   * Opens the link, and fails the test if its secret is sent in any URL, or in a body outside the invitation routes.
   */
  async function open(link: string, profile?) {
    const { page, context } = profile ?? (await site.visitor());
    const [key, leaks] = [link.split("key=")[1], []];
    context.on("request", (request) => {
      const body = request.url().includes("/api/invitations/") ? "" : request.postData();
      if (`${request.url().split("#")[0]} ${body}`.includes(key)) leaks.push(request.url());
    });
    onTestFinished(() => expect(leaks).toEqual([]));
    await page.goto(link);
    return { page, context };
  }

  async function join(page): Promise<void> {
    await press(page, "Join");
    await heading(page, "You are a member");
  }

  const SIGN_UPS = {
    password: (page) => submit(page, { Password: PASSWORD }, "Create account and join"),
    "no password": (page) => press(page, "Continue without a password"),
    async provider(page, email) {
      await page.getByRole("button", { name: WITH_PROVIDER }).click();
      await atProvider(page, email);
    },
  };

  test.for(Object.keys(SIGN_UPS))(
    "a new user joins by %s with a single email, even if sign-up is closed",
    async (method) => {
      const [org, email] = [await newOrg(site), newAddress()];
      await site.withVars({ SIGNUP: "invite" });
      const link = await org.invite(email, "editor");
      const { page } = await open(link);
      await see(page, org.owner.email);
      await page.reload();
      await SIGN_UPS[method](page, email);
      if (method === "provider") await press(page, "Join");
      await heading(page, "You are a member");
      await page.reload();
      await heading(page, "You are a member");
      await press(page, "Continue");
      await see(page, "Your role: editor");
      await page.goto(link);
      await heading(page, "You are a member");
      expect((await org.roles())[email]).toBe("editor");
      expect((await site.server.inbox(email)).length).toBe(1);
    },
  );

  test.for(Object.keys(SIGN_UPS))(
    "a new user who joins by %s sets up a required second factor first",
    async (method) => {
      const [org, email] = [await newOrg(site), newAddress()];
      const link = await org.invite(email);
      await site.withVars({ SIGNUP: "invite", REQUIRE_SECOND_FACTOR: "true" });
      const { page } = await open(link);
      await addAuthenticator(page);
      await SIGN_UPS[method](page, email);
      await heading(page, "Protect your account");
      await page.reload();
      await press(page, "Create a passkey");
      await join(page);
      await site.withVars({});
      expect((await org.roles())[email]).toBe("member");
    },
  );

  test("a signed-in user joins only after a click, and Back or a double click changes nothing", async () => {
    const [org, user] = [await newOrg(site), await site.signedIn()];
    const { page } = await open(await org.invite(user.email, "admin"), user);
    await follow(page, "Not now");
    await heading(page, "Your account");
    expect(await user.auth.orgs()).toEqual([]);
    await page.goBack();
    await button(page, "Join").dblclick();
    await heading(page, "You are a member");
    await page.goForward();
    await heading(page, "Your account");
    await page.goBack();
    await heading(page, "You are a member");
    expect(await user.auth.orgs()).toMatchObject([{ id: org.id, role: "admin" }]);
  });

  const SIGN_INS = {
    async "a password"(page, user) {
      await submit(page, { Password: user.password }, "Sign in");
      return page;
    },
    async "an emailed code"(page, { email }) {
      await follow(page, "Email me a sign-in link");
      await press(page, "Send link");
      await submit(page, { Code: await site.server.mailedCode(email, "magic-link") }, "Continue");
      return page;
    },
    async "an emailed link in a new tab"(page, { email }) {
      await follow(page, "Email me a sign-in link");
      await press(page, "Send link");
      const tab = await page.context().newPage();
      // The waiting tab also redirects after the sign-in. Make it reach the invitation first.
      await tab.route("**/auth/invitation", async (route) => {
        await button(page, "Join").waitFor();
        await route.continue();
      });
      await tab.goto(await site.server.mailedLink(email, "magic-link"));
      await press(tab, "Sign in");
      return tab;
    },
    async "a reset"(page, { email }) {
      await follow(page, "Forgot password?");
      await press(page, "Send link");
      await page.goto(await site.server.mailedLink(email, "reset"));
      await submit(page, { "New password": NEW_PASSWORD }, "Save password");
      return page;
    },
  };

  test.for(Object.keys(SIGN_INS))("the invitation is kept during a sign-in by %s", async (method) => {
    const [org, user] = [await newOrg(site), await site.newUser()];
    const first = await open(await org.invite(user.email));
    await press(first.page, "Sign in");
    await see(first.page, "Sign in to go on to your invitation.");
    await first.page.reload();
    const page = await SIGN_INS[method](first.page, user);
    await join(page);
    expect((await org.roles())[user.email]).toBe("member");
    expect(await savedLink(page)).toBeNull();
  });

  test("the saved link is removed from the browser if the user signs in but does not join", async () => {
    const [org, user] = [await newOrg(site), await site.newUser()];
    const link = await org.invite(user.email);
    const { page } = await open(link);
    await press(page, "Sign in");
    await heading(page, "Sign in");
    expect(await savedLink(page)).toBe(new URL(link).hash);
    await signIn(page, user);
    await follow(page, "Not now");
    await heading(page, "Your account");
    expect(await savedLink(page)).toBeNull();
  });

  test("a user with a different account can only sign out, and the invited user can then join", async () => {
    const [org, invited, other] = [await newOrg(site), await site.newUser(), await site.signedIn()];
    const { page } = await open(await org.invite(invited.email), other);
    await see(page, `You are signed in as ${other.email}.`);
    expect(await page.getByRole("button").allTextContents()).toEqual(["Sign out"]);
    await press(page, "Sign out");
    await press(page, "Sign in");
    await heading(page, "Sign in");
    await signIn(page, invited);
    await join(page);
    expect(Object.keys(await org.roles())).toEqual([org.owner.email, invited.email]);
  });

  test.for([true, false])("joining verifies an unverified account (signed in: %s)", async (isSignedIn) => {
    const [org, profile, auth] = [await newOrg(site), await site.visitor(), site.client()];
    const person = { email: newAddress(), password: PASSWORD };
    await auth.register(person);
    if (isSignedIn) {
      await profile.page.goto("/auth/login");
      await signIn(profile.page, person);
      await heading(profile.page, "Your account");
    }
    const { page } = await open(await org.invite(person.email), profile);
    await (isSignedIn ? press(page, "Join") : SIGN_UPS.password(page));
    await heading(page, "You are a member");
    expect((await auth.login(person)).user.emailVerified).toBe(true);
  });

  test("a second tab updates when the first one joins, and another browser is asked to sign in", async () => {
    const [org, email] = [await newOrg(site), newAddress()];
    const link = await org.invite(email);
    const [{ page, context }, elsewhere] = [await open(link), await open(link)];
    const tab = await context.newPage();
    await tab.goto(link);
    await Promise.all([tab, elsewhere.page].map((each) => heading(each, "You are invited")));
    await SIGN_UPS.password(page);
    await heading(page, "You are a member");
    await button(tab, "Create account and join").waitFor({ state: "detached" });
    await SIGN_UPS.password(elsewhere.page);
    await see(elsewhere.page, "If you have accepted this invitation, just sign in.");
    expect(Object.keys(await org.roles())).toHaveLength(2);
  });

  test("clicking Join shows a message if the invitation was withdrawn while the page was open", async () => {
    const [org, user] = [await newOrg(site), await site.signedIn()];
    const { page } = await open(await org.invite(user.email), user);
    await button(page, "Join").waitFor();
    const [{ id }] = (await org.owner.auth.invitations({ org: org.id })).invitations;
    await org.owner.auth.withdrawInvitation({ org: org.id, id });
    await press(page, "Join");
    await see(page, "used, withdrawn or replaced");
    expect(await user.auth.orgs()).toEqual([]);
  });
});
