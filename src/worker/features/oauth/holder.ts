/** What the holder of a token can ask about it. */
import { readBearerHeader } from "../../../protocol/bearer-header.ts";
import { issuerUrl } from "../../../protocol/oauth.ts";
import type { RequestContext } from "../../base/service.ts";
import { checkBearer } from "../../core/sessions/check.ts";
import { revokeTokens } from "../../core/sessions/revoke.ts";
import { requireBearer } from "../../http/guard.ts";
import type { Reply } from "../../http/reply.ts";
import { checkBearerText } from "../bearer/check.ts";
import { authenticateClient } from "./clients/authenticate.ts";
import { isUsable } from "./grants/exchange.ts";
import { findGrantToken } from "./grants/find.ts";
import { claimsOf } from "./id-token.ts";
import { limitCalls, oauthError, readForm, rfcRoute } from "./rfc.ts";

const described = {
  path: "/oauth/userinfo",
  summary: "Give the claims that an access token's scopes allow (OpenID Core §5.3).",
  handle: userinfo,
};
export const userinfoByGet = rfcRoute({ method: "GET", ...described });
export const userinfoByPost = rfcRoute({ method: "POST", ...described });

async function userinfo(c: RequestContext): Promise<Reply> {
  // Never from the query, which is logged (RFC 9700 §4.3.2).
  const typed = readBearerHeader(c.request);
  if (!typed) return { status: 401, headers: [["WWW-Authenticate", "Bearer"]] };
  const checked = await checkBearerText(c, typed);
  if (typeof checked === "string" || checked.token.kind !== "grant") return challenge(401, "invalid_token");
  const { scopes, resources } = checked.access;
  if (resources.length > 0 && !scopes.includes("openid")) return challenge(403, "insufficient_scope");
  // Features' claims appear here and in no ID token, which would still show them after they have been revoked.
  const added = await Promise.all(c.features.map((feature) => feature.userinfoClaims?.(c, checked.user.uid, scopes)));
  return { status: 200, json: Object.assign(claimsOf(checked.user, scopes), ...added) };
}

/** RFC 6750 §3. */
function challenge(status: number, error: string): Reply {
  return { status, json: { error }, headers: [["WWW-Authenticate", `Bearer error="${error}"`]] };
}

export const revoke = rfcRoute({
  method: "POST",
  path: "/oauth/revoke",
  summary: "End the grant of an access token or a refresh token (RFC 7009 §2).",
  async handle(c) {
    const form = await readForm(c);
    const held = await findGrantToken(c, form.require("token"), ["access", "refresh"]);
    // No limit may keep a grant alive.
    if (!held) await limitCalls(c);
    const client = await authenticateClient(c, form);
    // §2.1 refuses another client's token, and §2.2 takes an unknown one as revoked.
    if (held && held.grant.clientId !== client.id) throw oauthError("invalid_grant", "It is another client's token.");
    if (held) await revokeTokens(c, [held.grant]);
    return { status: 200, json: {} };
  },
});

export const introspect = rfcRoute({
  method: "POST",
  path: "/oauth/introspect",
  summary: "Tell a client about its own token, or the bearer of SERVICE_TOKEN about any client's (RFC 7662 §2).",
  async handle(c) {
    const form = await readForm(c);
    const held = await findGrantToken(c, form.require("token"), ["access", "refresh"]);
    const isBackend = readBearerHeader(c.request) !== undefined;
    if (isBackend) {
      const refusal = oauthError("invalid_client", "The bearer token is not SERVICE_TOKEN.");
      await requireBearer(c, c.settings.serviceToken, "SERVICE_TOKEN").catch(() => Promise.reject(refusal));
    } else if (!held) await limitCalls(c);
    const client = isBackend ? undefined : await authenticateClient(c, form);
    // §2.2: a token that the caller may not know of looks like a dead one. A resource is never sent a refresh token.
    const inactive = { status: 200, json: { active: false } };
    if (!held || (client ? held.grant.clientId !== client.id : held.kind !== "access")) return inactive;

    const { grant, kind, digest } = held;
    // Active to the end of its grace, or a thief would learn from this when to use it unnoticed.
    if (kind === "refresh" && !isUsable(held)) return inactive;
    const checked = await checkBearer(c, held.tokenId, kind === "access" ? digest : null);
    if (typeof checked === "string") return inactive;
    const { access } = checked;
    const json = {
      active: true,
      iss: issuerUrl(c.settings.publicUrl),
      sub: grant.uid,
      client_id: grant.clientId,
      scope: (access ?? grant).scopes.join(" "),
      exp: Math.floor((access?.until ?? grant.endsAt) / 1000),
      ...(access && { token_type: "Bearer", iat: Math.floor(access.issuedAt / 1000) }),
      ...(access?.resources.length && {
        aud: access.resources.filter((each) => c.settings.oauth.resources.includes(each)),
      }),
    };
    return { status: 200, json };
  },
});
