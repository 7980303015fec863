import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { createRemoteJWKSet, jwtVerify } from "jose";
import * as openid from "openid-client";
import { afterAll, expect, test } from "vitest";
import { choosePort } from "../../src/cli/dev/port.ts";
import { useSite } from "../browser/support/site.ts";
import { heading, press, see, signIn, submit } from "../browser/support/steps.ts";
import { describeInBrowser } from "../support/browser.ts";
import { cleanUp, launch, makeFolder, root, splitkey, writeFiles } from "../support/command.ts";
import { snippets } from "../support/docs.ts";
import { listenForCallback } from "./support/callback.ts";

const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
const DATA = "https://data.example.com";
const [SITE_CODE, DEVICE_CODE] = snippets("docs/guides/other-sites.md", "js");
const LOOPBACK = ["--redirect-uri", "http://127.0.0.1/callback"];
/** `enableNonRepudiationChecks` makes the library verify each ID token's signature against the published keys. */
const execute = [openid.allowInsecureRequests, openid.enableNonRepudiationChecks];

afterAll(cleanUp);

describeInBrowser("openid-client", () => {
  const site = useSite({ ADMIN_TOKEN, OAUTH_ENABLED: "true", OAUTH_OPEN_CLIENTS: "true", OAUTH_RESOURCES: DATA });
  const issuer = () => `${site.server.url}/auth`;

  async function addClient(...args: string[]) {
    const command = ["clients", "add", ...args, "--json", "--url", site.server.url];
    return JSON.parse((await splitkey(command, { cwd: makeFolder(), env: { ADMIN_TOKEN } })).stdout);
  }

  function discover(clientId, authentication, algorithm = "oidc") {
    return openid.discovery(new URL(issuer()), clientId, undefined, authentication, { execute, algorithm });
  }

  /** Runs the authorization code flow. `act` is what the user does between leaving the client and returning to it. */
  async function authorize(config, page, parameters, act) {
    const { url, waitForCallback } = await listenForCallback();
    const pkceCodeVerifier = openid.randomPKCECodeVerifier();
    const state = openid.randomState();
    const nonce = openid.randomNonce();
    const code_challenge = await openid.calculatePKCECodeChallenge(pkceCodeVerifier);
    const defaults = {
      redirect_uri: url,
      scope: "openid",
      state,
      nonce,
      code_challenge,
      code_challenge_method: "S256",
    };
    await page.goto(openid.buildAuthorizationUrl(config, { ...defaults, ...parameters }).href, { waitUntil: "commit" });
    await act?.();
    const checks = { pkceCodeVerifier, expectedState: state, expectedNonce: nonce, maxAge: parameters.max_age };
    return openid.authorizationCodeGrant(config, await waitForCallback(page), checks);
  }

  /** Runs a program from the guide, in a folder where openid-client is installed. */
  function runSnippet(code, env) {
    const cwd = makeFolder();
    writeFiles(cwd, { "pasted.mjs": code });
    symlinkSync(join(root, "node_modules"), join(cwd, "node_modules"), "junction");
    return launch(process.execPath, ["pasted.mjs"], { cwd, env: { ISSUER: issuer(), ...env } });
  }

  test("a confidential client gets a code, fetches the user info, refreshes, introspects and revokes", async () => {
    const { clientId, clientSecret } = await addClient("Shop", "--confidential", ...LOOPBACK);
    const config = await discover(clientId, openid.ClientSecretBasic(clientSecret));
    const [ann, { page }] = await Promise.all([site.newUser({ name: "Ann" }), site.visitor()]);
    const { uid } = (await ann.auth.session()).user;
    const requested = { scope: "openid email profile offline_access", max_age: 600 };
    const first = await authorize(config, page, requested, async () => {
      await signIn(page, ann);
      await press(page, "Allow");
    });
    const claims = { sub: uid, email: ann.email, email_verified: true, name: "Ann" };
    expect(first.claims()).toMatchObject({ ...claims, iss: issuer(), aud: clientId });
    expect(await openid.fetchUserInfo(config, first.access_token, uid)).toMatchObject(claims);

    const second = await openid.refreshTokenGrant(config, first.refresh_token);
    expect(second.refresh_token).not.toBe(first.refresh_token);
    expect(second.claims()).toMatchObject({ sub: uid, auth_time: first.claims().auth_time });
    const introspect = () => openid.tokenIntrospection(config, second.access_token);
    expect(await introspect()).toMatchObject({ active: true, sub: uid, client_id: clientId, scope: requested.scope });

    await openid.tokenRevocation(config, second.refresh_token);
    expect(await introspect()).toEqual({ active: false });
    await expect(openid.fetchUserInfo(config, second.access_token, uid)).rejects.toMatchObject({
      status: 401,
      cause: [{ scheme: "bearer", parameters: { error: "invalid_token" } }],
    });
    await expect(openid.refreshTokenGrant(config, second.refresh_token)).rejects.toMatchObject({
      error: "invalid_grant",
    });
  });

  test("a self-registered client receives a denial, and after consent gets a token for its resource", async () => {
    const metadata = { redirect_uris: [LOOPBACK[1]], token_endpoint_auth_method: "none" };
    const options = { execute, algorithm: "oauth2" };
    const config = await openid.dynamicClientRegistration(new URL(issuer()), metadata, openid.None(), options);
    const { page, auth } = await site.signedIn();
    const authorizeByPressing = (buttonName) =>
      authorize(config, page, { resource: DATA }, () => press(page, buttonName));
    await expect(authorizeByPressing("Deny")).rejects.toMatchObject({ error: "access_denied" });

    const tokens = await openid.refreshTokenGrant(config, (await authorizeByPressing("Allow")).refresh_token);
    const body = JSON.stringify({ token: tokens.access_token, resource: DATA });
    const verify = { method: "POST", headers: { "Content-Type": "application/json" }, body };
    const { uid } = (await auth.session()).user;
    expect(await (await fetch(`${issuer()}/api/verify/token`, verify)).json()).toMatchObject({
      valid: true,
      user: { uid },
    });
  });

  test("a first-party client learns with prompt=none whether someone is signed in", async () => {
    const { clientId, clientSecret } = await addClient("Blog", "--confidential", "--first-party", ...LOOPBACK);
    const config = await discover(clientId, openid.ClientSecretPost(clientSecret));
    const [signedOut, ann] = await Promise.all([site.visitor(), site.signedIn()]);
    const authorizeSilently = ({ page }) => authorize(config, page, { prompt: "none", scope: "openid email" });
    await expect(authorizeSilently(signedOut)).rejects.toMatchObject({ error: "login_required" });
    expect((await authorizeSilently(ann)).claims().email).toBe(ann.email);
  });

  test("the guide's site signs a user in through Splitkey, and signs them out of both", async () => {
    const SITE = `http://127.0.0.1:${await choosePort("0", 0)}`;
    const uris = ["--redirect-uri", `${SITE}/callback`, "--logout-uri", `${SITE}/`];
    const { clientId, clientSecret } = await addClient("Shop", "--confidential", ...uris);
    const shop = runSnippet(SITE_CODE, { SITE, CLIENT_ID: clientId, CLIENT_SECRET: clientSecret });
    const [ann, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await page.goto(await shop.waitFor(/Open (\S+)\n/), { waitUntil: "commit" });
    await signIn(page, ann);
    await press(page, "Allow");
    await see(page, `Hello, ${ann.email}.`);
    expect(await ann.auth.apps()).toMatchObject([{ name: "Shop", lastUsedAt: expect.any(String) }]);

    await page.goto(`${SITE}/logout`);
    await press(page, "Sign out");
    await see(page, "To sign in, open /login");
    expect(await ann.auth.apps()).toMatchObject([{ name: "Shop", lastUsedAt: null }]);
    await page.goto(`${SITE}/login`, { waitUntil: "commit" });
    await heading(page, "Sign in");
  });

  test("the guide's terminal program signs in through the device flow", async () => {
    const terminal = runSnippet(DEVICE_CODE, { CLIENT_ID: (await addClient("Terminal")).clientId });
    const [ann, { page }] = await Promise.all([site.newUser(), site.visitor()]);
    await page.goto(await terminal.waitFor(/Open (\S+) and/), { waitUntil: "commit" });
    await signIn(page, ann);
    await submit(page, { Code: await terminal.waitFor(/enter (\S+)\n/) }, "Continue");
    await press(page, "Allow");
    await heading(page, "Your device is connected");
    expect(await terminal.ended).toMatchObject({ code: 0, stdout: expect.stringContaining(`Hello, ${ann.email}.`) });
  });

  test("a JWT from the client passes a check of its signature, issuer and audience", async () => {
    const { auth } = await site.newUser();
    const jwt = await auth.jwt({ audience: DATA });
    const keys = createRemoteJWKSet(new URL(`${issuer()}/api/oauth/jwks`));
    const { payload } = await jwtVerify(jwt, keys, { issuer: issuer(), audience: DATA });
    expect(payload.sub).toBe((await auth.session()).user.uid);
    expect(payload.exp - payload.iat, "lifetime in seconds").toBe(60);
  });
});
