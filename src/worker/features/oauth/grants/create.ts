/** A grant is created at consent, before its code is used. So whatever revokes grants also revokes unused codes. */

import { ApiError } from "../../../../protocol/api-error.ts";
import type { RequestContext } from "../../../base/service.ts";
import { all, type Statement } from "../../../base/store/database.ts";
import type { ActiveSession } from "../../../core/sessions/check.ts";
import { revokeTokens } from "../../../core/sessions/revoke.ts";
import { issueBearerToken } from "../../bearer/issue.ts";
import { listBearerRows } from "../../bearer/store.ts";
import { type Client, displayHost, retainClient } from "../clients/store.ts";
import { type Consent, consentCovers, extendConsent, requiredConsent } from "../consent-store.ts";
import type { RequestedAccess } from "../requested-access.ts";
import type { GrantData } from "../token-kinds.ts";

const CODE_LIFETIME_MS = 300_000;
const MAX_GRANTS = 100;

interface NewGrant extends RequestedAccess {
  tokenId: string;
  client: Client;
  /** The existing consent, as it was read when the request was approved. */
  consent: Consent | undefined;
  code: GrantData["code"];
  writes?: Statement[];
}

export async function createGrant(c: RequestContext, session: ActiveSession, newGrant: NewGrant): Promise<void> {
  const { tokenId, client, consent, code, scopes, resources } = newGrant;
  const { idleSeconds, maxSeconds } = c.settings.oauth;
  await enforceGrantLimit(c, session.user.uid);

  const approved = requiredConsent(client, newGrant, code.redirectUri);
  // `reason` appears in an email, so it must not be a name that the client chose itself.
  const reason = client.source === "operator" ? client.name : (displayHost(client, approved.destinations) ?? client.id);
  // The device flow has no redirect URI. The user is notified of every device.
  const skipsNotification = code.redirectUri && (client.firstParty || consentCovers(consent, approved));
  const lifetime = { idleMs: idleSeconds * 1000, endsAt: Date.now() + CODE_LIFETIME_MS };
  await issueBearerToken<GrantData>(c, session, {
    tokenId,
    name: client.name,
    scopes,
    data: { kind: "grant", clientId: client.id, scopes, resources, accesses: [], version: 0, code, ...lifetime },
    events: skipsNotification ? [] : [{ type: "app_allowed", reason }],
    writes: [
      ...retainClient(client.id, lifetime.endsAt + maxSeconds * 1000),
      ...extendConsent(session.user, client.id, consent, approved),
      ...(newGrant.writes ?? []),
    ],
  });
}

/**
 * At the limit, revokes the least recently used grant of the client that has the most. That way one client cannot push
 * out another's grants.
 */
async function enforceGrantLimit(c: RequestContext, uid: string): Promise<void> {
  const grants = await all(c.env.DB, listBearerRows(uid, "grant"));
  if (grants.length < MAX_GRANTS) return;
  const countGrants = (id: string | null | undefined): number =>
    grants.filter(({ clientId }) => clientId === id).length;
  await revokeTokens(
    c,
    grants.toSorted((a, b) => countGrants(a.clientId) - countGrants(b.clientId)).slice(MAX_GRANTS - 1),
  );
}

export function requestExpiredError(): ApiError {
  return new ApiError("invalid_link", { reason: "requestOver" });
}
