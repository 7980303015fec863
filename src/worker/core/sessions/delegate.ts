/** A sign-in makes a grant or an API key. Both are tokens like itself, and end with the UserToken. */
import { v7 as uuidv7 } from "uuid";
import { orUnavailable } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import { insertTokenRow } from "../../base/store/token-index.ts";
import type { BearerData, GrantData, KeyData } from "../tokens/kinds.ts";
import { callObject, destroyToken } from "../tokens/stubs.ts";
import { changeUser, type UserChange } from "../users/change.ts";
import type { ActiveSession } from "./check.ts";
import { hadTwoFactors } from "./factors.ts";

type Own<Data> = Omit<Data, "uid" | "userToken" | "handle" | "signedInAt" | "usedAt">;

interface Delegation extends Pick<UserChange, "events" | "writes"> {
  /** New. The caller has made the token's text from it. */
  tokenId: string;
  data: Own<GrantData> | Own<KeyData>;
  name: string;
  scopes: string[];
}

export async function issueBearerToken(
  c: Actor,
  { user, token }: ActiveSession,
  delegation: Delegation,
): Promise<BearerData> {
  const { tokenId, data, name, scopes, events, writes = [] } = delegation;
  const usedAt = Date.now();
  const indexedUntil = usedAt + data.idleMs + c.settings.storedCacheSeconds * 1000;
  const origin = { uid: user.uid, userToken: user.userToken, signedInAt: token.signedInAt };
  const made = { ...data, ...origin, handle: uuidv7(), twoFactors: hadTwoFactors(token), usedAt, indexedUntil };
  // No key opens it: its secrets are in `data`.
  const record = { ...made, keyDigest: "", expiresAt: Math.min(usedAt + data.idleMs, data.endsAt) };
  await orUnavailable(() => callObject(c.env.AUTH_TOKENS, tokenId, (stub) => stub.create(record)));

  const times = { createdAt: usedAt, lastUsedAt: usedAt, expiresAt: Math.min(indexedUntil, data.endsAt) };
  const shown = { method: data.kind, remember: true, ip: c.ip, device: name, scope: scopes.join(" ") };
  const row = insertTokenRow({ ...made, ...times, ...shown, tokenId });
  try {
    await changeUser(c, user, { events, writes: [...writes, row], UNSAFE_skipInvalidation: true });
  } catch (error) {
    await Promise.allSettled([destroyToken(c.env.AUTH_TOKENS, tokenId)]);
    throw error;
  }
  return made;
}
