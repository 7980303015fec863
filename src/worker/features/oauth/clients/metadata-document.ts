/** A client whose id is the URL of its metadata (MCP authorization, "Client ID Metadata Documents"). */
import { isLoopback, parseUrl } from "../../../../protocol/url.ts";
import { readBounded } from "../../../base/read-bounded.ts";
import type { RequestContext } from "../../../base/service.ts";
import { commit } from "../../../base/store/database.ts";
import { oauthError } from "../endpoint.ts";
import { limitNewClients } from "../limits.ts";
import { readClientMetadata } from "./metadata.ts";
import { type Client, findClient, isResourceUrl, loadClient, saveClient } from "./store.ts";

const CACHE_MS = 3_600_000;
const MAX_BYTES = 16 * 1024;
const TIMEOUT_MS = 5000;

/**
 * Finds the client at the start of a flow, and fetches its metadata document if needed. Later steps use the stored
 * metadata.
 */
export async function discoverClient(c: RequestContext, id: string): Promise<Client | undefined> {
  if (!c.settings.oauth.openClients || !isDocumentUrl(id) || isResourceUrl(c, id)) return findClient(c, id);
  const cached = await loadClient(c.env.DB, id);
  if (cached?.removed) return undefined;
  if (cached && Date.now() - cached.updatedAt < CACHE_MS) return cached;
  await limitNewClients(c);
  const json = await fetchDocument(id);
  if (Object(json).client_id !== id)
    throw oauthError("invalid_client", "The client's metadata document has a different client_id.");
  // A metadata document is public, so its client cannot have a shared secret.
  await commit(c.env.DB, [saveClient(id, "document", readClientMetadata(json, ["none"]).metadata, null)]);
  return findClient(c, id);
}

/** Requires HTTPS on the default port, a public host name and a path. The URL must already be normalised. */
function isDocumentUrl(id: string): boolean {
  const url = id.length <= 500 ? parseUrl(id) : undefined;
  if (url?.href !== id || id !== `https://${url.hostname}${url.pathname}${url.search}` || url.pathname === "/") {
    return false;
  }
  const isPublicName = /\.[a-z][a-z\d-]*$/.test(url.hostname) && !/\.(?:local|internal|arpa)$/.test(url.hostname);
  return isPublicName && !isLoopback(url.hostname);
}

async function fetchDocument(url: string): Promise<unknown> {
  try {
    const headers = { Accept: "application/json", "User-Agent": "splitkey" };
    const response = await fetch(url, { headers, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
    const text = await readBounded(response, MAX_BYTES);
    if (response.status === 200 && text) return JSON.parse(text);
  } catch {
    // The cause is not reported, because it would tell an attacker about hosts that only this Worker can reach.
  }
  throw oauthError(
    "invalid_client",
    "The client's metadata document must be served with status 200 within 5 seconds, as at most 16 KB of JSON.",
  );
}
