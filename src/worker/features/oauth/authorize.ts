/**
 * The authorization endpoint. A browser navigation does not carry the session key, so this endpoint cannot approve
 * anything. It validates the request, stores it and redirects to the consent page.
 */
import { decodeJwt } from "jose";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import type { RequestContext } from "../../base/service.ts";
import { sessionCookiesOf } from "../../core/sessions/cookie.ts";
import { createToken } from "../../core/tokens/stubs.ts";
import type { Reply } from "../../http/reply.ts";
import { authorizationResponseUrl, mayRedirectWithoutClick } from "./authorization-response.ts";
import { discoverClient } from "./clients/metadata-document.ts";
import { matchesRegisteredUri } from "./clients/redirect-uri.ts";
import type { Client } from "./clients/store.ts";
import { type Form, limitRequests, oauthEndpoint, oauthError, readForm, redirectTo, toOAuthError } from "./endpoint.ts";
import { readRequestedAccess } from "./requested-access.ts";
import type { AuthorizationData } from "./token-kinds.ts";

/** Long enough for a new user to sign up and wait for the verification email. */
const REQUEST_LIFETIME_MS = 3_600_000;
const PROMPTS = ["none", "login", "consent", "select_account"];

const endpoint = {
  path: "/oauth/authorize",
  summary:
    "Start the authorization code flow and redirect to the consent page (OAuth 2.1 §4.1.1, OpenID Core §3.1.2.1).",
  isNavigation: true,
  // RFC 6749 §4.1.2.1: until the client and its redirect URI are validated, errors are shown to the user and are not
  // sent to that URI.
  handle: (c: RequestContext) => authorize(c).catch((cause) => redirectToErrorPage(c, toOAuthError(c, cause))),
};
export const authorizeByGet = oauthEndpoint({ method: "GET", ...endpoint });
export const authorizeByPost = oauthEndpoint({ method: "POST", ...endpoint });

async function authorize(c: RequestContext): Promise<Reply> {
  await limitRequests(c);
  const form = await readForm(c);
  const client = await discoverClient(c, form.require("client_id"));
  if (!client) throw oauthError("invalid_client", "The client is unknown.");
  const [firstUri, secondUri] = client.redirectUris;
  const defaultUri = secondUri ? undefined : firstUri;
  const redirectUri = form.get("redirect_uri") ?? defaultUri;
  if (!redirectUri || !matchesRegisteredUri(redirectUri, client.redirectUris)) {
    throw oauthError("invalid_redirect_uri", "The redirect_uri is not one that the client has registered.");
  }
  // The hosted pages trust a navigation from their own origin, and a redirect from the consent page would be one.
  if (new URL(redirectUri).href.startsWith(`${c.settings.publicUrl}${PAGES_PATH}/`)) {
    throw oauthError("invalid_redirect_uri", "The redirect_uri is one of this provider's own pages.");
  }

  const base = { kind: "authorization", clientId: client.id, redirectUri, state: form.get("state") } as const;
  const mayRedirect = mayRedirectWithoutClick(client, redirectUri);
  let request: AuthorizationData;
  try {
    request = { ...base, ...readRequest(c, form, client) };
  } catch (cause) {
    const { error, description } = toOAuthError(c, cause);
    if (mayRedirect) return redirectTo(authorizationResponseUrl(c, base, { error, description }));
    request = { ...base, scopes: [], resources: [], prompt: [], refusal: { error, description } };
  }
  // A cross-site POST does not carry the cookie, so after a POST only the consent page can tell whether the user is
  // signed in.
  if (
    mayRedirect &&
    request.prompt.includes("none") &&
    c.request.method === "GET" &&
    sessionCookiesOf(c).length === 0
  ) {
    return redirectTo(authorizationResponseUrl(c, request, { error: "login_required" }));
  }
  const { id, key } = await createToken(c.env.AUTH_TOKENS, request, Date.now() + REQUEST_LIFETIME_MS);
  return redirectTo(`${c.settings.publicUrl}${PAGES_PATH}/consent#request=${id}.${key}`);
}

function redirectToErrorPage(
  { settings }: RequestContext,
  { error, description }: { error: string; description: string },
): Reply {
  return redirectTo(`${settings.publicUrl}${PAGES_PATH}/consent#${new URLSearchParams({ error, description })}`);
}

function readRequest(
  c: RequestContext,
  form: Form,
  client: Client,
): Omit<AuthorizationData, "kind" | "clientId" | "redirectUri"> {
  // OpenID Core §6.1 and §6.2.
  if (form.get("request"))
    throw oauthError("request_not_supported", "Request objects are not supported. Send plain parameters.");
  if (form.get("request_uri"))
    throw oauthError("request_uri_not_supported", "Request objects are not supported. Send plain parameters.");
  if (form.require("response_type").trim() !== "code")
    throw oauthError("unsupported_response_type", "response_type must be code.");
  if ((form.get("response_mode") ?? "query") !== "query") {
    throw oauthError("invalid_request", "response_mode must be query.");
  }

  const requested = readRequestedAccess(c, form);
  const nonce = requested.scopes.includes("openid") ? form.get("nonce") : undefined;
  const challenge = form.get("code_challenge");
  // RFC 9700 §2.1.1: only a confidential OpenID client may use a nonce instead of PKCE.
  if (!challenge && !(nonce && client.secretDigest)) throw oauthError("invalid_request", "code_challenge is missing.");
  if (challenge && (form.get("code_challenge_method") !== "S256" || !/^[\w-]{43}$/.test(challenge))) {
    throw oauthError("invalid_request", "code_challenge must be a SHA-256 digest, with code_challenge_method=S256.");
  }

  // OpenID Core §3.1.2.1.
  const prompt = splitOnSpaces(form.get("prompt")).filter((each) => PROMPTS.includes(each));
  if (prompt.includes("none") && prompt.length > 1)
    throw oauthError("invalid_request", "prompt=none cannot be combined with other values.");
  const maxAge = prompt.includes("login") ? "0" : form.get("max_age");
  if (maxAge && !/^\d{1,10}$/.test(maxAge)) throw oauthError("invalid_request", "max_age must be a number of seconds.");
  const signedInSince = maxAge ? Date.now() - Number(maxAge) * 1000 : undefined;
  const loginHint = form.get("login_hint")?.slice(0, 254);
  return { ...requested, nonce, challenge, prompt, signedInSince, loginHint, expected: readExpectedUser(form) };
}

/** The hint only restricts which user may approve the request, so its signature and expiry need no check. */
function readExpectedUser(form: Form): AuthorizationData["expected"] {
  const hint = form.get("id_token_hint");
  try {
    return hint ? { uid: `${decodeJwt(hint).sub}`, since: Date.now() } : undefined;
  } catch {
    throw oauthError("invalid_request", "id_token_hint is not an ID token.");
  }
}
