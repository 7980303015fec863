import { sha256 } from "../../../src/worker/base/crypto/primitives.ts";
import { ok } from "./people.ts";
import { SETTINGS } from "./site.ts";

export const API = "https://api.example/mcp";
export const OTHER_API = "https://other.example";
export const REDIRECT_URI = "https://app.example/back";
export const VERIFIER = "a-verifier-of-the-43-characters-it-must-have";
export const DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code";
export const OAUTH_SETTINGS = {
  OAUTH_ENABLED: "true",
  OAUTH_OPEN_CLIENTS: "true",
  API_KEYS_ENABLED: "true",
  OAUTH_RESOURCES: `${API}, ${OTHER_API}/`,
  OAUTH_SCOPES: { "notes:read": "Read your notes", "notes:write": "Change your notes" },
};

/** Encodes a query string. An array repeats its parameter for each entry, and `undefined` omits the parameter. */
export const encode = (parameters) =>
  `${new URLSearchParams(Object.entries(parameters).flatMap(([name, value]) => [value ?? []].flat().map((each) => [name, each])))}`;

/** Posts a form as a client would, with no cookie. `outcome` is, for example, "200" or "400 invalid_grant". */
export async function postForm(site, path, parameters, headers = {}) {
  const form = { "Content-Type": "application/x-www-form-urlencoded", Origin: undefined, ...headers };
  const reply = await site.browser().post(path, undefined, { raw: encode(parameters), headers: form });
  return { ...reply, outcome: [reply.status, reply.json?.error].filter(Boolean).join(" ") };
}

/** The requests that the OAuth client `{clientId, clientSecret?}` can make. */
export function actAs(site, { clientId, clientSecret }) {
  const post = (path, parameters, headers) =>
    postForm(site, path, { client_id: clientId, client_secret: clientSecret, ...parameters }, headers);
  const client = {
    id: clientId,
    secret: clientSecret,
    post,
    at: (other) => actAs(other, { clientId, clientSecret }),

    /** Where the authorization endpoint sends the browser. */
    async authorize(parameters = {}, browser = site.browser()) {
      const pkce = { code_challenge: await sha256(VERIFIER), code_challenge_method: "S256" };
      const defaults = {
        client_id: clientId,
        redirect_uri: REDIRECT_URI,
        response_type: "code",
        state: "a b&c",
        ...pkce,
      };
      const access = { scope: "notes:read", resource: API };
      const reply = await browser.get(`/oauth/authorize?${encode({ ...defaults, ...access, ...parameters })}`);
      return new URL(reply.headers.get("Location"));
    },
    request: async (parameters, browser) => fragmentOf(await client.authorize(parameters, browser)).request,

    /** The query parameters that the client receives after this user has allowed or denied its request. */
    async answer(person, parameters, allow = true) {
      const request = await client.request(parameters, person);
      return queryOf((await ok(person.post("/oauth/consent", { request, allow }))).url);
    },
    redeem: (code, parameters) =>
      post("/oauth/token", {
        ...{ grant_type: "authorization_code", code, code_verifier: VERIFIER, redirect_uri: REDIRECT_URI },
        ...parameters,
      }),
    tokens: async (person, parameters) => ok(client.redeem((await client.answer(person, parameters)).code)),
    refresh: ({ refresh_token }, parameters) =>
      post("/oauth/token", { grant_type: "refresh_token", refresh_token, ...parameters }),
    poll: ({ device_code }) => post("/oauth/token", { grant_type: DEVICE_GRANT, device_code }),
  };
  return client;
}

export const queryOf = (url) => Object.fromEntries(new URL(url).searchParams);
export const fragmentOf = (url) => Object.fromEntries(new URLSearchParams(url.hash.slice(1)));

export async function addClient(site, details = {}) {
  return actAs(
    site,
    await ok(site.operator().post("/admin/clients", { name: "Notes", redirectUris: [REDIRECT_URI], ...details })),
  );
}

export async function registerClient(site, metadata = {}) {
  const body = { redirect_uris: [REDIRECT_URI], token_endpoint_auth_method: "none", ...metadata };
  const { json } = await site.browser().post("/oauth/register", body);
  return actAs(site, { clientId: json.client_id, clientSecret: json.client_secret });
}

export const AS_BACKEND = { headers: { Authorization: `Bearer ${SETTINGS.SERVICE_TOKEN}` } };

/** Verifies an access token or API key. Returns "valid", or the reason why it was rejected. */
export async function verifyToken(site, token, requirement = {}) {
  const body = { token: token.access_token ?? token.token ?? token, resource: API, ...requirement };
  const { json, outcome } = await site.browser().post("/verify/token", body);
  return json.valid ? "valid" : (json.reason ?? outcome);
}

export const makeKey = (person, details) => ok(person.post("/keys", { name: "CI", ...details }));
export const tokenIdOf = (token) => (token.access_token ?? token.token ?? token).split("_")[1];
