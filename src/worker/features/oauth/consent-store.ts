/**
 * What a user has approved for each client. A consent is valid only while the UserToken is unchanged, so securing an
 * account also removes any consent that an attacker gave.
 */
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import { all, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import { displayDestination } from "./clients/redirect-uri.ts";
import type { Client } from "./clients/store.ts";
import type { RequestedAccess } from "./requested-access.ts";

const LISTS = ["scopes", "resources", "destinations"] as const;
type List = (typeof LISTS)[number];
export type ConsentedAccess = Record<List, string[]>;

export interface Consent extends ConsentedAccess {
  clientId: string;
  createdAt: number;
}

/**
 * What the user must approve for this request. Nobody has reviewed a self-registered client's redirect URIs, so consent
 * for one of its hosts does not cover another. The device flow has no redirect URI.
 */
export function requiredConsent(
  client: Client,
  { scopes, resources }: RequestedAccess,
  redirectUri: string | undefined,
): ConsentedAccess {
  const destinations = redirectUri && client.source !== "operator" ? [displayDestination(redirectUri)] : [];
  return { scopes, resources, destinations };
}

function userConsentRows({ uid, userToken }: UserRecord, clientId?: string): Statement {
  return sql`oauth_consents WHERE uid = ${uid} AND user_token = ${userToken}
    ${clientId === undefined ? sql`` : sql`AND client_id = ${clientId}`}`;
}

export async function listConsents(db: D1Database, user: UserRecord, clientId?: string): Promise<Consent[]> {
  const query = sql<Omit<Consent, List> & Record<List, string>>`SELECT scope AS scopes, resources, destinations,
    client_id AS clientId, created_at AS createdAt FROM ${userConsentRows(user, clientId)} ORDER BY created_at DESC`;
  return (await all(db, query)).map(({ scopes, resources, destinations, ...row }) => ({
    ...row,
    scopes: splitOnSpaces(scopes),
    resources: splitOnSpaces(resources),
    destinations: splitOnSpaces(destinations),
  }));
}

export function consentCovers(consent: Consent | undefined, required: ConsentedAccess): boolean {
  return !!consent && LISTS.every((list) => required[list].every((each) => consent[list].includes(each)));
}

/**
 * Statements that add to the consent that was read, without overwriting a concurrent addition. They abort the batch if
 * that consent has since been withdrawn.
 */
export function extendConsent(
  user: UserRecord,
  clientId: string,
  existing: Consent | undefined,
  required: ConsentedAccess,
): Statement[] {
  const preconditions: Statement[] = [];
  if (existing) {
    const stillExists = sql`EXISTS (SELECT 1 FROM ${userConsentRows(user, clientId)} AND created_at = ${existing.createdAt})`;
    preconditions.push(precondition("consent_unchanged", stillExists));
  }
  if (consentCovers(existing, required)) return preconditions;
  const added = (list: List): string => required[list].filter((each) => !existing?.[list].includes(each)).join(" ");
  return [
    ...preconditions,
    sql`DELETE FROM oauth_consents WHERE uid = ${user.uid} AND client_id = ${clientId} AND user_token <> ${user.userToken}`,
    sql`INSERT INTO oauth_consents (uid, client_id, user_token, scope, resources, destinations, created_at)
      VALUES (${user.uid}, ${clientId}, ${user.userToken}, ${added("scopes")}, ${added("resources")},
        ${added("destinations")}, ${Date.now()})
      ON CONFLICT DO UPDATE SET scope = scope || ' ' || excluded.scope,
        resources = resources || ' ' || excluded.resources, destinations = destinations || ' ' || excluded.destinations`,
  ];
}

export function deleteConsent(user: UserRecord, clientId: string): Statement {
  return sql`DELETE FROM ${userConsentRows(user, clientId)}`;
}
