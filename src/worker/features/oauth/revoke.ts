import { revokeTokens } from "../../core/sessions/revoke.ts";
import { authenticateClient } from "./clients/authenticate.ts";
import { limitRequests, oauthEndpoint, oauthError, readForm } from "./endpoint.ts";
import { findPresentedToken } from "./grants/find.ts";

export const revoke = oauthEndpoint({
  method: "POST",
  path: "/oauth/revoke",
  summary: "Revoke the grant of an access token or a refresh token (RFC 7009 §2).",
  async handle(c) {
    const form = await readForm(c);
    const presented = await findPresentedToken(c, form.require("token"), ["access", "refresh"]);
    // Only unknown tokens are rate limited, so that the limit can never block a real revocation.
    if (!presented) await limitRequests(c);
    const client = await authenticateClient(c, form);
    // §2.1 rejects another client's token. §2.2 treats an unknown token as already revoked.
    if (presented && presented.grant.clientId !== client.id)
      throw oauthError("invalid_grant", "The token was issued to another client.");
    if (presented) await revokeTokens(c, [presented.grant]);
    return { status: 200, json: {} };
  },
});
