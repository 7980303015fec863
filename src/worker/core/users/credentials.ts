/** Rules that span all of a user's sign-in methods. */

import { ApiError, failedPrecondition } from "../../../protocol/api-error.ts";
import { OPERATOR } from "../../../protocol/roles.ts";
import type { Actor, Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { anyOf, mustChange, precondition, sql } from "../../base/store/database.ts";
import { revokeByMethod } from "../../base/store/token-index.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { hasRole } from "../../base/store/users.ts";
import type { UserChange } from "./change.ts";
import { changeUser } from "./change.ts";

/** An SQL condition. */
export function hasSecondFactor(service: Service, uid: string): Statement {
  return anyOf(service.features.map((feature) => feature.hasSecondFactor?.(service, uid)));
}

/** Aborts the batch if it leaves an operator without a second factor. */
export function requireOperatorSecondFactor(service: Service, uid: string): Statement {
  const isNoOperator = sql`NOT EXISTS (SELECT 1 FROM users WHERE uid = ${uid} AND ${hasRole(OPERATOR)})`;
  return precondition("operator_has_second_factor", anyOf([isNoOperator, hasSecondFactor(service, uid)]));
}

/** Such as a passkey or a provider identity. */
interface Credential {
  /** The `method` of the sessions that were started with it. */
  method: string;
  remove: Statement;
  events: UserChange["events"];
  ensures?: Statement;
}

/**
 * Removes a credential unless it is the user's last. That is checked inside the transaction, so two concurrent
 * removals cannot both succeed. The user's other sessions by this method end too, since they may be an attacker's.
 */
export async function removeCredential(
  c: Actor,
  user: UserRecord,
  { method, remove, ...change }: Credential,
): Promise<void> {
  const hasAnother = anyOf(c.features.map((feature) => feature.hasCredential?.(c, user.uid)));
  const writes = [
    ...mustChange("credential_exists", remove),
    precondition("has_another_credential", hasAnother),
    revokeByMethod(user.uid, method, c.authority?.id),
  ];
  try {
    await changeUser(c, user, { ...change, writes });
  } catch (error) {
    if (failedPrecondition(error) === "credential_exists") throw new ApiError("not_found");
    if (failedPrecondition(error) === "has_another_credential") throw new ApiError("last_login_method");
    throw error;
  }
}
