/** Builds the views of an account that its owner and the operator get. */

import type { Account, AdminAccount, AdminUser, ListedSession } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { all, commit } from "../../base/store/database.ts";
import { pendingEmailChange } from "../../base/store/email-changes.ts";
import { listIdentities } from "../../base/store/identities.ts";
import { serializeUser, toIsoTime } from "../../base/store/serialize.ts";
import { listSessionRows } from "../../base/store/token-index.ts";
import type { FullUser } from "../../base/store/users.ts";
import { withLatestUse } from "../../core/tokens/stubs.ts";
import { listPasskeys, serializePasskey } from "../../methods/passkeys/store.ts";
import { listRecoveryCodes } from "../../methods/totp/store.ts";

export async function describeAccount({ env }: Service, user: FullUser): Promise<Account> {
  const { identities, passkeys, recoveryCodes, emailChanges } = await commit(env.DB, [], {
    identities: listIdentities(user.uid),
    passkeys: listPasskeys(user.uid),
    recoveryCodes: listRecoveryCodes(user.uid),
    emailChanges: pendingEmailChange(user),
  });
  return {
    user: serializeUser(user),
    hasPassword: user.verifier !== null,
    identities: identities.map((identity) => ({ ...identity, createdAt: toIsoTime(identity.createdAt) })),
    passkeys: passkeys.map(serializePasskey),
    hasTotp: user.hasTotp,
    recoveryCodesLeft: recoveryCodes.length,
    pendingEmail: emailChanges[0]?.email ?? null,
  };
}

/** Adds the user's sessions, and what each feature stores about the user, to `describeAccount`. */
export async function describeAccountInFull(
  service: Service,
  user: FullUser,
  currentHandle?: string,
): Promise<AdminAccount> {
  // A suspended user's session rows stay in the token index, but none of those sessions is valid.
  const sessions = user.suspended ? [] : await describeSessions(service, user.uid, currentHandle);
  const account = await describeAccount(service, user);
  const details: AdminAccount = { ...account, user: serializeAdminUser(user), sessions, tokens: [], orgs: [] };
  for (const feature of service.features) Object.assign(details, await feature.describeUser?.(service, user));
  return details;
}

export function serializeAdminUser(user: FullUser): AdminUser {
  const { suspended, lastLoginIp } = user;
  return { ...serializeUser(user), suspended, lastLoginIp, lastUsedAt: toIsoTime(user.lastUsedAt) };
}

export async function describeSessions(
  service: Service,
  uid: string,
  currentHandle?: string,
): Promise<ListedSession[]> {
  const rows = await withLatestUse(service, await all(service.env.DB, listSessionRows(uid)));
  return rows.map((row) => ({
    handle: row.handle,
    method: row.method,
    remember: !!row.remember,
    createdAt: toIsoTime(row.createdAt),
    expiresAt: toIsoTime(row.expiresAt),
    current: row.handle === currentHandle,
    lastUsedAt: toIsoTime(row.lastUsedAt),
    ip: row.ip,
    device: row.device,
  }));
}
