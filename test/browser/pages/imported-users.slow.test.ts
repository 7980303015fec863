import { hashSync } from "bcryptjs";
import { expect, test } from "vitest";
import { createClient } from "../../../src/browser/client/index.ts";
import { describeInBrowser } from "../../support/browser.ts";
import { NEW_PASSWORD, newAddress, PASSWORD, useSite } from "../support/site.ts";
import { alert, follow, heading, press, section, see, signOut, submit, totpCode } from "../support/steps.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const IMPORTED_PASSWORD = " cafe\u0301 ";

const signIn = (page, name, Password) => submit(page, { "Email or username": name, Password }, "Sign in");

describeInBrowser("usernames and imported passwords", () => {
  const site = useSite({ USERNAMES_ENABLED: "true", IMPORTED_PASSWORDS: "true", ADMIN_TOKEN });

  async function importUser(changes = {}) {
    const password = { algorithm: "bcrypt", hash: hashSync(IMPORTED_PASSWORD, 4) };
    const user = { email: newAddress(), emailVerified: true, password, ...changes };
    const headers = { Authorization: `Bearer ${ADMIN_TOKEN}`, "Content-Type": "application/json" };
    const body = JSON.stringify({ users: [user] });
    await fetch(`${site.server.url}/auth/api/admin/import`, { method: "POST", headers, body });
    return user;
  }

  test("an imported user signs in by username and code, and their plaintext password is sent only once", async () => {
    const totp = { secret: "JBSWY3DPEHPK3PXP", digits: 6, period: 30, algorithm: "SHA1" };
    const [{ email }, { page }] = await Promise.all([importUser({ username: "Old.Ann", totp }), site.visitor()]);
    const plaintextRequests = [];
    page.on("request", (request) => request.postData()?.includes("cafe") && plaintextRequests.push(request.url()));
    await page.goto("/auth/login");
    for (const [step, name] of ["old.ann", email].entries()) {
      await signIn(page, name, IMPORTED_PASSWORD);
      await submit(page, { Code: totpCode(totp.secret, step) }, "Continue");
      await heading(page, "Your account");
      await signOut(page);
    }
    expect(plaintextRequests).toEqual([`${site.server.url}/auth/api/login`]);
  });

  test("a username can be set, keeps working after password and email changes, and can be removed", async () => {
    await importUser({ username: "taken" });
    const [{ email, auth }, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await page.goto("/auth/login");
    await signIn(page, "no one", PASSWORD);
    await alert(page, "your email address or your username");
    await signIn(page, email, PASSWORD);
    await press(page, "Choose a username");
    const part = section(page, "Username");
    await submit(part, { Username: "Taken", "Current password": PASSWORD }, "Save");
    await alert(page, "username is taken");
    await submit(part, { Username: "Bob" }, "Save");
    await see(part, /^bob$/);

    const byName = (password) => auth.login({ username: "bob", password });
    await auth.changePassword({ currentPassword: PASSWORD, password: NEW_PASSWORD });
    await byName(NEW_PASSWORD);
    const moved = newAddress();
    await auth.changeEmail({ email: moved, currentPassword: NEW_PASSWORD });
    await auth.confirmEmailChange({ link: await site.server.mailedLink(moved, "confirm-email") });
    await byName(NEW_PASSWORD);
    await auth.forgotPassword({ email: moved });
    await auth.resetPassword({ link: await site.server.mailedLink(moved, "reset"), password: PASSWORD });

    await page.goto("/auth/login");
    await signIn(page, "BOB", NEW_PASSWORD);
    await alert(page, "username or password is wrong");
    await signIn(page, "BOB", PASSWORD);
    await press(page, "Remove username");
    await press(page, "Remove username");
    await see(page, "Choose a username");
  });

  test("the client confirms a change with an imported password, and sends no other plaintext password", async () => {
    const sent = [];
    const send = (url, init) => sent.push(String(init.body)) && fetch(url, init);
    const [auth, strict] = [{}, { importedPasswords: false }].map((options) =>
      createClient({ baseUrl: site.server.url, fetch: send, ...options }),
    );
    const rejection = { code: "invalid_credentials" };
    const { email } = await importUser();
    await expect(strict.login({ email, password: IMPORTED_PASSWORD })).rejects.toMatchObject(rejection);
    await auth.sendMagicLink({ email });
    await auth.loginWithMagicLink({ link: await site.server.mailedLink(email, "magic-link") });
    await auth.changePassword({ currentPassword: IMPORTED_PASSWORD, password: PASSWORD });
    await expect(auth.setUsername({ username: "cat", currentPassword: IMPORTED_PASSWORD })).rejects.toMatchObject(
      rejection,
    );
    expect(sent.filter((body) => body.includes("cafe"))).toHaveLength(1);
  });

  test("with both features off, no page shows a username, and an imported password must be reset", async () => {
    await site.withVars({ USERNAMES_ENABLED: "false", IMPORTED_PASSWORDS: "false" });
    const [{ email }, { page }] = await Promise.all([importUser({ username: "hidden" }), site.visitor()]);
    await site.client().sendMagicLink({ email });
    await page.goto(await site.server.mailedLink(email, "magic-link"));
    await press(page, "Sign in");
    await press(page, "Change email");
    expect(await section(page, "Username").count()).toBe(0);
    await submit(page, { "New email": newAddress(), "Current password": IMPORTED_PASSWORD }, "Send link");
    await alert(page, "Reset it to go on");
    await follow(page, "Forgot password?");
    await page.getByLabel("Email", { exact: true }).waitFor();
  });
});
