import * as z from "zod/mini";
import { ApiError, failedPrecondition } from "../../../protocol/api-error.ts";
import { App } from "../../../protocol/oauth-shapes.ts";
import { Success } from "../../../protocol/shapes.ts";
import { all, listOf, mustChange, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { revokeRowsWhere } from "../../base/store/token-index.ts";
import { changeUser } from "../../core/users/change.ts";
import { route, SUCCESS } from "../../http/route.ts";
import { listBearerRows } from "../bearer/store.ts";
import { displayHost, selectClients } from "./clients/store.ts";
import { deleteConsent, listConsents } from "./consent-store.ts";

export const listApps = route({
  method: "GET",
  path: "/apps",
  level: "full",
  summary: "List the clients that this user has approved, newest first.",
  reply: z.object({ apps: z.array(App) }),
  async handle({ env }, { user }) {
    const [consents, grants] = await Promise.all([
      listConsents(env.DB, user),
      all(env.DB, listBearerRows(user.uid, "grant")),
    ]);
    const clients = await selectClients(env.DB, sql`id IN ${listOf(consents.map(({ clientId }) => clientId))}`);
    const apps = consents.flatMap(({ clientId: id, scopes, resources, destinations, createdAt }) => {
      const client = clients.find((each) => each.id === id);
      const grant = grants.find((each) => each.clientId === id);
      if (!client || (client.removed && !grant)) return [];
      return {
        id,
        name: client.name,
        verified: client.source === "operator",
        host: displayHost(client, destinations),
        scopes,
        resources,
        createdAt: toIsoTime(createdAt),
        lastUsedAt: toIsoTime(grant?.lastUsedAt ?? null),
      };
    });
    return { apps };
  },
});

export const removeApp = route({
  method: "DELETE",
  path: "/apps/:id",
  level: "full",
  summary: "Withdraw the user's consent for a client, and revoke its grants and authorization codes.",
  reply: Success,
  async handle(c, { user, params: { id } }) {
    const revokeGrants = revokeRowsWhere(sql`uid = ${user.uid} AND +client_id = ${id}`);
    const writes = [...mustChange("consent_exists", deleteConsent(user, id)), revokeGrants];
    await changeUser(c, user, { events: [{ type: "app_removed" }], writes }).catch((error: unknown) => {
      throw failedPrecondition(error) === "consent_exists" ? new ApiError("not_found") : error;
    });
    return SUCCESS;
  },
});
