import { ApiError, onConflict, orUnavailable } from "../../../protocol/api-error.ts";
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import { sameDigest, sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { extendTokenRow } from "../../base/store/token-index.ts";
import { limitWrites } from "../../core/limits/limits.ts";
import { checkBearer } from "../../core/sessions/check.ts";
import { revokeToken } from "../../core/sessions/revoke.ts";
import { stubFor } from "../../core/tokens/stubs.ts";
import { authenticateClient } from "./clients/authenticate.ts";
import { DEVICE_GRANT } from "./clients/metadata.ts";
import type { Client } from "./clients/store.ts";
import { pollDevice, slowDownError } from "./device-store.ts";
import { type Form, limitRequests, oauthEndpoint, oauthError, readForm } from "./endpoint.ts";
import { redeemCode, rotateRefreshToken } from "./grants/exchange.ts";
import { findPresentedToken, loadPresentedToken, type PresentedToken } from "./grants/find.ts";
import { signIdToken } from "./id-token.ts";
import { type RequestedAccess, readResources } from "./requested-access.ts";
import type { GrantChanges, GrantData } from "./token-kinds.ts";

export const token = oauthEndpoint({
  method: "POST",
  path: "/oauth/token",
  summary:
    "Exchange an authorization code, a refresh token or a device code for tokens (OAuth 2.1 §3.2, RFC 8628 §3.4).",
  async handle(c) {
    const form = await readForm(c);
    const grantType = form.require("grant_type");
    let presented = await findCodeOrRefreshToken(c, form, grantType);
    if (grantType === DEVICE_GRANT) {
      // RFC 8628 §3.5: a device stops polling at any error other than `slow_down` and `authorization_pending`.
      await limitRequests(c, "polls").catch(() => Promise.reject(slowDownError()));
    } else if (!presented) {
      // A client's server makes the calls for all of its users, so only calls without a known code or token count
      // against the IP address.
      await limitRequests(c);
    }
    const client = await authenticateClient(c, form);
    if (grantType === DEVICE_GRANT) presented = await pollDevice(c, client, form.require("device_code"));
    if (presented?.grant.clientId !== client.id) throw invalidGrantError();
    if (grantType === "authorization_code") await verifyCodeBinding(presented.grant.code, form);
    return { status: 200, json: await issueTokens(c, client, presented, readNarrowedAccess(form, presented)) };
  },
});

/** A device code is not looked up here, because that needs the authenticated client. */
async function findCodeOrRefreshToken(
  c: RequestContext,
  form: Form,
  grantType: string,
): Promise<PresentedToken | undefined> {
  if (grantType === "authorization_code") return findPresentedToken(c, form.require("code"), ["code"]);
  if (grantType === "refresh_token") return findPresentedToken(c, form.require("refresh_token"), ["refresh"]);
  if (grantType === DEVICE_GRANT) return undefined;
  throw oauthError("unsupported_grant_type", "This grant_type is not in grant_types_supported.");
}

function invalidGrantError(): ApiError {
  return oauthError("invalid_grant", "The code or token is unknown, expired, already used or revoked.");
}

/**
 * Checks PKCE and the redirect URI (OAuth 2.1 §4.1.3). A verifier for a request that had no challenge indicates a
 * downgrade attack (RFC 9700 §4.8.2).
 */
async function verifyCodeBinding({ challenge, redirectUri }: GrantData["code"], form: Form): Promise<void> {
  const verifier = form.get("code_verifier");
  const isVerifierValid = challenge ? !!verifier && sameDigest(challenge, await sha256(verifier)) : !verifier;
  if (!isVerifierValid) {
    throw oauthError("invalid_grant", "The code_verifier does not match the code_challenge.");
  }
  const sentUri = form.get("redirect_uri");
  // Only a client that uses PKCE may omit the redirect URI.
  const isUriValid = sentUri ? sentUri === redirectUri : !!challenge;
  if (!redirectUri || !isUriValid) {
    throw oauthError("invalid_grant", "The redirect_uri does not match the authorization request.");
  }
}

/**
 * A client may request less than its grant allows (RFC 6749 §6, RFC 8707 §2.2). Scopes outside the grant are ignored,
 * because clients repeat scopes that the authorization endpoint ignored.
 */
function readNarrowedAccess(form: Form, { grant, kind }: PresentedToken): RequestedAccess {
  const resources = readResources(form, grant.resources);
  const requested = kind === "refresh" ? splitOnSpaces(form.get("scope")) : [];
  const scopes = requested.length > 0 ? grant.scopes.filter((scope) => requested.includes(scope)) : grant.scopes;
  if (scopes.length === 0 && grant.scopes.length > 0) {
    throw oauthError("invalid_scope", "None of the requested scopes was granted.");
  }
  return { scopes, resources: resources.length > 0 ? resources : grant.resources };
}

/**
 * Issues tokens from the grant as it was read. If a concurrent exchange is stored first, it reloads the grant and
 * retries.
 */
async function issueTokens(
  c: RequestContext,
  client: Client,
  initial: PresentedToken,
  requested: RequestedAccess,
): Promise<object> {
  const checked = await checkBearer(c, initial.tokenId, null);
  if (typeof checked === "string") throw invalidGrantError();
  let presented: PresentedToken | undefined = initial;
  for (let attempt = 0; attempt < 5; attempt++, presented = await loadPresentedToken(c, initial)) {
    if (!presented) throw invalidGrantError();
    const { grant, kind } = presented;
    const issued = await (kind === "code"
      ? redeemCode(c, client, presented, requested)
      : rotateRefreshToken(c, presented, requested));
    if (issued === "reused") {
      await revokeToken(c, grant, "grant_reused");
      throw invalidGrantError();
    }
    // The limit comes after the checks, so that only the token's holder can exhaust it and it cannot hide a replay.
    if (kind === "refresh" && attempt === 0) await limitWrites(c, `${grant.handle} refresh`);
    // Sign before storing, so that a failure to sign does not consume the code or refresh token.
    const nonce = kind === "code" ? grant.code.nonce : undefined;
    const idToken = requested.scopes.includes("openid")
      ? await signIdToken(c, checked.user, grant, requested, nonce)
      : undefined;
    if (issued.changes && !(await saveGrantChanges(c, presented, issued.changes))) continue;
    return {
      access_token: issued.accessToken,
      token_type: "Bearer",
      expires_in: Math.max(Math.round((issued.access.until - Date.now()) / 1000), 1),
      scope: requested.scopes.join(" "),
      refresh_token: issued.refreshToken,
      id_token: idToken,
    };
  }
  throw new ApiError("unavailable", { cause: "Concurrent exchanges of this grant kept conflicting" });
}

/** Returns false if the grant has changed since it was read. */
async function saveGrantChanges(
  { env }: RequestContext,
  { grant, tokenId }: PresentedToken,
  changes: GrantChanges,
): Promise<boolean> {
  if (changes.endsAt > grant.endsAt) {
    // Extend the index row first, because a token must never outlive its row.
    const until = Math.min(grant.indexedUntil ?? changes.endsAt, changes.endsAt);
    await commit(env.DB, extendTokenRow(grant.uid, tokenId, Date.now(), until)).catch(onConflict(invalidGrantError()));
  }
  return (
    (await orUnavailable(async () => stubFor(env.AUTH_TOKENS, tokenId)?.exchange(grant.version, changes))) === true
  );
}
