/** What a user has allowed a client. It is forgotten with the UserToken, so that an intruder's consent goes too. */
import { words } from "../../../protocol/oauth.ts";
import { all, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { Asked } from "./asked.ts";

export interface Consent extends Asked {
  clientId: string;
  createdAt: number;
}

function of({ uid, userToken }: UserRecord, clientId?: string): Statement {
  return sql`oauth_consents WHERE uid = ${uid} AND user_token = ${userToken}
    ${clientId === undefined ? sql`` : sql`AND client_id = ${clientId}`}`;
}

export async function listConsents(db: D1Database, user: UserRecord, clientId?: string): Promise<Consent[]> {
  const query = sql<{ clientId: string; scope: string; resources: string; createdAt: number }>`SELECT scope, resources,
    client_id AS clientId, created_at AS createdAt FROM ${of(user, clientId)} ORDER BY created_at DESC LIMIT 200`;
  const rows = await all(db, query);
  return rows.map(({ scope, resources, ...row }) => ({ ...row, scopes: words(scope), resources: words(resources) }));
}

export function covers(consent: Consent | undefined, { scopes, resources }: Asked): boolean {
  const isWithin = (asked: string[], given: string[]): boolean => asked.every((each) => given.includes(each));
  return !!consent && isWithin(scopes, consent.scopes) && isWithin(resources, consent.resources);
}

/** Adds `asked` to the consent that was read. The batch is aborted if that has been withdrawn since. */
export function widenConsent(
  user: UserRecord,
  clientId: string,
  before: Consent | undefined,
  asked: Asked,
): Statement[] {
  const stands = before
    ? [precondition(sql`EXISTS (SELECT 1 FROM ${of(user, clientId)} AND created_at = ${before.createdAt})`)]
    : [];
  if (covers(before, asked)) return stands;
  const joined = (list: keyof Asked): string => [...new Set([...(before?.[list] ?? []), ...asked[list]])].join(" ");
  return [
    ...stands,
    sql`INSERT OR REPLACE INTO oauth_consents (uid, client_id, user_token, scope, resources, created_at) VALUES (${user.uid},
      ${clientId}, ${user.userToken}, ${joined("scopes")}, ${joined("resources")}, ${before?.createdAt ?? Date.now()})`,
  ];
}

export function deleteConsent(user: UserRecord, clientId: string): Statement {
  return sql`DELETE FROM ${of(user, clientId)}`;
}
