/** OpenID RP-Initiated Logout. It only leads to the page that asks, since any site can cause a navigation. */
import { compactVerify, createLocalJWKSet, decodeJwt } from "jose";
import { API_PATH, PAGES_PATH } from "../../../protocol/names.ts";
import { issuerUrl } from "../../../protocol/oauth.ts";
import type { RequestContext } from "../../base/service.ts";
import type { Reply } from "../../http/reply.ts";
import { isAmong } from "./clients/redirect-uri.ts";
import { findClient } from "./clients/store.ts";
import { type Form, limitCalls, readForm, redirectTo, rfcRoute, withQuery } from "./rfc.ts";
import { publicKeys } from "./signing-keys.ts";

const RETURN_PATH = "/oauth/logout/return";

const described = {
  path: "/oauth/logout",
  summary: "Lead to the sign-out page, and from there back to the client (RP-Initiated Logout §2).",
  isNavigation: true,
  handle: logout,
};
export const logoutByGet = rfcRoute({ method: "GET", ...described });
export const logoutByPost = rfcRoute({ method: "POST", ...described });

async function logout(c: RequestContext): Promise<Reply> {
  await limitCalls(c);
  const form = await readForm(c);
  const [clientId, uri] = [await clientIdIn(c, form), form.get("post_logout_redirect_uri")];
  const back = { client_id: clientId, uri, state: form.get("state") };
  const next = (await mayReturn(c, clientId, uri))
    ? withQuery(c.settings.publicUrl + API_PATH + RETURN_PATH, back)
    : undefined;
  return redirectTo(withQuery(`${c.settings.publicUrl}${PAGES_PATH}/sign-out`, { next }));
}

export const returnFromLogout = rfcRoute({
  method: "GET",
  path: RETURN_PATH,
  summary: "Lead from the sign-out page to the client (RP-Initiated Logout §3).",
  isNavigation: true,
  async handle(c) {
    await limitCalls(c);
    const form = await readForm(c);
    const uri = form.get("uri");
    const isGood = uri && (await mayReturn(c, form.get("client_id"), uri));
    return redirectTo(
      isGood ? withQuery(uri, { state: form.get("state") }) : `${c.settings.publicUrl}${PAGES_PATH}/login`,
    );
  },
});

/** §2: a hint must be ours, and that client's, but may have expired. §4: if it is not, nobody is sent back. */
async function clientIdIn(c: RequestContext, form: Form): Promise<string | undefined> {
  const [hint, named] = [form.get("id_token_hint"), form.get("client_id")];
  if (!hint) return named;
  const keys = createLocalJWKSet({ keys: await publicKeys(c) });
  const { iss, aud } = await compactVerify(hint, keys, { algorithms: ["RS256"] }).then(
    () => decodeJwt(hint),
    () => ({ iss: undefined, aud: undefined }),
  );
  return iss === issuerUrl(c.settings.publicUrl) && typeof aud === "string" && (named ?? aud) === aud ? aud : undefined;
}

/** Only the operator's clients: any other would have a redirect from this site to its own (RFC 9700 §4.11.2). */
async function mayReturn(c: RequestContext, clientId: string | undefined, uri: string | undefined): Promise<boolean> {
  const client = clientId && uri ? await findClient(c, clientId) : undefined;
  if (!uri || client?.source !== "operator") return false;
  return isAmong(uri, client.postLogoutRedirectUris.length > 0 ? client.postLogoutRedirectUris : client.redirectUris);
}
