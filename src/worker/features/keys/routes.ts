import * as z from "zod/mini";
import { ApiError, onConflict } from "../../../protocol/api-error.ts";
import { name } from "../../../protocol/fields.ts";
import { SCOPE_NAME, splitOnSpaces } from "../../../protocol/oauth.ts";
import { ApiKey, NewApiKey } from "../../../protocol/oauth-shapes.ts";
import { requiredOrg } from "../../../protocol/roles.ts";
import { Success } from "../../../protocol/shapes.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { RequestContext } from "../../base/service.ts";
import { all, first, precondition, sql } from "../../base/store/database.ts";
import { findMembership, type OrgMembership, requireRole } from "../../base/store/memberships.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { listTokenRows } from "../../base/store/token-index.ts";
import { issueBearerToken } from "../../core/sessions/delegate.ts";
import { withLatestUse } from "../../core/sessions/in-use.ts";
import { revokeToken } from "../../core/sessions/revoke.ts";
import { bearerText } from "../../core/tokens/bearer.ts";
import { route, SUCCESS } from "../../http/route.ts";

const MAX_KEYS = 50;
const enabled = (c: RequestContext): boolean => c.settings.features.apiKeys;

export const createKey = route({
  method: "POST",
  path: "/keys",
  level: "fresh",
  summary: "Make an API key. Its token is shown this once. With `org`, it passes only for that organisation.",
  enabled,
  body: z.object({
    name,
    scopes: z.nullish(z.array(z.string().check(z.trim(), z.regex(SCOPE_NAME))).check(z.maxLength(100))),
    org: z.optional(z.string()),
    expiresInDays: z.nullish(z.int().check(z.minimum(1), z.maximum(366))),
  }),
  reply: NewApiKey,
  async handle(c, { body: { name, expiresInDays, ...body }, ...signin }) {
    if (!name) throw new ApiError("invalid_request", { field: "name", message: "Give the key a name." });
    const scopes = knownScopes(c, [...new Set(body.scopes)]);
    const held = body.org === undefined ? undefined : await requireHeld(c, signin.user.uid, body.org);
    const tokenId = `${c.env.AUTH_TOKENS.newUniqueId()}`;
    const token = bearerText("key", tokenId);
    const [now, idleMs] = [Date.now(), (expiresInDays ?? 90) * DAY_MS];
    const access = { digest: await sha256(token), scopes, resources: [], issuedAt: now, until: now + idleMs };
    const hasRoom = precondition(sql`(SELECT count(*) FROM (${listTokenRows(signin.user.uid, "key")})) < ${MAX_KEYS}`);
    const { handle: id, usedAt } = await issueBearerToken(c, signin, {
      ...{ tokenId, name, scopes, events: [{ type: "key_created", reason: name, orgId: held?.id }] },
      writes: [hasRoom, ...(held ? [requireRole(signin.user.uid, held)] : [])],
      data: { kind: "key", accesses: [access], idleMs, endsAt: access.until, orgId: held?.id },
    }).catch(async (error: unknown) => {
      if (held) await requireHeld(c, signin.user.uid, held.id);
      return onConflict(new ApiError("conflict", { reason: "tooManyKeys" }))(error);
    });
    const times = { createdAt: toIsoTime(usedAt), expiresAt: toIsoTime(access.until), lastUsedAt: null };
    return { ...SUCCESS, id, token, name, scopes, org: held?.id ?? null, ...times };
  },
});

async function requireHeld({ env, settings }: RequestContext, uid: string, org: string): Promise<OrgMembership> {
  const held = settings.features.orgs && (await first(env.DB, findMembership(uid, requiredOrg({ org }) ?? "")));
  if (held) return held;
  throw new ApiError("not_found", {
    field: "org",
    message: "There is no such organisation, or you are no member of it.",
  });
}

/** With no `OAUTH_SCOPES`, the names are the app's own business. */
function knownScopes({ settings }: RequestContext, scopes: string[]): string[] {
  const known = ["email", "profile", ...settings.scopes.keys()];
  if (settings.scopes.size === 0 || scopes.every((scope) => known.includes(scope))) return scopes;
  throw new ApiError("invalid_request", { field: "scopes", message: `The scopes of a key are: ${known.join(", ")}.` });
}

export const listKeys = route({
  method: "GET",
  path: "/keys",
  level: "full",
  summary: "List this user's API keys, the newest first.",
  enabled,
  reply: z.object({ keys: z.array(ApiKey) }),
  async handle(c, { user }) {
    const rows = await withLatestUse(c, await all(c.env.DB, listTokenRows(user.uid, "key")));
    const keys = rows
      .sort((a, b) => b.createdAt - a.createdAt)
      .map(({ handle: id, device: name, scope, orgId, createdAt, expiresAt, lastUsedAt }) => ({
        ...{ id, name, scopes: splitOnSpaces(scope), createdAt: toIsoTime(createdAt), expiresAt: toIsoTime(expiresAt) },
        org: orgId ?? null,
        lastUsedAt: lastUsedAt > createdAt ? toIsoTime(lastUsedAt) : null,
      }));
    return { keys };
  },
});

export const removeKey = route({
  method: "DELETE",
  path: "/keys/:id",
  level: "full",
  summary: "End an API key.",
  enabled,
  reply: Success,
  async handle(c, { user, params }) {
    if (!(await revokeToken(c, user.uid, params.id, "key_removed"))) throw new ApiError("not_found");
    return SUCCESS;
  },
});
