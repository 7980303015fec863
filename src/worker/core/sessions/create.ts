/** Stores a session: its token, its row in D1 and its cookie. Only start.ts calls this. */

import { v7 as uuidv7 } from "uuid";
import { ApiError, isApiError } from "../../../protocol/api-error.ts";
import type { SignedIn } from "../../../protocol/shapes.ts";
import type { RequestContext, Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { commit } from "../../base/store/database.ts";
import type { SessionRow, TokenHandle } from "../../base/store/token-index.ts";
import {
  deleteUnusedSessionRow,
  insertSessionRow,
  listPendingRevocations,
  listSessionRows,
} from "../../base/store/token-index.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { requireUnchanged } from "../../base/store/users.ts";
import type { SessionData } from "../tokens/kinds.ts";
import { createToken, destroyToken, withLatestUse } from "../tokens/stubs.ts";
import { checkWithoutKey } from "./check.ts";
import { sessionCookiesOf, setSessionCookie } from "./cookie.ts";
import { describeDevice } from "./device.ts";
import { hadTwoFactors, lacksSecondFactor } from "./factors.ts";
import { revokeTokens } from "./revoke.ts";
import { serializeSession } from "./verdict.ts";

/** How and when the user signed in. */
type SessionOrigin = Pick<SessionData, "method" | "remember" | "signedInAt" | "twoFactors">;
type NewSession = Required<SessionData> & { expiresAt: number };

interface SessionOptions {
  /** They commit together with the session's row. */
  writes?: Statement[];
  /** A session that is revoked in the same transaction. If it has been revoked already, no session is created. */
  replaces?: SessionData;
}

export async function createSession(
  request: RequestContext,
  user: UserRecord,
  origin: SessionOrigin,
  { writes = [], replaces }: SessionOptions,
): Promise<SignedIn> {
  // The session that made this request may be the one that has just been revoked, so it cannot be a precondition.
  const c = { ...request, authority: undefined };
  const previous = await findPreviousSessions(c, replaces);
  const token = newSession(c, user, origin);
  const { id, key } = await createToken(c.env.AUTH_TOKENS, token, token.expiresAt);
  const row = toRow(c, id, token);
  const statements = [requireUnchanged(user), ...writes, insertSessionRow(row)];
  try {
    let overLimit: TokenHandle[] = [];
    if (replaces) await revokeTokens(c, [replaces], statements);
    else overLimit = await commitAndFindSessionsOverLimit(c, row, statements, previous);
    await revokeOlderSessions(c, row, [...previous, ...overLimit]);
  } catch (error) {
    await Promise.allSettled([destroyToken(c.env.AUTH_TOKENS, id)]);
    // The credential was valid when it was read, but a reset, a suspension or a deletion has committed since.
    throw isApiError(error, "conflict") ? new ApiError("invalid_credentials", { reason: "challengeOver" }) : error;
  }
  await setSessionCookie(c, id, token.remember);
  const secondFactorMissing = lacksSecondFactor(c, { token }) || undefined;
  return { success: true, key, ...serializeSession({ user, token }), secondFactorMissing };
}

/** The session that this browser already has, if any. Its cookie is about to be overwritten, so it is revoked. */
async function findPreviousSessions(c: RequestContext, replaces: SessionData | undefined): Promise<TokenHandle[]> {
  const session = await checkWithoutKey(c, sessionCookiesOf(c));
  return typeof session === "string" || session.token.handle === replaces?.handle ? [] : [session.token];
}

function newSession({ settings }: Service, user: UserRecord, origin: SessionOrigin): NewSession {
  const { method, remember, signedInAt } = origin;
  const usedAt = Date.now();
  const idleMs = (remember ? settings.rememberIdleSeconds : settings.sessionIdleSeconds) * 1000;
  const endsAt = signedInAt + settings.sessionMaxSeconds * 1000;
  return {
    kind: "signin",
    uid: user.uid,
    userToken: user.userToken,
    handle: uuidv7(),
    method,
    remember,
    twoFactors: hadTwoFactors(origin),
    signedInAt,
    usedAt,
    idleMs,
    endsAt,
    // The row outlasts the token by one cache lifetime, so that use can extend the token that far without writing to D1.
    indexedUntil: usedAt + idleMs + settings.storedCacheSeconds * 1000,
    expiresAt: Math.min(usedAt + idleMs, endsAt),
  };
}

function toRow(c: RequestContext, tokenId: string, token: NewSession): SessionRow {
  const expiresAt = Math.min(token.indexedUntil, token.endsAt);
  const device = describeDevice(c.request);
  return { ...token, tokenId, ip: c.ip, device, createdAt: token.signedInAt, lastUsedAt: token.usedAt, expiresAt };
}

/** D1's times of last use lag behind. So this many of the sessions that D1 would keep are compared by their tokens' times. */
const SESSIONS_TO_RECHECK = 10;

/** Returns the least recently used sessions beyond `MAX_SESSIONS`. A session whose revocation is pending still counts. */
async function commitAndFindSessionsOverLimit(
  c: RequestContext,
  row: SessionRow,
  statements: Statement[],
  previous: TokenHandle[],
): Promise<TokenHandle[]> {
  const room = c.settings.maxSessions - 1;
  const rechecked = Math.min(room, SESSIONS_TO_RECHECK);
  const exceptHandles = [row, ...previous].map(({ handle }) => handle);
  const { oldest, pending } = await commit(c.env.DB, statements, {
    oldest: listSessionRows(row.uid, exceptHandles, room - rechecked),
    pending: listPendingRevocations(row.uid),
  });
  if (oldest.length + pending.length <= rechecked) return [];
  const kept = (await withLatestUse(c, oldest.slice(0, 2 * rechecked))).slice(0, rechecked);
  return [...pending, ...oldest.filter(({ handle }) => !kept.some((other) => other.handle === handle))];
}

async function revokeOlderSessions(c: RequestContext, newRow: SessionRow, sessions: TokenHandle[]): Promise<void> {
  if (sessions.length === 0) return;
  try {
    await revokeTokens(c, sessions);
  } catch (error) {
    // The sign-in fails, and its row must not count towards `MAX_SESSIONS`.
    await Promise.allSettled([commit(c.env.DB, [deleteUnusedSessionRow(newRow)])]);
    throw error;
  }
}
