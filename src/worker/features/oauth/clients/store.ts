import { canonicalResource } from "../../../../protocol/oauth.ts";
import type { OAuthClient } from "../../../../protocol/oauth-shapes.ts";
import { DAY_MS } from "../../../../protocol/time.ts";
import type { Service } from "../../../base/service.ts";
import { all, precondition, type Statement, sql } from "../../../base/store/database.ts";

/** Stored as JSON. This shape outlives a deploy, so it may only gain optional members. */
export interface ClientMetadata {
  name: string;
  redirectUris: string[];
  postLogoutRedirectUris: string[];
  firstParty: boolean;
  mayUseDevices: boolean;
}

export interface Client extends ClientMetadata {
  id: string;
  source: OAuthClient["source"];
  /** Null for a public client. */
  secretDigest: string | null;
  removed: boolean;
  createdAt: number;
  updatedAt: number;
}

/** How long a self-registered client is kept if no user approves it. */
export const UNUSED_CLIENT_MS = 7 * DAY_MS;

export async function selectClients(db: D1Database, clauses: Statement): Promise<Client[]> {
  const query = sql<Omit<Client, keyof ClientMetadata> & { metadata: string }>`SELECT id, source, metadata, removed,
    secret_digest AS secretDigest, created_at AS createdAt, updated_at AS updatedAt FROM oauth_clients WHERE ${clauses}`;
  const rows = await all(db, query);
  return rows.map(({ metadata, ...row }) => ({
    ...(JSON.parse(metadata) as ClientMetadata),
    ...row,
    removed: !!row.removed,
  }));
}

export async function loadClient(db: D1Database, id: string): Promise<Client | undefined> {
  return (await selectClients(db, sql`id = ${id}`))[0];
}

/** Finds a client that may be used now: it is not removed, and the settings allow it. */
export async function findClient(service: Service, id: string): Promise<Client | undefined> {
  const client = isResourceUrl(service, id) ? undefined : await loadClient(service.env.DB, id);
  const isSourceAllowed = client?.source === "operator" || service.settings.oauth.openClients;
  return client && !client.removed && isSourceAllowed ? client : undefined;
}

/**
 * A client's id must not be a resource URL. Its ID tokens would have that resource as their audience, and the resource
 * would accept them as tokens from `/jwt`.
 */
export function isResourceUrl({ settings }: Service, id: string): boolean {
  return settings.oauth.resources.includes(canonicalResource(id) ?? "");
}

/** Inserts a client. If its metadata document was fetched before, this updates the stored metadata. */
export function saveClient(
  id: string,
  source: Client["source"],
  metadata: ClientMetadata,
  secretDigest: string | null,
): Statement {
  const now = Date.now();
  const pruneAt = source === "operator" ? null : now + UNUSED_CLIENT_MS;
  return sql`INSERT INTO oauth_clients (id, source, metadata, secret_digest, created_at, updated_at, prune_at)
    VALUES (${id}, ${source}, ${JSON.stringify(metadata)}, ${secretDigest}, ${now}, ${now}, ${pruneAt})
    ON CONFLICT (id) DO UPDATE SET metadata = excluded.metadata, updated_at = excluded.updated_at,
      prune_at = max(prune_at, excluded.prune_at)`;
}

/**
 * Statements for the batch that stores a grant. They check that the client still exists, and keep it from being cleaned
 * up while the grant can be valid.
 */
export function retainClient(id: string, until: number): Statement[] {
  return [
    precondition("client_exists", sql`EXISTS (SELECT 1 FROM oauth_clients WHERE id = ${id} AND NOT removed)`),
    sql`UPDATE oauth_clients SET prune_at = ${until + UNUSED_CLIENT_MS} WHERE id = ${id} AND prune_at < ${until + UNUSED_CLIENT_MS}`,
  ];
}

/**
 * The host that is shown beside a name that the client chose itself: the host of its metadata document, or the redirect
 * destinations that the user approved.
 */
export function displayHost({ source, id }: Client, destinations: string[] = []): string | null {
  return source === "document" ? new URL(id).hostname : destinations.join(", ") || null;
}
