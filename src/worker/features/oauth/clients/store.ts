import { canonicalResource } from "../../../../protocol/oauth.ts";
import type { OAuthClient } from "../../../../protocol/oauth-shapes.ts";
import { DAY_MS } from "../../../../protocol/time.ts";
import type { Service } from "../../../base/service.ts";
import { all, precondition, type Statement, sql } from "../../../base/store/database.ts";

/** Stored as JSON: add optional members, and change none. */
export interface Metadata {
  name: string;
  redirectUris: string[];
  postLogoutRedirectUris: string[];
  firstParty: boolean;
  mayUseDevices: boolean;
}

export interface Client extends Metadata {
  id: string;
  source: OAuthClient["source"];
  /** A public client has none. */
  secretDigest: string | null;
  removed: boolean;
  createdAt: number;
  updatedAt: number;
}

/** How long a client that the operator did not add is kept, if nobody allows it. */
export const UNUSED_MS = 7 * DAY_MS;

export async function clientsWhere(db: D1Database, clauses: Statement): Promise<Client[]> {
  const query = sql<Omit<Client, keyof Metadata> & { metadata: string }>`SELECT id, source, metadata, removed,
    secret_digest AS secretDigest, created_at AS createdAt, updated_at AS updatedAt FROM oauth_clients WHERE ${clauses}`;
  const rows = await all(db, query);
  return rows.map(({ metadata, ...row }) => ({
    ...(JSON.parse(metadata) as Metadata),
    ...row,
    removed: !!row.removed,
  }));
}

export async function storedClient(db: D1Database, id: string): Promise<Client | undefined> {
  return (await clientsWhere(db, sql`id = ${id}`))[0];
}

/** One that may be served now. */
export async function findClient(service: Service, id: string): Promise<Client | undefined> {
  const client = namesResource(service, id) ? undefined : await storedClient(service.env.DB, id);
  const isOpen = client?.source === "operator" || service.settings.oauth.openClients;
  return client && !client.removed && isOpen ? client : undefined;
}

/** Such a client's ID tokens would have a resource as their audience, and pass there as those of `/jwt`. */
export function namesResource({ settings }: Service, id: string): boolean {
  return settings.oauth.resources.includes(canonicalResource(id) ?? "");
}

/** A metadata document replaces its earlier self. */
export function saveClient(
  id: string,
  source: Client["source"],
  metadata: Metadata,
  secretDigest: string | null,
): Statement {
  const [now, pruneAt] = [Date.now(), source === "operator" ? null : Date.now() + UNUSED_MS];
  return sql`INSERT INTO oauth_clients (id, source, metadata, secret_digest, created_at, updated_at, prune_at)
    VALUES (${id}, ${source}, ${JSON.stringify(metadata)}, ${secretDigest}, ${now}, ${now}, ${pruneAt})
    ON CONFLICT (id) DO UPDATE SET metadata = excluded.metadata, updated_at = excluded.updated_at,
      prune_at = max(prune_at, excluded.prune_at)`;
}

/** For the batch that stores a grant: its client is still there, and stays for as long as the grant can. */
export function keepClient(id: string, until: number): Statement[] {
  return [
    precondition("client_exists", sql`EXISTS (SELECT 1 FROM oauth_clients WHERE id = ${id} AND NOT removed)`),
    sql`UPDATE oauth_clients SET prune_at = ${until + UNUSED_MS} WHERE id = ${id} AND prune_at < ${until + UNUSED_MS}`,
  ];
}

/** What stands beside a name that the client chose itself: its document's host, or where its answers were allowed to go. */
export function hostOf({ source, id }: Client, destinations: string[] = []): string | null {
  return source === "document" ? new URL(id).hostname : destinations.join(", ") || null;
}
