import { SignJWT } from "jose";
import { describe, expect, test, vi } from "vitest";
import { HOUR, passTime } from "../../support/clock.ts";
import { newAddress, ok, signUp } from "../../support/people.ts";
import { appleKey, applePem, microsoftIssuer, openApple, openBuiltIn, TENANT } from "./built-in-mocks.ts";
import { runUntilCallback, sendCallback, signInThrough, startLogin } from "./login-steps.ts";
import { newKey } from "./mock-provider.ts";
import { newClaims, watchLog } from "./setup.ts";

const REFUSED = { error: "provider_refused" };
const signInUser = async ({ provider, site }, claims, approval) =>
  (await ok(signInThrough(site.browser(), provider, claims, {}, approval))).user;

test.each([
  ["google", "openid%20email%20profile"],
  ["microsoft", "openid%20email%20profile"],
  ["apple", "name%20email"],
  ["github", "user%3Aemail"],
  ["facebook", "openid%20public_profile%20email"],
  ["gitlab", "openid%20email%20profile"],
  ["discord", "identify%20email"],
])("a login with %s requests the scope %s, and starts without discovery", async (id, scope) => {
  const { provider, browser } = await (id === "apple" ? openApple() : openBuiltIn(id));
  expect((await startLogin(browser, provider)).search.split("&")).toContain(`scope=${scope}`);
  expect(provider.calls).toEqual([]);
});

describe("Google", () => {
  test("is accepted as the issuer with and without https://, in a provider login and with an ID token", async () => {
    const google = await openBuiltIn("google", { idTokenLogin: true });
    const [person, iss] = [newClaims(), "accounts.google.com"];
    const { uid } = await signInUser(google, person);
    expect((await signInUser(google, { ...person, iss })).uid).toBe(uid);
    const idtoken = await google.provider.idToken({ ...person, iss });
    expect((await ok(google.browser.post("/login/google", { idtoken }))).user.uid).toBe(uid);
  });

  test.each([
    [{ email: "Ann@Gmail.com" }, true],
    [{ hd: "example.com" }, true],
    [{}, false],
    [{ email: "ann@gmail.com.example" }, false],
    [{ email: "bob@gmail.com", email_verified: false }, false],
    [{ hd: "example.com", email_verified: false }, false],
    [{ hd: "example.com", email_verified: "1" }, false],
  ])("with the claims %o gives emailVerified: %s", async (claims, verified) => {
    expect((await signInUser(await openBuiltIn("google"), newClaims(claims))).emailVerified).toBe(verified);
  });
});

