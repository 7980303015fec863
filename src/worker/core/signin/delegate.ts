/** A sign-in makes a grant or an API key. Both are tokens like itself, and end with the UserToken. */
import { v7 as uuidv7 } from "uuid";
import { reach } from "../../../protocol/refusal.ts";
import type { Actor } from "../../base/service.ts";
import { insertSignin } from "../../base/store/signins.ts";
import type { BearerData, GrantData, KeyData } from "../tokens/kinds.ts";
import { askObject, destroyToken } from "../tokens/stubs.ts";
import { type Change, changeUser } from "../users/change.ts";
import type { Signin } from "./check.ts";
import { hadTwoFactors } from "./factors.ts";

type Own<Data> = Omit<Data, "uid" | "userToken" | "handle" | "signedInAt" | "usedAt">;

interface Delegation extends Pick<Change, "events" | "writes"> {
  /** New. The caller has made the token's text from it. */
  tokenId: string;
  data: Own<GrantData> | Own<KeyData>;
  name: string;
  scopes: string[];
}

export async function delegate(c: Actor, { user, token }: Signin, delegation: Delegation): Promise<BearerData> {
  const { tokenId, data, name, scopes, events, writes = [] } = delegation;
  const usedAt = Date.now();
  const indexedUntil = usedAt + data.idleMs + c.settings.copySeconds * 1000;
  const origin = { uid: user.uid, userToken: user.userToken, signedInAt: token.signedInAt };
  const made = { ...data, ...origin, handle: uuidv7(), twoFactors: hadTwoFactors(token), usedAt, indexedUntil };
  // No key opens it: its secrets are in `data`.
  const record = { ...made, keyDigest: "", expiresAt: Math.min(usedAt + data.idleMs, data.endsAt) };
  await reach(() => askObject(c.env.AUTH_TOKENS, tokenId, (stub) => stub.create(record)));

  const times = { createdAt: usedAt, lastUsedAt: usedAt, expiresAt: Math.min(indexedUntil, data.endsAt) };
  const shown = { method: data.kind, remember: true, ip: c.ip, device: name, scope: scopes.join(" ") };
  const row = insertSignin({ ...made, ...times, ...shown, tokenId });
  try {
    await changeUser(c, user, { events, writes: [...writes, row], UNSAFE_tellsNoToken: true });
  } catch (error) {
    await Promise.allSettled([destroyToken(c.env.AUTH_TOKENS, tokenId)]);
    throw error;
  }
  return made;
}
