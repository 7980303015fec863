import { ApiError, onConflict, orUnavailable } from "../../../protocol/api-error.ts";
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import { sameDigest } from "../../base/crypto/compare.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import { commit } from "../../base/store/database.ts";
import { extendTokenRow } from "../../base/store/token-index.ts";
import { limitWrites } from "../../core/limits/limits.ts";
import { checkBearer } from "../../core/sessions/check.ts";
import { revokeToken } from "../../core/sessions/revoke.ts";
import { stubFor } from "../../core/tokens/stubs.ts";
import { type Asked, readResources } from "./asked.ts";
import { authenticateClient } from "./clients/authenticate.ts";
import { DEVICE_GRANT } from "./clients/describe.ts";
import type { Client } from "./clients/store.ts";
import { pollDevice, slowDown } from "./devices.ts";
import { redeem, rotate } from "./grants/exchange.ts";
import { findGrantToken, type GrantToken, loadGrantToken } from "./grants/find.ts";
import { signIdToken } from "./id-token.ts";
import { type Form, limitCalls, oauthError, readForm, rfcRoute } from "./rfc.ts";
import type { Exchange, GrantData } from "./token-kinds.ts";

export const token = rfcRoute({
  method: "POST",
  path: "/oauth/token",
  summary: "Exchange a code, a refresh token or a device code (OAuth 2.1 §3.2, RFC 8628 §3.4).",
  async handle(c) {
    const form = await readForm(c);
    const type = form.require("grant_type");
    let held: GrantToken | undefined;
    if (type === "authorization_code") held = await findGrantToken(c, form.require("code"), ["code"]);
    else if (type === "refresh_token") held = await findGrantToken(c, form.require("refresh_token"), ["refresh"]);
    else if (type !== DEVICE_GRANT) throw oauthError("unsupported_grant_type", "See grant_types_supported.");
    // RFC 8628 §3.5: a device gives up at any other error.
    if (type === DEVICE_GRANT) await limitCalls(c, "polls").catch(() => Promise.reject(slowDown()));
    // One server makes the calls of all its users, so only those that hold nothing are counted by network.
    else if (!held) await limitCalls(c);
    const client = await authenticateClient(c, form);
    if (type === DEVICE_GRANT) held = await pollDevice(c, client, form.require("device_code"));
    if (held?.grant.clientId !== client.id) throw noGrant();
    if (type === "authorization_code") await requireProof(held.grant.code, form);
    return { status: 200, json: await exchange(c, client, held, readNarrowing(form, held)) };
  },
});

function noGrant(): ApiError {
  return oauthError("invalid_grant", "It is unknown, has expired, was used or was revoked.");
}

/** OAuth 2.1 §4.1.3. A verifier where there was no challenge is a downgrade (RFC 9700 §4.8.2). */
async function requireProof({ challenge, redirectUri }: GrantData["code"], form: Form): Promise<void> {
  const verifier = form.get("code_verifier");
  if (challenge ? !verifier || !sameDigest(challenge, await sha256(verifier)) : verifier) {
    throw oauthError("invalid_grant", "The code_verifier does not fit the code_challenge.");
  }
  const named = form.get("redirect_uri");
  if (!redirectUri || (named ? named !== redirectUri : !challenge)) {
    throw oauthError("invalid_grant", "The redirect_uri is not that of the request.");
  }
}

/** A token may be for less than its grant (RFC 6749 §6, RFC 8707 §2.2). Clients repeat scopes that were dropped. */
function readNarrowing(form: Form, { grant, kind }: GrantToken): Asked {
  const [named, asked] = [
    readResources(form, grant.resources),
    kind === "refresh" ? splitOnSpaces(form.get("scope")) : [],
  ];
  const scopes = asked.length > 0 ? grant.scopes.filter((scope) => asked.includes(scope)) : grant.scopes;
  if (scopes.length === 0 && grant.scopes.length > 0) throw oauthError("invalid_scope", "None of these was granted.");
  return { scopes, resources: named.length > 0 ? named : grant.resources };
}

/** Decides on the grant as it was read. If another exchange is stored first, it reads and decides again. */
async function exchange(c: RequestContext, client: Client, first: GrantToken, asked: Asked): Promise<object> {
  const checked = await checkBearer(c, first.tokenId, null);
  if (typeof checked === "string") throw noGrant();
  let held: GrantToken | undefined = first;
  for (let tries = 0; tries < 5; tries++, held = await loadGrantToken(c, first)) {
    if (!held) throw noGrant();
    const { grant, kind } = held;
    const issue = await (kind === "code" ? redeem(c, client, held, asked) : rotate(c, held, asked));
    if (issue === "reused") {
      await revokeToken(c, grant, "grant_reused");
      throw noGrant();
    }
    // Only now, so that nobody but the token's holder can use the limit up, and no limit hides a reuse.
    if (kind === "refresh" && tries === 0) await limitWrites(c, `${grant.handle} refresh`);
    // Signed first, so that a failure here spends nothing.
    const nonce = kind === "code" ? grant.code.nonce : undefined;
    const idToken = asked.scopes.includes("openid")
      ? await signIdToken(c, checked.user, grant, asked, nonce)
      : undefined;
    if (issue.changes && !(await store(c, held, issue.changes))) continue;
    return {
      access_token: issue.accessToken,
      token_type: "Bearer",
      expires_in: Math.max(Math.round((issue.access.until - Date.now()) / 1000), 1),
      scope: asked.scopes.join(" "),
      refresh_token: issue.refreshToken,
      id_token: idToken,
    };
  }
  throw new ApiError("unavailable", { cause: "Other exchanges of a grant kept getting in first" });
}

async function store({ env }: RequestContext, { grant, tokenId }: GrantToken, changes: Exchange): Promise<boolean> {
  if (changes.endsAt > grant.endsAt) {
    // The row first: a token must never outlive it.
    const until = Math.min(grant.indexedUntil ?? changes.endsAt, changes.endsAt);
    await commit(env.DB, extendTokenRow(grant.uid, tokenId, Date.now(), until)).catch(onConflict(noGrant()));
  }
  return (
    (await orUnavailable(async () => stubFor(env.AUTH_TOKENS, tokenId)?.exchange(grant.version, changes))) === true
  );
}
