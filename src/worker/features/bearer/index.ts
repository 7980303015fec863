/** What OAuth access tokens and API keys share. A feature defines a kind of bearer token with `Feature.bearerKind`. */

import * as z from "zod/mini";
import { accessRequirement, requireOrgForPermission } from "../../../protocol/fields.ts";
import { splitOnSpaces } from "../../../protocol/oauth.ts";
import { TokenVerdict } from "../../../protocol/oauth-shapes.ts";
import type { ListedToken } from "../../../protocol/shapes.ts";
import type { Settings } from "../../base/config/settings.ts";
import type { Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { commit } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { defineFeature } from "../../feature.ts";
import { requireBearer } from "../../http/guard.ts";
import { route } from "../../http/route.ts";
import type { BearerKind } from "./check.ts";
import { tokenVerdict } from "./check.ts";
import { readScopes } from "./settings.ts";
import { listBearerRows } from "./store.ts";

declare module "../../feature.ts" {
  interface Feature {
    bearerKind?: BearerKind;
    /** Scopes that this feature offers to clients, besides those of OpenID and of `OAUTH_SCOPES`. */
    scopes?(settings: Settings): string[];
    /** The claims that these scopes add to the userinfo reply. */
    userinfoClaims?(service: Service, uid: string, scopes: string[]): Promise<object | undefined>;
    /** For a token that is limited to one organisation. Gives `undefined` unless the user is a member of it. */
    findOrgForToken?(service: Service, uid: string, org: string): Promise<OrgForToken | undefined>;
  }
}

export interface OrgForToken {
  id: string;
  /** Aborts the batch that stores the token if the membership has changed. */
  precondition: Statement;
}

const verifyToken = route({
  method: "POST",
  path: "/verify/token",
  level: "public",
  summary: "Check an access token or an API key. Without SERVICE_TOKEN, `user` has only what the token's scopes allow.",
  enabled: ({ features, settings }) => features.some((feature) => feature.bearerKind?.isEnabled(settings)),
  limited: false,
  body: z.object({
    token: z.nullable(z.string()),
    resource: z.nullish(z.string()),
    scopes: z.nullish(z.array(z.string())),
    ...accessRequirement,
  }),
  reply: TokenVerdict,
  async handle(c, { body }) {
    requireOrgForPermission(body);
    // No scope reveals a user's global roles, so only a backend may ask about one.
    const asksGlobalRole = body.role !== undefined && !("org" in body);
    if (!c.request.headers.has("Authorization") && !asksGlobalRole) return tokenVerdict(c, body, "anyone");
    await requireBearer(c, c.settings.serviceToken, "SERVICE_TOKEN");
    return tokenVerdict(c, body, "backend");
  },
});

export const bearerTokens = defineFeature({
  name: "bearer-tokens",
  settings: (read) => ({ scopes: readScopes(read) }),
  routes: [verifyToken],
  describeUser: async (service, user) => ({ tokens: user.suspended ? [] : await describeTokens(service, user.uid) }),
});

async function describeTokens({ env }: Service, uid: string): Promise<ListedToken[]> {
  const rows = await commit(env.DB, [], { grant: listBearerRows(uid, "grant"), key: listBearerRows(uid, "key") });
  return (["grant", "key"] as const).flatMap((kind) =>
    rows[kind].map((row) => ({
      kind,
      id: row.handle,
      name: row.name,
      clientId: row.clientId,
      scopes: splitOnSpaces(row.scope),
      createdAt: toIsoTime(row.createdAt),
      lastUsedAt: toIsoTime(row.lastUsedAt),
    })),
  );
}
