/** The ways out. Each commits in D1 and has told the tokens by the time it returns. */

import { isApiError } from "../../../protocol/api-error.ts";
import type { EventType } from "../../../protocol/names.ts";
import type { Actor } from "../../base/service.ts";
import { mustChange, type Statement, sql } from "../../base/store/database.ts";
import { insertEvent } from "../../base/store/events.ts";
import { deleteInvitationsBy } from "../../base/store/org-invitations.ts";
import { type RowKind, revokeTokenRows, type TokenHandle } from "../../base/store/token-index.ts";
import { requireUser, type UserRecord } from "../../base/store/users.ts";
import { changeUser } from "../users/change.ts";
import { commitAndInvalidate, invalidateUsers } from "../users/commit.ts";
import { newUserToken } from "../users/user-token.ts";

const KIND_ENDED_BY = {
  logout: "signin",
  session_ended: "signin",
  key_removed: "key",
  grant_reused: "grant",
} as const satisfies Partial<Record<EventType, RowKind>>;

/** Returns false if the user has no such token, or it had ended already. */
export async function revokeToken(
  c: Actor,
  uid: string,
  handle: string,
  type: keyof typeof KIND_ENDED_BY,
): Promise<boolean> {
  try {
    await revokeTokens(c, [{ uid, handle }], [insertEvent({ type, uid, ip: c.ip })], KIND_ENDED_BY[type]);
    return true;
  } catch (error) {
    if (!isApiError(error, "conflict")) throw error;
    return false;
  }
}

/** With `writes`, it refuses with `conflict` if none of the tokens was left to end. */
export function revokeTokens(c: Actor, signins: TokenHandle[], writes?: Statement[], kind?: RowKind): Promise<void> {
  const audience = { uids: signins.map(({ uid }) => uid), handles: signins.map(({ handle }) => handle) };
  const revocation = revokeTokenRows(audience, kind);
  return commitAndInvalidate(c, {
    ...audience,
    writes: writes ? [...mustChange(revocation), ...writes] : [revocation],
    jobs: [],
  });
}

export async function signOutEverywhere(c: Actor, user: UserRecord, reason?: "admin"): Promise<void> {
  const requires = requireUser(user.uid);
  await changeUser(c, user, { events: [{ type: "logout_everywhere", reason }], requires, signOutEverywhere: true });
}

/** The new UserToken kills every token. They are left in place, so that a check can say why it refuses. */
export async function suspend(c: Actor, user: UserRecord): Promise<void> {
  if (user.suspended) return invalidateUsers(c, [user.uid]);
  const update = { suspended: true, userToken: newUserToken() };
  const requires = requireUser(user.uid, sql`NOT suspended`);
  await changeUser(c, user, {
    events: [{ type: "account_suspended", reason: "admin" }],
    requires,
    update,
    writes: [deleteInvitationsBy(user.uid)],
  });
}

export async function unsuspend(c: Actor, user: UserRecord): Promise<void> {
  if (!user.suspended) return invalidateUsers(c, [user.uid]);
  await changeUser(c, user, {
    events: [{ type: "account_unsuspended", reason: "admin" }],
    update: { suspended: false },
    writes: [revokeTokenRows({ uids: [user.uid] })],
  });
}
