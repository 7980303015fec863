/**
 * OpenID RP-Initiated Logout. Any site can cause a navigation, so this endpoint does not sign the user out. It
 * redirects to a page that asks for confirmation.
 */
import { compactVerify, createLocalJWKSet, decodeJwt } from "jose";
import { API_PATH, PAGES_PATH } from "../../../protocol/names.ts";
import { issuerUrl } from "../../../protocol/oauth.ts";
import type { RequestContext } from "../../base/service.ts";
import type { Reply } from "../../http/reply.ts";
import { matchesRegisteredUri } from "./clients/redirect-uri.ts";
import { findClient } from "./clients/store.ts";
import { type Form, limitRequests, oauthEndpoint, readForm, redirectTo, withQuery } from "./endpoint.ts";
import { publicKeys } from "./signing-keys.ts";

const RETURN_PATH = "/oauth/logout/return";

const endpoint = {
  path: "/oauth/logout",
  summary: "Redirect to the sign-out page, which then returns to the client (RP-Initiated Logout §2).",
  isNavigation: true,
  handle: logout,
};
export const logoutByGet = oauthEndpoint({ method: "GET", ...endpoint });
export const logoutByPost = oauthEndpoint({ method: "POST", ...endpoint });

async function logout(c: RequestContext): Promise<Reply> {
  await limitRequests(c);
  const form = await readForm(c);
  const clientId = await readClientId(c, form);
  const uri = form.get("post_logout_redirect_uri");
  const returnParameters = { client_id: clientId, uri, state: form.get("state") };
  const next = (await mayRedirectToClient(c, clientId, uri))
    ? withQuery(c.settings.publicUrl + API_PATH + RETURN_PATH, returnParameters)
    : undefined;
  return redirectTo(withQuery(`${c.settings.publicUrl}${PAGES_PATH}/sign-out`, { next }));
}

export const returnFromLogout = oauthEndpoint({
  method: "GET",
  path: RETURN_PATH,
  summary: "Redirect from the sign-out page to the client (RP-Initiated Logout §3).",
  isNavigation: true,
  async handle(c) {
    await limitRequests(c);
    const form = await readForm(c);
    const uri = form.get("uri");
    const isAllowed = uri && (await mayRedirectToClient(c, form.get("client_id"), uri));
    return redirectTo(
      isAllowed ? withQuery(uri, { state: form.get("state") }) : `${c.settings.publicUrl}${PAGES_PATH}/login`,
    );
  },
});

/**
 * §2: `id_token_hint` must have been issued by this provider to that client, but may have expired. §4: if the hint is
 * invalid, the user is not redirected to the client.
 */
async function readClientId(c: RequestContext, form: Form): Promise<string | undefined> {
  const hint = form.get("id_token_hint");
  const clientId = form.get("client_id");
  if (!hint) return clientId;
  const keys = createLocalJWKSet({ keys: await publicKeys(c) });
  const { iss, aud } = await compactVerify(hint, keys, { algorithms: ["RS256"] }).then(
    () => decodeJwt(hint),
    () => ({ iss: undefined, aud: undefined }),
  );
  if (iss !== issuerUrl(c.settings.publicUrl) || typeof aud !== "string") return undefined;
  return clientId === undefined || clientId === aud ? aud : undefined;
}

/**
 * Only the operator's clients are redirected to. Self-registered clients would make this site an open redirector (RFC
 * 9700 §4.11.2).
 */
async function mayRedirectToClient(
  c: RequestContext,
  clientId: string | undefined,
  uri: string | undefined,
): Promise<boolean> {
  const client = clientId && uri ? await findClient(c, clientId) : undefined;
  if (!uri || client?.source !== "operator") return false;
  return matchesRegisteredUri(
    uri,
    client.postLogoutRedirectUris.length > 0 ? client.postLogoutRedirectUris : client.redirectUris,
  );
}
