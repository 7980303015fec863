import { issuerUrl, readBearerHeader } from "../../../protocol/oauth.ts";
import { checkBearer } from "../../core/sessions/check.ts";
import { requireBearer } from "../../http/guard.ts";
import { authenticateClient } from "./clients/authenticate.ts";
import { limitRequests, oauthEndpoint, oauthError, readForm } from "./endpoint.ts";
import { isRefreshTokenUsable } from "./grants/exchange.ts";
import { findPresentedToken } from "./grants/find.ts";

export const introspect = oauthEndpoint({
  method: "POST",
  path: "/oauth/introspect",
  summary: "Introspect a token (RFC 7662 §2). A client sees only its own tokens. SERVICE_TOKEN sees any access token.",
  async handle(c) {
    const form = await readForm(c);
    const presented = await findPresentedToken(c, form.require("token"), ["access", "refresh"]);
    const isBackend = readBearerHeader(c.request) !== undefined;
    if (isBackend) {
      const error = oauthError("invalid_client", "The bearer token is not SERVICE_TOKEN.");
      await requireBearer(c, c.settings.serviceToken, "SERVICE_TOKEN").catch(() => Promise.reject(error));
    } else if (!presented) {
      await limitRequests(c);
    }
    const client = isBackend ? undefined : await authenticateClient(c, form);
    // §2.2: a token that the caller may not see is reported as inactive. That includes refresh tokens for a resource
    // server, which is never sent one.
    const inactive = { status: 200, json: { active: false } };
    if (!presented) return inactive;
    const isVisible = client ? presented.grant.clientId === client.id : presented.kind === "access";
    if (!isVisible) return inactive;

    const { grant, kind, digest } = presented;
    // A rotated token is reported as active until its grace period ends. Otherwise an attacker could see when to use it
    // without being detected.
    if (kind === "refresh" && !isRefreshTokenUsable(presented)) return inactive;
    const checked = await checkBearer(c, presented.tokenId, kind === "access" ? digest : null);
    if (typeof checked === "string") return inactive;
    const { access } = checked;
    const json: Record<string, unknown> = {
      active: true,
      iss: issuerUrl(c.settings.publicUrl),
      sub: grant.uid,
      client_id: grant.clientId,
      scope: (access ?? grant).scopes.join(" "),
      exp: Math.floor((access?.until ?? grant.endsAt) / 1000),
    };
    if (access) {
      json.token_type = "Bearer";
      json.iat = Math.floor(access.issuedAt / 1000);
      if (access.resources.length > 0) {
        json.aud = access.resources.filter((resource) => c.settings.oauth.resources.includes(resource));
      }
    }
    return { status: 200, json };
  },
});
