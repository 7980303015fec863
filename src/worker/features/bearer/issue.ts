import { v7 as uuidv7 } from "uuid";
import { orUnavailable } from "../../../protocol/api-error.ts";
import type { Actor } from "../../base/service.ts";
import type { ActiveSession } from "../../core/sessions/check.ts";
import { hadTwoFactors } from "../../core/sessions/factors.ts";
import type { BearerData } from "../../core/tokens/kinds.ts";
import { callObject, destroyToken } from "../../core/tokens/stubs.ts";
import type { UserChange } from "../../core/users/change.ts";
import { changeUser } from "../../core/users/change.ts";
import type { BearerLimits } from "./check.ts";
import type { BearerRow } from "./store.ts";
import { insertBearerRow } from "./store.ts";

/** The members of a bearer token that the feature chooses. The rest are copied from the session. */
export type BearerInput<Data extends BearerData> = Omit<Data, "uid" | "userToken" | "handle" | "signedInAt" | "usedAt">;

interface NewBearerToken<Data extends BearerData> extends Pick<UserChange, "events" | "writes"> {
  /** A new object id. The caller has already built the token's text from it. */
  tokenId: string;
  data: BearerInput<Data>;
  name: string;
  scopes: string[];
}

/** Creates a bearer token on behalf of a session. Like the session, it stops working when the UserToken changes. */
export async function issueBearerToken<Data extends BearerData>(
  c: Actor,
  { user, token: session }: ActiveSession,
  { tokenId, name, scopes, events, writes = [], ...input }: NewBearerToken<Data>,
): Promise<BearerData> {
  const data: BearerInput<BearerData> & BearerLimits = input.data;
  const now = Date.now();
  const indexedUntil = now + data.idleMs + c.settings.storedCacheSeconds * 1000;
  const token = {
    ...data,
    uid: user.uid,
    userToken: user.userToken,
    signedInAt: session.signedInAt,
    twoFactors: hadTwoFactors(session),
    handle: uuidv7(),
    usedAt: now,
    indexedUntil,
  };
  // A bearer token has no session key. The digests of its secrets are in `accesses`.
  const record = { ...token, keyDigest: "", expiresAt: Math.min(now + data.idleMs, data.endsAt) };
  await orUnavailable(() => callObject(c.env.AUTH_TOKENS, tokenId, (stub) => stub.create(record)));

  const row: BearerRow = {
    uid: user.uid,
    tokenId,
    handle: token.handle,
    name,
    scope: scopes.join(" "),
    clientId: data.clientId ?? null,
    orgId: data.orgId ?? null,
    createdAt: now,
    lastUsedAt: now,
    expiresAt: Math.min(indexedUntil, data.endsAt),
  };
  try {
    const insert = insertBearerRow(row, data.kind, c.ip);
    await changeUser(c, user, { events, writes: [...writes, insert], UNSAFE_skipInvalidation: true });
  } catch (error) {
    await Promise.allSettled([destroyToken(c.env.AUTH_TOKENS, tokenId)]);
    throw error;
  }
  return token;
}
