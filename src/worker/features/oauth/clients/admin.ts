import { v7 as uuidv7 } from "uuid";
import * as z from "zod/mini";
import { ApiError } from "../../../../protocol/api-error.ts";
import { name, pageSize } from "../../../../protocol/fields.ts";
import { ClientCredentials, OAuthClientPage } from "../../../../protocol/oauth-shapes.ts";
import { Success } from "../../../../protocol/shapes.ts";
import { randomKey, sha256 } from "../../../base/crypto/primitives.ts";
import type { RequestContext } from "../../../base/service.ts";
import { all, commit, sql } from "../../../base/store/database.ts";
import { insertEvent } from "../../../base/store/events.ts";
import { toIsoTime } from "../../../base/store/serialize.ts";
import type { TokenHandle } from "../../../base/store/token-index.ts";
import { revokeTokens } from "../../../core/sessions/revoke.ts";
import { requireAuthority } from "../../../core/users/commit.ts";
import { page } from "../../../http/paging.ts";
import { route, SUCCESS } from "../../../http/route.ts";
import { isValidRedirectUri, MAX_URIS, URI_RULE } from "./redirect-uri.ts";
import { type Client, loadClient, saveClient, selectClients } from "./store.ts";

/** Revoking a grant takes two of the 1,000 subrequests that a request may make. */
const GRANTS_PER_REQUEST = 200;

const uri = z.string().check(z.trim(), z.refine(isValidRedirectUri, `must be ${URI_RULE}`));
const uris = z._default(z.array(uri).check(z.maxLength(MAX_URIS)), []);
const flag = z._default(z.boolean(), false);

export const addClient = route({
  method: "POST",
  path: "/admin/clients",
  level: "admin",
  summary: "Add an OAuth client. A confidential client's secret is shown only this once.",
  body: z.object({
    name,
    redirectUris: uris,
    postLogoutRedirectUris: uris,
    confidential: flag,
    firstParty: flag,
    deviceFlow: z._default(z.boolean(), true),
  }),
  reply: ClientCredentials,
  async handle(c, { body: { name, confidential, deviceFlow, ...rest } }) {
    if (!name) throw new ApiError("invalid_request", { field: "name", message: "Give the client a name." });
    const clientId = uuidv7();
    const clientSecret = confidential ? randomKey() : undefined;
    const digest = clientSecret ? await sha256(clientSecret) : null;
    await commit(c.env.DB, [
      ...requireAuthority(c),
      saveClient(clientId, "operator", { name, ...rest, mayUseDevices: deviceFlow }, digest),
      insertEvent({ type: "client_added", reason: clientId, by: c.by }),
    ]);
    return { ...SUCCESS, clientId, clientSecret };
  },
});

const HAS_GRANTS = sql`EXISTS (SELECT 1 FROM signins WHERE client_id = oauth_clients.id)`;

export const listClients = route({
  method: "GET",
  path: "/admin/clients",
  level: "admin",
  summary: "List the OAuth clients, ordered by id, one page at a time.",
  query: z.object({ cursor: z._default(z.string(), ""), limit: pageSize }),
  reply: OAuthClientPage,
  async handle(c, { query: { cursor: after, limit } }) {
    const clauses = sql`id > ${after} AND (NOT removed OR ${HAS_GRANTS}) ORDER BY id LIMIT ${limit + 1}`;
    const { rows, cursor } = page(await selectClients(c.env.DB, clauses), limit, ({ id }) => id);
    const clients = rows.map((client) => ({
      clientId: client.id,
      name: client.name,
      source: client.source,
      redirectUris: client.redirectUris,
      postLogoutRedirectUris: client.postLogoutRedirectUris,
      firstParty: client.firstParty,
      confidential: client.secretDigest !== null,
      deviceFlow: client.mayUseDevices,
      removing: client.removed,
      createdAt: toIsoTime(client.createdAt),
    }));
    return { clients, cursor };
  },
});

export const rotateClient = route({
  method: "POST",
  path: "/admin/clients/:id/rotate",
  level: "admin",
  summary: "Replace a client's secret. The old secret stops working at once. The client's grants stay valid.",
  reply: ClientCredentials,
  async handle(c, { params }) {
    const { id, secretDigest, removed } = await requireClient(c, params.id);
    if (removed) throw noSuchClient();
    if (!secretDigest) throw new ApiError("conflict", { message: "This client is public, and has no secret." });
    const clientSecret = randomKey();
    await commit(c.env.DB, [
      ...requireAuthority(c),
      sql`UPDATE oauth_clients SET secret_digest = ${await sha256(clientSecret)} WHERE id = ${id}`,
      insertEvent({ type: "client_rotated", reason: id, by: c.by }),
    ]);
    return { ...SUCCESS, clientId: id, clientSecret };
  },
});

export const removeClient = route({
  method: "DELETE",
  path: "/admin/clients/:id",
  level: "admin",
  summary: "Remove a client and revoke its grants, 200 per call. Returns 503 until all are revoked.",
  reply: Success,
  async handle(c, { params }) {
    const { id, removed } = await requireClient(c, params.id);
    const removal = [
      ...requireAuthority(c),
      sql`UPDATE oauth_clients SET removed = 1, prune_at = NULL WHERE id = ${id}`,
      insertEvent({ type: "client_removed", reason: id, by: c.by }),
    ];
    if (!removed) await commit(c.env.DB, removal);
    // A token's row is deleted once the token is invalidated. Tokens with a pending invalidation sort last, so that
    // they do not block the others.
    const query = sql<TokenHandle>`SELECT uid, handle FROM signins WHERE client_id = ${id} AND expires_at > ${Date.now()}
      ORDER BY revoked LIMIT ${GRANTS_PER_REQUEST + 1}`;
    const grants = await all(c.env.DB, query);
    if (grants.length > 0) await revokeTokens(c, grants.slice(0, GRANTS_PER_REQUEST));
    if (grants.length > GRANTS_PER_REQUEST) throw new ApiError("unavailable", { reason: "moreToEnd" });
    return SUCCESS;
  },
});

async function requireClient({ env }: RequestContext, id: string): Promise<Client> {
  return (await loadClient(env.DB, id.trim())) ?? Promise.reject(noSuchClient());
}

function noSuchClient(): ApiError {
  return new ApiError("not_found", { message: "There is no client with this id." });
}