describe("Microsoft", () => {
  const OTHER = "11111111-2222-3333-4444-555555555555";
  const PERSONAL = "9188040d-6c67-4c5b-b112-36a304b66dad";
  const from = (tid, claims) => newClaims({ tid, iss: microsoftIssuer(tid), ...claims });

  test.each([
    ["common", [TENANT, OTHER, PERSONAL]],
    ["organizations", [TENANT, OTHER]],
    ["consumers", [PERSONAL]],
    [TENANT, [TENANT]],
  ])("with the tenant %s accepts only users of the matching tenants", async (tenant, expected) => {
    const { provider, browser } = await openBuiltIn("microsoft", { tenant });
    const accepted = [];
    for (const tid of [TENANT, OTHER, PERSONAL, "common"]) {
      if ((await runUntilCallback(browser, provider, from(tid))).key) accepted.push(tid);
    }
    expect(accepted).toEqual(expected);
  });

  test.each([OTHER, undefined])("rejects a token whose issuer does not match its tid, %s", async (tid) => {
    const { provider, browser } = await openBuiltIn("microsoft");
    expect(await runUntilCallback(browser, provider, from(TENANT, { tid }))).toEqual(REFUSED);
  });

  test("accepts a signing key only for the tenants that the key names", async () => {
    const { provider, browser } = await openBuiltIn("microsoft");
    const [shared, personal] = [await newKey(), await newKey()];
    shared.jwk.issuer = microsoftIssuer("{tenantid}");
    personal.jwk.issuer = microsoftIssuer(PERSONAL);
    provider.keys.push(shared, personal);
    const loginWith = (tid, key) =>
      runUntilCallback(browser, provider, from(tid), {}, { sign: (claims) => provider.idToken(claims, { key }) });
    expect(await loginWith(TENANT, shared)).toHaveProperty("key");
    expect(await loginWith(PERSONAL, personal)).toHaveProperty("key");
    expect(await loginWith(TENANT, personal)).toEqual(REFUSED);
  });

  test("verifies an email address only by xms_edov, and treats the same sub in two tenants as two users", async () => {
    const microsoft = await openBuiltIn("microsoft");
    const first = await signInUser(microsoft, from(TENANT, { sub: "same", email_verified: true }));
    const second = await signInUser(microsoft, from(OTHER, { sub: "same", email_verified: undefined, xms_edov: true }));
    expect(first.emailVerified).toBe(false);
    expect(second.emailVerified).toBe(true);
    expect(second.uid).not.toBe(first.uid);
  });

  test.each([
    ["1", true],
    ["true", true],
    ["0", false],
    ["false", false],
    [false, false],
  ])("with an xms_edov claim of %j gives emailVerified: %s", async (xms_edov, verified) => {
    expect((await signInUser(await openBuiltIn("microsoft"), from(TENANT, { xms_edov }))).emailVerified).toBe(verified);
  });
});

describe("Apple", () => {
  test("posts its callback without cookies, and only the name is read from its unsigned user parameter", async () => {
    const apple = await openApple();
    const { provider, browser } = apple;
    const person = newClaims({ name: undefined, email_verified: "true" });
    const url = await startLogin(browser, provider);
    expect(url.searchParams.get("response_mode")).toBe("form_post");
    expect(url.searchParams.has("code_challenge")).toBe(false);
    const callback = provider.approve(url, person);
    callback.set("user", JSON.stringify({ name: { firstName: "Zoë", lastName: "Lee" }, email: newAddress() }));
    const tokenRef = await sendCallback(browser, provider, callback, { posted: true });
    expect((await apple.site.browser().post("/openid/finish", tokenRef)).outcome).toBe("400 invalid_link");
    const { user } = await ok(browser.post("/openid/finish", tokenRef));
    expect(user).toMatchObject({ name: "Zoë Lee", email: person.email, emailVerified: true });
    expect(await signInUser(apple, person)).toMatchObject({ uid: user.uid, name: "Zoë Lee" });
  });

  test("can be linked through a posted callback", async () => {
    const apple = await openApple();
    const [ann, person] = [await signUp(apple.site), newClaims()];
    await ok(signInThrough(ann, apple.provider, person, { link: true }));
    expect((await signInUser(apple, person)).uid).toBe(ann.uid);
  });

  test("has its own error code for a cancelled login", async () => {
    const { provider, browser } = await openApple();
    const callback = `error=user_cancelled_authorize&state=${(await startLogin(browser, provider)).searchParams.get("state")}`;
    expect(await sendCallback(browser, provider, callback, { posted: true })).toEqual({ error: "provider_cancelled" });
  });

  test.each([
    ["with \\n for its line breaks", applePem.replaceAll("\n", "\\n")],
    ["without its first and last lines", applePem.replace(/-----.*-----/g, "")],
  ])("accepts the private key %s", async (_, secret) => {
    expect((await signInUser(await openApple(secret), newClaims())).emailVerified).toBe(true);
  });

  test("accepts a client secret that the operator signed, and the log says when it has expired", async () => {
    const log = watchLog();
    const token = new SignJWT({ iss: "TEAM", sub: "apple-client", aud: "https://appleid.apple.com" });
    token.setProtectedHeader({ alg: "ES256", kid: "KEY" }).setIssuedAt().setExpirationTime("1h");
    const { provider, browser } = await openApple(await token.sign(appleKey.privateKey));
    await ok(signInThrough(browser, provider, newClaims()));
    passTime(HOUR);
    expect(await runUntilCallback(browser, provider, newClaims())).toEqual(REFUSED);
    expect(log()).toContain("OPENID_APPLE_SECRET has expired");
  });
});

