/** A fake OAuth client for the consent tests: the requests it sends, and the page that receives its redirect. */
import { createHash } from "node:crypto";
import type { BrowserContext, Page } from "playwright-core";
import { ownNetwork } from "../../support/server.ts";
import type { Site } from "./site.ts";

export const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
export const API = "https://api.example/mcp";
export const REDIRECT_URI = "https://app.example/back";
export const OAUTH_VARS = {
  ADMIN_TOKEN,
  OAUTH_ENABLED: "true",
  OAUTH_OPEN_CLIENTS: "true",
  API_KEYS_ENABLED: "true",
  OAUTH_RESOURCES: API,
  OAUTH_SCOPES: JSON.stringify({ "notes:read": "Read your notes", "notes:write": "Change your notes" }),
};

const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
const VERIFIER = "a-verifier-of-the-43-characters-it-must-have";

async function post(site: Site, path: string, body: object, headers = {}) {
  const isForm = body instanceof URLSearchParams;
  const response = await fetch(`${site.server.url}/auth/api${path}`, {
    method: "POST",
    headers: { ...ownNetwork(), ...(!isForm && { "Content-Type": "application/json" }), ...headers },
    body: isForm ? body : JSON.stringify(body),
  });
  return response.json();
}

function fakeClient(site: Site, id: string, back: string) {
  const send = (path: string, form: Record<string, string>) =>
    post(site, path, new URLSearchParams({ client_id: id, ...form }));
  const requested = { scope: "openid email notes:read", resource: API };
  const client = {
    id,
    /** The authorization URL. */
    url(parameters: Record<string, string> = {}): string {
      const challenge = createHash("sha256").update(VERIFIER).digest("base64url");
      const pkce = { code_challenge: challenge, code_challenge_method: "S256" };
      const defaults = {
        client_id: id,
        redirect_uri: back,
        response_type: "code",
        state: "a b&c",
        ...pkce,
        ...requested,
      };
      return `${site.server.url}/auth/api/oauth/authorize?${new URLSearchParams({ ...defaults, ...parameters })}`;
    },
    /** The `request` value that the consent page would find in its URL fragment. */
    async request(): Promise<string> {
      const response = await fetch(client.url(), { redirect: "manual", headers: ownNetwork() });
      return response.headers.get("Location").split("#request=")[1];
    },
    redeem: ({ code }: Record<string, string>) =>
      send("/oauth/token", { grant_type: "authorization_code", code, code_verifier: VERIFIER, redirect_uri: back }),
    /** Has this user allow the client, without a browser, and returns the access token. */
    async allowedBy(auth: ReturnType<Site["client"]>): Promise<string> {
      const url = await auth.answerConsent({ request: await client.request(), allow: true });
      return (await client.redeem(queryParams(url))).access_token;
    },
    startDevice: () => send("/oauth/device", requested),
    poll: ({ device_code }: Record<string, string>) => send("/oauth/token", { grant_type: DEVICE_GRANT, device_code }),
  };
  return client;
}

/** Creates a client through the admin API, as the operator would. */
export async function addClient(site: Site, { name = "Notes", back = REDIRECT_URI, firstParty = false } = {}) {
  const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
  const details = { name, redirectUris: [back], firstParty };
  const { clientId } = await post(site, "/admin/clients", details, headers);
  return fakeClient(site, clientId, back);
}

/** Creates a self-registered client. */
export async function registerClient(site: Site, { name = "Editor", back = REDIRECT_URI } = {}) {
  const { client_id } = await post(site, "/oauth/register", {
    client_name: name,
    redirect_uris: [back],
    token_endpoint_auth_method: "none",
    grant_types: ["authorization_code", DEVICE_GRANT],
  });
  return fakeClient(site, client_id, back);
}

/** Checks an access token or API key, as an app's server would. */
export const checkToken = (site: Site, token: string) => site.client().verifyToken({ token, resource: API });

export const queryParams = (url: string): Record<string, string> => Object.fromEntries(new URL(url).searchParams);

/** Serves a fake page at the client's redirect URI. */
export async function serveCallback(context: BrowserContext, back = REDIRECT_URI): Promise<void> {
  const body = `<link rel="icon" href="data:,"><h1>The app</h1>`;
  await context.route(`${back}?*`, (route) => route.fulfill({ contentType: "text/html", body }));
}

/** Waits for the redirect to the client, and returns its query parameters. */
export async function waitForCallback(page: Page): Promise<Record<string, string>> {
  await page.getByRole("heading", { name: "The app", exact: true }).waitFor();
  return queryParams(page.url());
}
