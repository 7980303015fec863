/** A client whose id is the URL of its metadata (MCP authorization, "Client ID Metadata Documents"). */
import { isLoopback } from "../../../../protocol/loopback.ts";
import { parseUrl } from "../../../../protocol/url.ts";
import { readBounded } from "../../../base/read-bounded.ts";
import type { RequestContext } from "../../../base/service.ts";
import { commit } from "../../../base/store/database.ts";
import { limitNewClients } from "../limits.ts";
import { oauthError } from "../rfc.ts";
import { readDescription } from "./describe.ts";
import { type Client, findClient, namesResource, saveClient, storedClient } from "./store.ts";

const KEEP_MS = 3_600_000;
const MAX_BYTES = 16 * 1024;
const TIMEOUT_MS = 5000;

/** For the start of a flow. Its later steps use what is stored here. */
export async function discoverClient(c: RequestContext, id: string): Promise<Client | undefined> {
  if (!c.settings.oauth.openClients || !isDocumentUrl(id) || namesResource(c, id)) return findClient(c, id);
  const known = await storedClient(c.env.DB, id);
  if (known?.removed) return undefined;
  if (known && Date.now() - known.updatedAt < KEEP_MS) return known;
  await limitNewClients(c);
  const json = await fetchDocument(id);
  if (Object(json).client_id !== id) throw oauthError("invalid_client", "Its document names another client_id.");
  // A document is public, and can share no secret.
  await commit(c.env.DB, [saveClient(id, "document", readDescription(json, ["none"]).metadata, null)]);
  return findClient(c, id);
}

/** HTTPS on its usual port, a public name and a path, in the one spelling that a parser leaves alone. */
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
    // Which failure it was would tell a stranger about hosts that only this Worker can reach.
  }
  throw oauthError("invalid_client", "Its document must answer 200 within 5 seconds, with at most 16 KB of JSON.");
}
