/** What a user has allowed a client. It is forgotten with the UserToken, so that an intruder's consent goes too. */
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import { all, precondition, type Statement, sql } from "../../base/store/database.ts";
import type { UserRecord } from "../../base/store/users.ts";
import type { Asked } from "./asked.ts";
import { destinationOf } from "./clients/redirect-uri.ts";
import type { Client } from "./clients/store.ts";

const LISTS = ["scopes", "resources", "destinations"] as const;
type List = (typeof LISTS)[number];
export type Allowed = Record<List, string[]>;

export interface Consent extends Allowed {
  clientId: string;
  createdAt: number;
}

/** Nobody has checked a stranger's URIs, so a consent to one of its hosts is none to another. A device has no URI. */
export function toAllow(client: Client, { scopes, resources }: Asked, redirectUri: string | undefined): Allowed {
  const destinations = redirectUri && client.source !== "operator" ? [destinationOf(redirectUri)] : [];
  return { scopes, resources, destinations };
}

function of({ uid, userToken }: UserRecord, clientId?: string): Statement {
  return sql`oauth_consents WHERE uid = ${uid} AND user_token = ${userToken}
    ${clientId === undefined ? sql`` : sql`AND client_id = ${clientId}`}`;
}

export async function listConsents(db: D1Database, user: UserRecord, clientId?: string): Promise<Consent[]> {
  const query = sql<Omit<Consent, List> & Record<List, string>>`SELECT scope AS scopes, resources, destinations,
    client_id AS clientId, created_at AS createdAt FROM ${of(user, clientId)} ORDER BY created_at DESC`;
  return (await all(db, query)).map(({ scopes, resources, destinations, ...row }) => ({
    ...row,
    ...{
      scopes: splitOnSpaces(scopes),
      resources: splitOnSpaces(resources),
      destinations: splitOnSpaces(destinations),
    },
  }));
}

export function covers(consent: Consent | undefined, wanted: Allowed): boolean {
  return !!consent && LISTS.every((list) => wanted[list].every((each) => consent[list].includes(each)));
}

/** Adds to the consent that was read, and loses none given beside it. The batch is aborted if it has been withdrawn. */
export function widenConsent(
  user: UserRecord,
  clientId: string,
  before: Consent | undefined,
  wanted: Allowed,
): Statement[] {
  const stands = before
    ? [
        precondition(
          "consent_unchanged",
          sql`EXISTS (SELECT 1 FROM ${of(user, clientId)} AND created_at = ${before.createdAt})`,
        ),
      ]
    : [];
  if (covers(before, wanted)) return stands;
  const added = (list: List): string => wanted[list].filter((each) => !before?.[list].includes(each)).join(" ");
  return [
    ...stands,
    sql`DELETE FROM oauth_consents WHERE uid = ${user.uid} AND client_id = ${clientId} AND user_token <> ${user.userToken}`,
    sql`INSERT INTO oauth_consents (uid, client_id, user_token, scope, resources, destinations, created_at)
      VALUES (${user.uid}, ${clientId}, ${user.userToken}, ${added("scopes")}, ${added("resources")},
        ${added("destinations")}, ${Date.now()})
      ON CONFLICT DO UPDATE SET scope = scope || ' ' || excluded.scope,
        resources = resources || ' ' || excluded.resources, destinations = destinations || ' ' || excluded.destinations`,
  ];
}

export function deleteConsent(user: UserRecord, clientId: string): Statement {
  return sql`DELETE FROM ${of(user, clientId)}`;
}
