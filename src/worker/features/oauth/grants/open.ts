/** A grant begins at consent, with its code unspent. So whatever ends grants also ends pending codes. */
import { Refusal } from "../../../../protocol/refusal.ts";
import type { Call } from "../../../base/service.ts";
import { all, type Statement } from "../../../base/store/database.ts";
import { listSignins } from "../../../base/store/signins.ts";
import type { Signin } from "../../../core/signin/check.ts";
import { delegate } from "../../../core/signin/delegate.ts";
import { endSignins } from "../../../core/signin/revoke.ts";
import type { GrantData } from "../../../core/tokens/kinds.ts";
import type { Asked } from "../asked.ts";
import { type Client, hostOf, keepClient } from "../clients/store.ts";
import { type Consent, covers, widenConsent } from "../consents.ts";

const CODE_MS = 300_000;
const MOST_GRANTS = 100;

interface Opening extends Asked {
  tokenId: string;
  client: Client;
  /** As it was read when this was decided. */
  consent: Consent | undefined;
  code: GrantData["code"];
  writes?: Statement[];
}

export async function openGrant(c: Call, signin: Signin, opening: Opening): Promise<void> {
  const { tokenId, client, consent, code, scopes, resources } = opening;
  const { idleSeconds, maxSeconds } = c.settings.oauth;
  const surplus = await all(c.env.DB, listSignins(signin.user.uid, "grant", [], MOST_GRANTS - 1));
  if (surplus.length > 0) await endSignins(c, surplus);

  // A name that the client chose is no text for a mail.
  const reason = client.source === "operator" ? client.name : (hostOf(client) ?? client.id);
  // A device has no redirect URI, and the owner hears of each one.
  const isRoutine = code.redirectUri && (client.firstParty || covers(consent, opening));
  const lifetime = { idleMs: idleSeconds * 1000, endsAt: Date.now() + CODE_MS };
  await delegate(c, signin, {
    ...{ tokenId, name: client.name, scopes },
    data: { kind: "grant", clientId: client.id, scopes, resources, accesses: [], version: 0, code, ...lifetime },
    events: isRoutine ? [] : [{ type: "app_allowed", reason }],
    writes: [
      ...keepClient(client.id, lifetime.endsAt + maxSeconds * 1000),
      ...widenConsent(signin.user, client.id, consent, opening),
      ...(opening.writes ?? []),
    ],
  });
}

export function requestOver(): Refusal {
  return new Refusal("invalid_link", { reason: "requestOver" });
}
