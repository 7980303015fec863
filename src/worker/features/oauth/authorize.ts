/** A navigation has no key, so this decides nothing. It checks the request, stores it and leads to the consent page. */
import { decodeJwt } from "jose";
import { PAGES_PATH } from "../../../protocol/names.ts";
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import type { RequestContext } from "../../base/service.ts";
import { sessionCookiesOf } from "../../core/sessions/cookie.ts";
import { createToken } from "../../core/tokens/stubs.ts";
import type { Reply } from "../../http/reply.ts";
import { answerUrl, needsNoClick } from "./answer.ts";
import { readAsked } from "./asked.ts";
import { discoverClient } from "./clients/document.ts";
import { isAmong } from "./clients/redirect-uri.ts";
import type { Client } from "./clients/store.ts";
import { describeError, type Form, limitCalls, oauthError, readForm, redirectTo, rfcRoute } from "./rfc.ts";
import type { AuthorizationData } from "./token-kinds.ts";

/** Long enough to register and to wait for the mail. */
const REQUEST_MS = 3_600_000;
const PROMPTS = ["none", "login", "consent", "select_account"];

const described = {
  path: "/oauth/authorize",
  summary: "Begin the code flow, and lead to the consent page (OAuth 2.1 §4.1.1, OpenID Core §3.1.2.1).",
  isNavigation: true,
  // RFC 6749 §4.1.2.1: until client and URI are known to be good, a fault is shown and nobody is sent there.
  handle: (c: RequestContext) => authorize(c).catch((cause) => toPage(c, describeError(c, cause))),
};
export const authorizeByGet = rfcRoute({ method: "GET", ...described });
export const authorizeByPost = rfcRoute({ method: "POST", ...described });

async function authorize(c: RequestContext): Promise<Reply> {
  await limitCalls(c);
  const form = await readForm(c);
  const client = await discoverClient(c, form.require("client_id"));
  if (!client) throw oauthError("invalid_client", "The client is unknown.");
  const [only, another] = client.redirectUris;
  const redirectUri = form.get("redirect_uri") ?? (another ? undefined : only);
  if (!redirectUri || !isAmong(redirectUri, client.redirectUris)) {
    throw oauthError("invalid_redirect_uri", "The redirect_uri is not one that the client has registered.");
  }
  // Our pages trust a navigation that comes from their own origin, as the one from the consent page would.
  if (new URL(redirectUri).href.startsWith(`${c.settings.publicUrl}${PAGES_PATH}/`)) {
    throw oauthError("invalid_redirect_uri", "The redirect_uri is one of this provider's own pages.");
  }

  const base = { kind: "authorization", clientId: client.id, redirectUri, state: form.get("state") } as const;
  const mayLeave = needsNoClick(client, redirectUri);
  let request: AuthorizationData;
  try {
    request = { ...base, ...readRequest(c, form, client) };
  } catch (cause) {
    const { error, description } = describeError(c, cause);
    if (mayLeave) return redirectTo(answerUrl(c, base, { error, description }));
    request = { ...base, scopes: [], resources: [], prompt: [], refusal: { error, description } };
  }
  // Another site's POST comes without the cookie, so there only the page can tell.
  if (mayLeave && request.prompt.includes("none") && c.request.method === "GET" && sessionCookiesOf(c).length === 0) {
    return redirectTo(answerUrl(c, request, { error: "login_required" }));
  }
  const { id, key } = await createToken(c.env.AUTH_TOKENS, request, Date.now() + REQUEST_MS);
  return redirectTo(`${c.settings.publicUrl}${PAGES_PATH}/consent#request=${id}.${key}`);
}

function toPage({ settings }: RequestContext, { error, description }: { error: string; description: string }): Reply {
  return redirectTo(`${settings.publicUrl}${PAGES_PATH}/consent#${new URLSearchParams({ error, description })}`);
}

function readRequest(
  c: RequestContext,
  form: Form,
  client: Client,
): Omit<AuthorizationData, "kind" | "clientId" | "redirectUri"> {
  // OpenID Core §6.1 and §6.2.
  if (form.get("request")) throw oauthError("request_not_supported", "Send the parameters themselves.");
  if (form.get("request_uri")) throw oauthError("request_uri_not_supported", "Send the parameters themselves.");
  if (form.require("response_type").trim() !== "code") throw oauthError("unsupported_response_type", "Ask for code.");
  if ((form.get("response_mode") ?? "query") !== "query")
    throw oauthError("invalid_request", "response_mode must be query.");

  const asked = readAsked(c, form);
  const nonce = asked.scopes.includes("openid") ? form.get("nonce") : undefined;
  const challenge = form.get("code_challenge");
  // RFC 9700 §2.1.1: only a confidential OpenID client may rely on its nonce.
  if (!challenge && !(nonce && client.secretDigest)) throw oauthError("invalid_request", "code_challenge is missing.");
  if (challenge && (form.get("code_challenge_method") !== "S256" || !/^[\w-]{43}$/.test(challenge))) {
    throw oauthError("invalid_request", "code_challenge must be made with the code_challenge_method S256.");
  }

  // OpenID Core §3.1.2.1.
  const prompt = splitOnSpaces(form.get("prompt")).filter((each) => PROMPTS.includes(each));
  if (prompt.includes("none") && prompt.length > 1) throw oauthError("invalid_request", "prompt=none stands alone.");
  const maxAge = prompt.includes("login") ? "0" : form.get("max_age");
  if (maxAge && !/^\d{1,10}$/.test(maxAge)) throw oauthError("invalid_request", "max_age must be a number of seconds.");
  const signedInSince = maxAge ? Date.now() - Number(maxAge) * 1000 : undefined;
  const hints = { loginHint: form.get("login_hint")?.slice(0, 254), expected: readExpected(form) };
  return { ...asked, nonce, challenge, prompt, signedInSince, ...hints };
}

/** The hint only narrows who may answer, so its signature and its age do not matter. */
function readExpected(form: Form): AuthorizationData["expected"] {
  const hint = form.get("id_token_hint");
  try {
    return hint ? { uid: `${decodeJwt(hint).sub}`, since: Date.now() } : undefined;
  } catch {
    throw oauthError("invalid_request", "id_token_hint is not an ID token.");
  }
}
