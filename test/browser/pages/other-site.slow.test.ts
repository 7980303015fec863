import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { describeInBrowser } from "../../support/browser.ts";
import { addClient, OAUTH_VARS } from "../support/oauth.ts";
import { useSite } from "../support/site.ts";
import { follow, heading, press, see, signIn } from "../support/steps.ts";

/** An app with no server of its own, which knows only the issuer and its own id. */
const appPage = (issuer: string, clientId: string) => `<!doctype html><link rel="icon" href="data:,">
<h1></h1><a id="in">Sign in</a> <a id="out">Sign out</a>
<script type="module">
  const provider = await (await fetch("${issuer}/.well-known/openid-configuration")).json();
  const [client_id, redirect_uri, query] = ["${clientId}", location.origin + "/", new URLSearchParams(location.search)];
  const link = (id, url, parameters) => (document.getElementById(id).href = url + "?" + new URLSearchParams(parameters));
  const code_verifier = (sessionStorage.verifier ??= crypto.randomUUID() + crypto.randomUUID());
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(code_verifier)));
  const code_challenge = btoa(String.fromCharCode(...digest)).replaceAll("+", "-").replaceAll("/", "_").slice(0, 43);
  link("in", provider.authorization_endpoint, {
    client_id, redirect_uri, response_type: "code", scope: "openid email", code_challenge, code_challenge_method: "S256",
  });

  let title = query.get("state") ?? "Welcome";
  if (query.has("code")) {
    const grant = { grant_type: "authorization_code", code: query.get("code"), client_id, redirect_uri, code_verifier };
    const tokens = await (await fetch(provider.token_endpoint, { method: "POST", body: new URLSearchParams(grant) })).json();
    const headers = { Authorization: "Bearer " + tokens.access_token };
    title = "Hello, " + (await (await fetch(provider.userinfo_endpoint, { headers })).json()).email;
    link("out", provider.end_session_endpoint, {
      id_token_hint: tokens.id_token, post_logout_redirect_uri: redirect_uri, state: "Goodbye",
    });
  }
  document.querySelector("h1").textContent = title;
</script>`;

describeInBrowser("an app on another site", () => {
  const site = useSite(OAUTH_VARS);

  /** To a browser, 127.0.0.1 and localhost are two sites. */
  async function serve(html: () => string): Promise<string> {
    const server = createServer((_, response) => response.setHeader("Content-Type", "text/html").end(html()));
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}/`;
  }

  test("the app signs a user in, reads their profile, and signs them out only after they confirm", async () => {
    const home = await serve(() => appPage(`${site.server.url}/auth`, app.id));
    const [user, app] = [await site.newUser(), await addClient(site, { back: home })];
    // Send no extra headers, because they would cause a CORS preflight.
    const { page, context } = await site.visitor({ extraHTTPHeaders: {} });
    await page.goto(home);
    await follow(page, "Sign in");
    await see(page, "Sign in to go on to the app that sent you here.");
    await signIn(page, user);
    await press(page, "Allow");
    await heading(page, `Hello, ${user.email}`);
    expect(await context.cookies(home)).toEqual([]);

    await follow(page, "Sign out");
    await heading(page, "Sign out?");
    expect(await user.auth.sessions()).toHaveLength(2);
    await press(page, "Sign out");
    await heading(page, "Goodbye");
    expect(page.url()).toBe(`${home}?state=Goodbye`);
    expect((await user.auth.sessions()).length).toBe(1);
  });

  test("a logout with an unregistered redirect URI ends at the sign-in page", async () => {
    const [{ page }, app] = [await site.signedIn(), await addClient(site)];
    const parameters = new URLSearchParams({ client_id: app.id, post_logout_redirect_uri: "https://other.example/" });
    await page.goto(`/auth/api/oauth/logout?${parameters}`);
    await press(page, "Sign out");
    await see(page, "You are signed out.");
    expect(new URL(page.url()).pathname).toBe("/auth/login");
  });

  test("the app cannot frame the consent page or the device page", async () => {
    const app = await addClient(site);
    const frames = [app.url(), `${site.server.url}/auth/device`].map((url) => `<iframe src="${url}"></iframe>`);
    const home = await serve(() => `<link rel="icon" href="data:,">${frames.join("")}`);
    const { page } = await site.visitor({ expectedProblems: /frame-ancestors/ });
    const blocked = [];
    page.on("requestfailed", (request) =>
      blocked.push(`${new URL(request.url()).pathname} ${request.failure().errorText}`),
    );
    await page.goto(home);
    await expect
      .poll(() => blocked.toSorted(), { timeout: 30_000 })
      .toEqual(["consent", "device"].map((name) => `/auth/${name} net::ERR_BLOCKED_BY_RESPONSE`));
  });
});
