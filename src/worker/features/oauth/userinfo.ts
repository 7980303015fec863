import { readBearerHeader } from "../../../protocol/oauth.ts";
import type { RequestContext } from "../../base/service.ts";
import type { Reply } from "../../http/reply.ts";
import { checkBearerText } from "../bearer/check.ts";
import { oauthEndpoint } from "./endpoint.ts";
import { userClaims } from "./id-token.ts";

const endpoint = {
  path: "/oauth/userinfo",
  summary: "Return the claims that an access token's scopes allow (OpenID Core §5.3).",
  handle: userinfo,
};
export const userinfoByGet = oauthEndpoint({ method: "GET", ...endpoint });
export const userinfoByPost = oauthEndpoint({ method: "POST", ...endpoint });

async function userinfo(c: RequestContext): Promise<Reply> {
  // The token is never read from the query string, because URLs are logged (RFC 9700 §4.3.2).
  const input = readBearerHeader(c.request);
  if (!input) return { status: 401, headers: [["WWW-Authenticate", "Bearer"]] };
  const checked = await checkBearerText(c, input);
  if (typeof checked === "string" || checked.token.kind !== "grant") return bearerChallenge(401, "invalid_token");
  const { scopes, resources } = checked.access;
  if (resources.length > 0 && !scopes.includes("openid")) return bearerChallenge(403, "insufficient_scope");
  // Claims from other features appear only here. An ID token would still show them after they were revoked.
  const featureClaims = await Promise.all(
    c.features.map((feature) => feature.userinfoClaims?.(c, checked.user.uid, scopes)),
  );
  return { status: 200, json: Object.assign(userClaims(checked.user, scopes), ...featureClaims) };
}

/** RFC 6750 §3. */
function bearerChallenge(status: number, error: string): Reply {
  return { status, json: { error }, headers: [["WWW-Authenticate", `Bearer error="${error}"`]] };
}
