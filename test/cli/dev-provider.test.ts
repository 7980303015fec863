import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { createRemoteJWKSet, jwtVerify } from "jose";
import * as openid from "openid-client";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { type DevProvider, startDevProvider } from "../../src/cli/dev/provider.ts";
import { describeInBrowser, newProfile } from "../support/browser.ts";
import { startServer, type TestServer } from "../support/server.ts";

describe("the development provider", () => {
  // No request goes to this URL: the tests follow no redirect to it.
  const CALLBACK = "http://localhost:8787/auth/api/openid/local/callback";
  // The example of RFC 7636, appendix B.
  const VERIFIER = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
  const CHALLENGE = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";
  let provider: DevProvider;

  beforeAll(async () => {
    provider = await startDevProvider("http://localhost:8787");
  });
  afterEach(() => vi.restoreAllMocks());
  afterAll(() => provider?.stop());

  /** `undefined` leaves a parameter out, and a list repeats it. */
  type Fields = Record<string, string | string[] | undefined>;

  function encode(fields: Fields): URLSearchParams {
    return new URLSearchParams(
      Object.entries(fields).flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, value])),
    );
  }

  function authorize(changes: Fields = {}) {
    const query = encode({
      client_id: "splitkey",
      redirect_uri: CALLBACK,
      response_type: "code",
      scope: "openid email profile",
      state: "the state",
      nonce: "the nonce",
      code_challenge: CHALLENGE,
      code_challenge_method: "S256",
      ...changes,
    });
    return fetch(`${provider.issuer}/authorize?${query}`, { redirect: "manual" });
  }

  const location = (response: Response) => new URL(response.headers.get("Location"));
  const callbackQuery = (response: Response) => Object.fromEntries(location(response).searchParams);
  const openForm = async () => location(await authorize());
  const post = (url: URL | string, fields: Fields, headers = {}) =>
    fetch(url, { method: "POST", body: encode(fields), headers, redirect: "manual" });
  const newCode = async () => callbackQuery(await post(await openForm(), { email: "ann@example.com" })).code;
  const basic = (credentials: string) => ({ Authorization: `Basic ${btoa(credentials)}` });
  const advanceClock = (seconds: number) => vi.spyOn(Date, "now").mockReturnValue(Date.now() + seconds * 1000);

  async function exchange(
    code: string,
    changes: Fields = {},
    headers = basic(`splitkey:${provider.vars.OPENID_LOCAL_SECRET}`),
  ) {
    const fields = { grant_type: "authorization_code", code, redirect_uri: CALLBACK, code_verifier: VERIFIER };
    const response = await post(`${provider.issuer}/token`, { ...fields, ...changes }, headers);
    return { status: response.status, ...(await response.json()) };
  }

  test("gives openid-client a signed ID token in which the typed email address is verified", async () => {
    const config = await openid.discovery(
      new URL(provider.issuer),
      "splitkey",
      undefined,
      openid.ClientSecretBasic(provider.vars.OPENID_LOCAL_SECRET),
      { execute: [openid.allowInsecureRequests] },
    );
    const callback = location(await post(await openForm(), { email: " ann@example.com " }));
    const checks = { pkceCodeVerifier: VERIFIER, expectedState: "the state", expectedNonce: "the nonce" };
    const { id_token } = await openid.authorizationCodeGrant(config, callback, checks);

    const keys = createRemoteJWKSet(new URL(config.serverMetadata().jwks_uri));
    const { payload } = await jwtVerify(id_token, keys, { issuer: provider.issuer, audience: "splitkey" });
    expect(payload).toMatchObject({
      sub: "ann@example.com",
      email: "ann@example.com",
      email_verified: true,
      name: "ann",
    });
  });

  test("publishes only the public key", async () => {
    const { keys } = await (await fetch(`${provider.issuer}/jwks`)).json();
    expect(Object.keys(keys[0]).sort()).toEqual(["alg", "e", "kid", "kty", "n", "use"]);
  });

  test.for([
    { client_id: "another" },
    { redirect_uri: undefined },
    { redirect_uri: `${CALLBACK}/` },
    { redirect_uri: `${CALLBACK}?next=1` },
    { redirect_uri: CALLBACK.replace("8787", "8788") },
    { redirect_uri: [CALLBACK, "https://example.com/"] },
  ])("shows an error page, and does not redirect, for %o", async (changes) => {
    const response = await authorize(changes);
    expect(response.status).toBe(400);
    expect(response.headers.get("Location")).toBeNull();
    expect(await response.text()).toContain('role="alert"');
  });

  test.for([
    [{ response_type: "token" }, "unsupported_response_type"],
    [{ response_mode: "fragment" }, "invalid_request"],
    [{ scope: "email" }, "invalid_scope"],
    [{ code_challenge: undefined }, "invalid_request"],
    [{ code_challenge: "short" }, "invalid_request"],
    [{ code_challenge_method: "plain" }, "invalid_request"],
    [{ code_challenge_method: undefined }, "invalid_request"],
  ])("answers the authorization request %o with %s", async ([changes, error]) => {
    expect(callbackQuery(await authorize(changes))).toEqual({
      error,
      error_description: expect.any(String),
      state: "the state",
      iss: provider.issuer,
    });
  });

  test("shows the form again if the email address is empty", async () => {
    const response = await post(await openForm(), { email: " " });
    expect(await response.text()).toContain('name="email"');
  });

  test("issues no code after Cancel, even if an email address was typed", async () => {
    const query = callbackQuery(await post(await openForm(), { email: "ann@example.com", cancel: "" }));
    expect(query).toMatchObject({ error: "access_denied", state: "the state", iss: provider.issuer });
    expect(query).not.toHaveProperty("code");
  });

  test("accepts a form only once, and only for ten minutes", async () => {
    const submit = async (form: URL) => (await post(form, { email: "ann@example.com" })).text();
    const [used, late] = [await openForm(), await openForm()];
    await submit(used);
    expect(await submit(used)).toContain("This attempt has expired.");
    advanceClock(601);
    expect(await submit(late)).toContain("This attempt has expired.");
  });

  test("drops the oldest of more than 1,000 unfinished logins", async () => {
    const [oldest, next] = [await openForm(), await openForm()];
    for (let count = 0; count < 999; count++) await openForm();
    expect((await fetch(oldest)).status).toBe(400);
    expect((await fetch(next)).status).toBe(200);
  });

  test("accepts a code only once, also from concurrent requests", async () => {
    const code = await newCode();
    const replies = await Promise.all([exchange(code), exchange(code)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 400]);
  });

  test("rejects a code after one minute", async () => {
    const code = await newCode();
    advanceClock(61);
    expect(await exchange(code)).toMatchObject({ status: 400, error: "invalid_grant" });
  });

  test.for([
    [{ code: "unknown" }, "invalid_grant"],
    [{ code_verifier: undefined }, "invalid_grant"],
    [{ code_verifier: CHALLENGE }, "invalid_grant"],
    [{ redirect_uri: `${CALLBACK}/` }, "invalid_grant"],
    [{ redirect_uri: [CALLBACK, CALLBACK] }, "invalid_request"],
    [{ grant_type: "refresh_token" }, "unsupported_grant_type"],
  ])("answers the token request %o with %s", async ([changes, error]) => {
    expect(await exchange(await newCode(), changes)).toMatchObject({ status: 400, error });
  });

  test("consumes a code that comes with a wrong verifier", async () => {
    const code = await newCode();
    await exchange(code, { code_verifier: "wrong" });
    expect(await exchange(code)).toMatchObject({ status: 400, error: "invalid_grant" });
  });

  test("rejects a client with a missing or wrong id or secret, and keeps the code", async () => {
    const code = await newCode();
    for (const headers of [{}, basic("splitkey:wrong"), basic(`another:${provider.vars.OPENID_LOCAL_SECRET}`)]) {
      expect(await exchange(code, {}, headers)).toMatchObject({ status: 401, error: "invalid_client" });
    }
    expect(await exchange(code)).toMatchObject({ status: 200 });
  });

  test("rejects a body of more than 8 KiB", async () => {
    expect((await post(await openForm(), { email: "a".repeat(8192) })).status).toBe(413);
  });

  test.for([
    ["a body of unknown length", { "Transfer-Encoding": "chunked" }, 411],
    ["a Host header with another name", { Host: "example.com" }, 421],
  ])("rejects %s", async ([, headers, status]) => {
    const [response] = await once(httpRequest(await openForm(), { method: "POST", headers }).end("cancel"), "response");
    expect(response.resume().statusCode).toBe(status);
  });

  test("answers 404 for an unknown path, and for GET at the token endpoint", async () => {
    expect((await fetch(`${provider.issuer}/unknown`)).status).toBe(404);
    expect((await fetch(`${provider.issuer}/token`)).status).toBe(404);
  });
});

describeInBrowser("signing in to Splitkey through the development provider", () => {
  let server: TestServer;
  let provider: DevProvider;

  beforeAll(async () => {
    server = await startServer({
      async vars(url) {
        provider = await startDevProvider(url);
        return provider.vars;
      },
    });
  });
  afterAll(() => Promise.all([server?.stop(), provider?.stop()]));

  test("a user can cancel, try again, and then has an account with the typed email address", async () => {
    const { page } = await newProfile({ baseURL: server.url });
    const press = (name: string) => page.getByRole("button", { name, exact: true }).click();
    await page.goto("/auth/login");
    await press("Continue with Local provider");
    await press("Cancel");
    await page.getByRole("alert").filter({ hasText: "cancelled" }).waitFor();

    await press("Continue with Local provider");
    await page.getByRole("heading", { name: "Local provider" }).waitFor();
    await page.getByLabel("Email").fill("ann@example.com");
    await press("Sign in");
    await page.waitForURL("/auth/account");
    await page.getByText("ann@example.com").first().waitFor();
    const { results } = await (await server.env()).DB.prepare("SELECT email, email_verified, name FROM users").all();
    expect(results).toEqual([{ email: "ann@example.com", email_verified: 1, name: "ann" }]);
  });
});
