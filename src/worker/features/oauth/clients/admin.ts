import { v7 as uuidv7 } from "uuid";
import { ADMIN_ROUTES } from "../../../../protocol/admin-routes.ts";
import { ApiError } from "../../../../protocol/api-error.ts";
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
import { type Client, loadClient, saveClient, selectClients } from "./store.ts";

/** Revoking a grant takes two of the 1,000 subrequests that a request may make. */
const GRANTS_PER_REQUEST = 200;

export const addClient = route({
  ...ADMIN_ROUTES.addClient,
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
  ...ADMIN_ROUTES.listClients,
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
  ...ADMIN_ROUTES.rotateClient,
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
  ...ADMIN_ROUTES.removeClient,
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