describe("GitHub", () => {
  const other = { email: "other@example.com", primary: false, verified: true };
  const account = (id, email, verified) => ({
    id,
    login: "octo",
    name: null,
    emails: [other, { email, primary: true, verified }],
  });

  test("supplies the primary email address when the profile has none, and may send iss", async () => {
    const { provider, browser } = await openBuiltIn("github");
    const email = newAddress();
    const callback = provider.approve(await startLogin(browser, provider), account(1, email, true));
    callback.set("iss", "https://github.com/login/oauth");
    const { user } = await ok(browser.post("/openid/finish", await sendCallback(browser, provider, callback)));
    expect(user).toMatchObject({ email, emailVerified: true, name: "octo" });
  });

  test("leaves an unverified email address unverified, and identifies users by id rather than username", async () => {
    const github = await openBuiltIn("github");
    const first = await signInUser(github, account(2, newAddress(), false));
    expect(first.emailVerified).toBe(false);
    expect((await signInUser(github, account(3, newAddress(), true))).uid).not.toBe(first.uid);
  });

  test("reports a bad code with status 200, which fails the login and is logged", async () => {
    const log = watchLog();
    const { provider, browser } = await openBuiltIn("github");
    provider.routes[provider.urls.token] = () => Response.json({ error: "bad_verification_code" });
    expect(await runUntilCallback(browser, provider, {})).toEqual(REFUSED);
    expect(log()).toContain("bad_verification_code");
  });
});

test("Facebook is sent appsecret_proof, never verifies an email address, and may not supply one", async () => {
  const facebook = await openBuiltIn("facebook");
  const account = { id: "1", name: "Ann", email: newAddress() };
  expect(await signInUser(facebook, account)).toMatchObject({
    name: "Ann",
    email: account.email,
    emailVerified: false,
  });
  expect((await signInThrough(facebook.browser, facebook.provider, { id: "2" })).outcome).toBe("400 email_required");
});

test("Facebook's authorization code works only in the login that requested it", async () => {
  const { provider, site, browser } = await openBuiltIn("facebook");
  const callback = provider.approve(await startLogin(site.browser(), provider), { id: "3", email: newAddress() });
  callback.set("state", (await startLogin(browser, provider)).searchParams.get("state"));
  expect(await sendCallback(browser, provider, callback)).toEqual(REFUSED);
});

test("GitLab verifies the email address in its ID token, and supplies the name through userinfo", async () => {
  const account = newClaims();
  const user = await signInUser(await openBuiltIn("gitlab"), { ...account, name: undefined }, { account });
  expect(user).toMatchObject({ name: "Ann", emailVerified: true });
});

test.each([
  [
    { id: "1", global_name: "Ann", verified: true },
    { name: "Ann", emailVerified: true },
  ],
  [
    { id: "2", global_name: null, verified: false },
    { name: "ann_1", emailVerified: false },
  ],
])("the Discord account %o becomes the user %o", async (account, user) => {
  const discord = await openBuiltIn("discord");
  expect(await signInUser(discord, { username: "ann_1", email: newAddress(), ...account })).toMatchObject(user);
});

test("every request to Discord has a User-Agent in the format that Discord requires", async () => {
  await signInUser(await openBuiltIn("discord"), { id: "3", username: "ann", email: newAddress() });
  const agent = "DiscordBot (https://example.com, 1) Splitkey";
  expect(vi.mocked(fetch).mock.calls.map(([, { headers }]) => headers["User-Agent"])).toEqual([agent, agent]);
});
