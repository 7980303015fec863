/** A grant begins at consent, with its code unspent. So whatever ends grants also ends pending codes. */

import { ApiError } from "../../../../protocol/api-error.ts";
import type { RequestContext } from "../../../base/service.ts";
import { all, type Statement } from "../../../base/store/database.ts";
import type { ActiveSession } from "../../../core/sessions/check.ts";
import { revokeTokens } from "../../../core/sessions/revoke.ts";
import { issueBearerToken } from "../../bearer/issue.ts";
import { listBearerRows } from "../../bearer/store.ts";
import type { Asked } from "../asked.ts";
import { type Client, hostOf, keepClient } from "../clients/store.ts";
import { type Consent, covers, toAllow, widenConsent } from "../consents.ts";
import type { GrantData } from "../token-kinds.ts";

const CODE_MS = 300_000;
const MAX_GRANTS = 100;

interface Opening extends Asked {
  tokenId: string;
  client: Client;
  /** As it was read when this was decided. */
  consent: Consent | undefined;
  code: GrantData["code"];
  writes?: Statement[];
}

export async function openGrant(c: RequestContext, signin: ActiveSession, opening: Opening): Promise<void> {
  const { tokenId, client, consent, code, scopes, resources } = opening;
  const { idleSeconds, maxSeconds } = c.settings.oauth;
  await makeRoom(c, signin.user.uid);

  const allowed = toAllow(client, opening, code.redirectUri);
  // A name that the client chose is no text for a mail.
  const reason = client.source === "operator" ? client.name : (hostOf(client, allowed.destinations) ?? client.id);
  // A device has no redirect URI, and the owner hears of each one.
  const isRoutine = code.redirectUri && (client.firstParty || covers(consent, allowed));
  const lifetime = { idleMs: idleSeconds * 1000, endsAt: Date.now() + CODE_MS };
  await issueBearerToken<GrantData>(c, signin, {
    ...{ tokenId, name: client.name, scopes },
    data: { kind: "grant", clientId: client.id, scopes, resources, accesses: [], version: 0, code, ...lifetime },
    events: isRoutine ? [] : [{ type: "app_allowed", reason }],
    writes: [
      ...keepClient(client.id, lifetime.endsAt + maxSeconds * 1000),
      ...widenConsent(signin.user, client.id, consent, allowed),
      ...(opening.writes ?? []),
    ],
  });
}

/** The client with the most grants loses its least recently used, so that none can push another's out. */
async function makeRoom(c: RequestContext, uid: string): Promise<void> {
  const grants = await all(c.env.DB, listBearerRows(uid, "grant"));
  if (grants.length < MAX_GRANTS) return;
  const countOf = (id: string | null | undefined): number => grants.filter(({ clientId }) => clientId === id).length;
  await revokeTokens(c, grants.toSorted((a, b) => countOf(a.clientId) - countOf(b.clientId)).slice(MAX_GRANTS - 1));
}

export function requestOver(): ApiError {
  return new ApiError("invalid_link", { reason: "requestOver" });
}
