/** The other side of a consent: what a client does, and where its answer arrives. */
import { createHash } from "node:crypto";
import type { BrowserContext, Page } from "playwright-core";
import { ownNetwork } from "../../support/server.ts";
import type { Site } from "./site.ts";

export const ADMIN_TOKEN = "an-admin-token-for-tests-and-nothing-else";
export const API = "https://api.example/mcp";
export const BACK = "https://app.example/back";
export const PROVIDING = {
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

function actAs(site: Site, id: string, back: string) {
  const send = (path: string, form: Record<string, string>) =>
    post(site, path, new URLSearchParams({ client_id: id, ...form }));
  const asked = { scope: "openid email notes:read", resource: API };
  const client = {
    id,
    /** The link that begins a sign-in. */
    url(parameters: Record<string, string> = {}): string {
      const challenge = createHash("sha256").update(VERIFIER).digest("base64url");
      const pkce = { code_challenge: challenge, code_challenge_method: "S256" };
      const usual = { client_id: id, redirect_uri: back, response_type: "code", state: "a b&c", ...pkce, ...asked };
      return `${site.server.url}/auth/api/oauth/authorize?${new URLSearchParams({ ...usual, ...parameters })}`;
    },
    /** What the consent page would find in its fragment. */
    async request(): Promise<string> {
      const response = await fetch(client.url(), { redirect: "manual", headers: ownNetwork() });
      return response.headers.get("Location").split("#request=")[1];
    },
    redeem: ({ code }: Record<string, string>) =>
      send("/oauth/token", { grant_type: "authorization_code", code, code_verifier: VERIFIER, redirect_uri: back }),
    /** The access token that it gets once this user has allowed it, with no browser. */
    async allowedBy(auth: ReturnType<Site["client"]>): Promise<string> {
      const url = await auth.answerConsent({ request: await client.request(), allow: true });
      return (await client.redeem(queryOf(url))).access_token;
    },
    startDevice: () => send("/oauth/device", asked),
    poll: ({ device_code }: Record<string, string>) => send("/oauth/token", { grant_type: DEVICE_GRANT, device_code }),
  };
  return client;
}

/** A client of the operator's. */
export async function addClient(site: Site, { name = "Notes", back = BACK, firstParty = false } = {}) {
  const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
  const details = { name, redirectUris: [back], firstParty };
  const { clientId } = await post(site, "/admin/clients", details, headers);
  return actAs(site, clientId, back);
}

/** A client that has registered itself. */
export async function registerClient(site: Site, { name = "Editor", back = BACK } = {}) {
  const { client_id } = await post(site, "/oauth/register", {
    ...{ client_name: name, redirect_uris: [back], token_endpoint_auth_method: "none" },
    grant_types: ["authorization_code", DEVICE_GRANT],
  });
  return actAs(site, client_id, back);
}

/** What an app's server learns of an access token or a key. */
export const verdictOn = (site: Site, token: string) => site.client().verifyToken({ token, resource: API });

export const queryOf = (url: string): Record<string, string> => Object.fromEntries(new URL(url).searchParams);

/** Stands in for the page that takes a client's answer. */
export async function serveBack(context: BrowserContext, back = BACK): Promise<void> {
  const body = `<link rel="icon" href="data:,"><h1>The app</h1>`;
  await context.route(`${back}?*`, (route) => route.fulfill({ contentType: "text/html", body }));
}

/** The parameters that arrive there. */
export async function answerAt(page: Page): Promise<Record<string, string>> {
  await page.getByRole("heading", { name: "The app", exact: true }).waitFor();
  return queryOf(page.url());
}
