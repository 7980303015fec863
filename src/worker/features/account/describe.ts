/** An account as its owner and the operator see it. */
import { words } from "../../../protocol/oauth.ts";
import type { Account, AdminAccount, ListedSession, ListedToken } from "../../../protocol/shapes.ts";
import type { Service } from "../../base/service.ts";
import { all, commit } from "../../base/store/database.ts";
import { pendingEmailChange } from "../../base/store/email-changes.ts";
import { listIdentities } from "../../base/store/identities.ts";
import { listMemberships } from "../../base/store/memberships.ts";
import { showAdminUser, showOwnOrg, showTime, showUser } from "../../base/store/show.ts";
import { listSignins } from "../../base/store/signins.ts";
import type { FullUser } from "../../base/store/users.ts";
import { stillInUse } from "../../core/signin/in-use.ts";
import { listPasskeys, showPasskey } from "../../methods/passkeys/store.ts";
import { listRecoveryCodes } from "../../methods/totp/store.ts";

export async function describeAccount({ env }: Service, user: FullUser): Promise<Account> {
  const { identities, passkeys, codes, changes } = await commit(env.DB, [], {
    identities: listIdentities(user.uid),
    passkeys: listPasskeys(user.uid),
    codes: listRecoveryCodes(user.uid),
    changes: pendingEmailChange(user),
  });
  return {
    user: showUser(user),
    hasPassword: user.verifier !== null,
    identities: identities.map((identity) => ({ ...identity, createdAt: showTime(identity.createdAt) })),
    passkeys: passkeys.map(showPasskey),
    hasTotp: user.hasTotp,
    recoveryCodesLeft: codes.length,
    pendingEmail: changes[0]?.email ?? null,
  };
}

export async function describeInFull(service: Service, user: FullUser, currentHandle?: string): Promise<AdminAccount> {
  // A suspended user's rows stay in the index, and none of them signs in.
  const sessions = user.suspended ? [] : await describeSignins(service, user.uid, currentHandle);
  const tokens = user.suspended ? [] : await describeTokens(service, user.uid);
  const orgs = (await all(service.env.DB, listMemberships(user.uid))).map((row) => showOwnOrg(service, row));
  return { ...(await describeAccount(service, user)), user: showAdminUser(user), sessions, tokens, orgs };
}

async function describeTokens({ env }: Service, uid: string): Promise<ListedToken[]> {
  const rows = await commit(env.DB, [], { grant: listSignins(uid, "grant"), key: listSignins(uid, "key") });
  return (["grant", "key"] as const).flatMap((kind) =>
    rows[kind].map((row) => ({
      kind,
      id: row.handle,
      name: row.device,
      clientId: row.clientId ?? null,
      scopes: words(row.scope),
      createdAt: showTime(row.createdAt),
      lastUsedAt: showTime(row.lastUsedAt),
    })),
  );
}

export async function describeSignins(service: Service, uid: string, currentHandle?: string): Promise<ListedSession[]> {
  return (await stillInUse(service, await all(service.env.DB, listSignins(uid, "signin")))).map((row) => ({
    handle: row.handle,
    method: row.method,
    remember: !!row.remember,
    createdAt: showTime(row.createdAt),
    expiresAt: showTime(row.expiresAt),
    current: row.handle === currentHandle,
    lastUsedAt: showTime(row.lastUsedAt),
    ip: row.ip,
    device: row.device,
  }));
}
