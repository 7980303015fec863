/** Revoking access. Each function commits in D1 and has invalidated the tokens by the time it returns. */

import { isApiError } from "../../../protocol/api-error.ts";
import type { EventType } from "../../../protocol/names.ts";
import type { Actor } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { mustChange, sql } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import type { TokenHandle } from "../../base/store/token-index.ts";
import { revokeTokenRows } from "../../base/store/token-index.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { newUserToken, requireUser, requireUserWhere } from "../../base/store/users.ts";
import { changeUser } from "../users/change.ts";
import { commitAndInvalidate, invalidateUsers } from "../users/commit.ts";

/**
 * Revokes one token and logs `event`. Returns false, and changes nothing, if the user has no such token, if it was
 * already revoked, or if the caller's own session has just been revoked.
 */
export async function revokeToken(c: Actor, token: TokenHandle & { kind: string }, event: EventType): Promise<boolean> {
  try {
    await revokeTokens(c, [token], [insertEvent({ type: event, uid: token.uid, ip: c.ip })], token.kind);
    return true;
  } catch (error) {
    if (!isApiError(error, "conflict")) throw error;
    return false;
  }
}

/** `writes` commit with the revocation. If they are given and every token was already revoked, this throws `conflict`. */
export function revokeTokens(c: Actor, tokens: TokenHandle[], writes?: Statement[], kind?: string): Promise<void> {
  const selection = { uids: tokens.map(({ uid }) => uid), handles: tokens.map(({ handle }) => handle) };
  const revocation = revokeTokenRows(selection, kind);
  const statements = writes ? [...mustChange("token_not_revoked", revocation), ...writes] : [revocation];
  return commitAndInvalidate(c, { ...selection, writes: statements, jobs: [] });
}

export async function signOutEverywhere(c: Actor, user: UserRecord, reason?: "admin"): Promise<void> {
  const requires = requireUser(user.uid);
  await changeUser(c, user, { events: [{ type: "logout_everywhere", reason }], requires, signOutEverywhere: true });
}

/** The new UserToken makes every token invalid. The tokens are not deleted, so that a check can answer `suspended`. */
export async function suspend(c: Actor, user: UserRecord): Promise<void> {
  if (user.suspended) return invalidateUsers(c, [user.uid]);
  await changeUser(c, user, {
    events: [{ type: "account_suspended", reason: "admin" }],
    requires: requireUserWhere("not_suspended", user.uid, sql`NOT suspended`),
    update: { suspended: true, userToken: newUserToken() },
    writes: c.features.flatMap((feature) => feature.onSuspend?.(user) ?? []),
  });
}

/** Deletes the tokens that the suspension left in place. */
export async function unsuspend(c: Actor, user: UserRecord): Promise<void> {
  if (!user.suspended) return invalidateUsers(c, [user.uid]);
  await changeUser(c, user, {
    events: [{ type: "account_unsuspended", reason: "admin" }],
    update: { suspended: false },
    writes: [revokeTokenRows({ uids: [user.uid] })],
  });
}
