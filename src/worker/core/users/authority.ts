import { OPERATOR } from "../../../protocol/roles.ts";
import type { Actor } from "../../base/service.ts";
import { type Statement, sql } from "../../base/store/database.ts";
import { requireLiveToken } from "../../base/store/token-index.ts";
import { hasRole, requireUser } from "../../base/store/users.ts";

/** Aborts the batch unless the sign-in that asked for it still stands, and an operator still is one. */
export function requireAuthority({ authority }: Pick<Actor, "authority">): Statement[] {
  if (!authority) return [];
  const { uid, id, asOperator } = authority;
  // A suspension leaves the rows of its sign-ins in place.
  return [requireLiveToken(uid, id), requireUser(uid, sql`NOT suspended AND ${asOperator ? hasRole(OPERATOR) : 1}`)];
}
