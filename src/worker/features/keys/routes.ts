import * as z from "zod/mini";
import { ApiError, failedPrecondition } from "../../../protocol/api-error.ts";
import { name } from "../../../protocol/fields.ts";
import { SCOPE_NAME, splitOnSpaces } from "../../../protocol/oauth.ts";
import { ApiKey, NewApiKey } from "../../../protocol/oauth-shapes.ts";
import { Success } from "../../../protocol/shapes.ts";
import { DAY_MS } from "../../../protocol/time.ts";
import { sha256 } from "../../base/crypto/primitives.ts";
import type { Service } from "../../base/service.ts";
import type { Statement } from "../../base/store/database.ts";
import { all, precondition, sql } from "../../base/store/database.ts";
import { toIsoTime } from "../../base/store/serialize.ts";
import { revokeToken } from "../../core/sessions/revoke.ts";
import type { BearerData } from "../../core/tokens/kinds.ts";
import { withLatestUse } from "../../core/tokens/stubs.ts";
import { route, SUCCESS } from "../../http/route.ts";
import type { OrgForToken } from "../bearer/index.ts";
import { issueBearerToken } from "../bearer/issue.ts";
import type { BearerRow } from "../bearer/store.ts";
import { listBearerRows } from "../bearer/store.ts";
import { bearerText } from "../bearer/text.ts";

const MAX_KEYS = 50;
const DEFAULT_DAYS = 90;

/** What a key's token stores. This shape outlives a deploy, so it may only gain optional members. */
interface KeyData extends BearerData {
  kind: "key";
  /** The key passes only checks for this organisation. */
  orgId?: string;
}

export const createKey = route({
  method: "POST",
  path: "/keys",
  level: "fresh",
  summary: "Create an API key. Its token is shown only this once. With `org`, it is valid only for that organisation.",
  body: z.object({
    name,
    scopes: z.nullish(z.array(z.string().check(z.trim(), z.regex(SCOPE_NAME))).check(z.maxLength(100))),
    org: z.optional(z.string()),
    expiresInDays: z.nullish(z.int().check(z.minimum(1), z.maximum(366))),
  }),
  reply: NewApiKey,
  async handle(c, { body: { name, expiresInDays, ...body }, ...session }) {
    if (!name) throw new ApiError("invalid_request", { field: "name", message: "Give the key a name." });
    const { uid } = session.user;
    const scopes = requireKnownScopes(c, [...new Set(body.scopes)]);
    const org = body.org === undefined ? undefined : await requireOrg(c, uid, body.org);
    const tokenId = `${c.env.AUTH_TOKENS.newUniqueId()}`;
    const token = bearerText("key", tokenId);
    const [now, idleMs] = [Date.now(), (expiresInDays ?? DEFAULT_DAYS) * DAY_MS];
    const access = { digest: await sha256(token), scopes, resources: [], issuedAt: now, until: now + idleMs };
    const { handle: id, usedAt } = await issueBearerToken<KeyData>(c, session, {
      tokenId,
      name,
      scopes,
      data: { kind: "key", accesses: [access], idleMs, endsAt: access.until, orgId: org?.id },
      events: [{ type: "key_created", reason: name, orgId: org?.id }],
      writes: org ? [requireRoomForKey(uid), org.precondition] : [requireRoomForKey(uid)],
    }).catch(async (error: unknown) => {
      // If the membership has just ended, that is the error to report.
      if (org) await requireOrg(c, uid, org.id);
      throw failedPrecondition(error) === "below_key_limit"
        ? new ApiError("conflict", { reason: "tooManyKeys" })
        : error;
    });
    const times = { createdAt: toIsoTime(usedAt), expiresAt: toIsoTime(access.until), lastUsedAt: null };
    return { ...SUCCESS, id, token, name, scopes, org: org?.id ?? null, ...times };
  },
});

function requireRoomForKey(uid: string): Statement {
  return precondition("below_key_limit", sql`(SELECT count(*) FROM (${listBearerRows(uid, "key")})) < ${MAX_KEYS}`);
}

async function requireOrg(service: Service, uid: string, idOrSlug: string): Promise<OrgForToken> {
  for (const feature of service.features) {
    const org = await feature.findOrgForToken?.(service, uid, idOrSlug);
    if (org) return org;
  }
  const message = "There is no such organisation, or you are not a member of it.";
  throw new ApiError("not_found", { field: "org", message });
}

/** If `OAUTH_SCOPES` is empty, any names are accepted, and the app gives them their meaning. */
function requireKnownScopes({ settings }: Service, scopes: string[]): string[] {
  const known = ["email", "profile", ...settings.scopes.keys()];
  if (settings.scopes.size === 0 || scopes.every((scope) => known.includes(scope))) return scopes;
  throw new ApiError("invalid_request", { field: "scopes", message: `The scopes of a key are: ${known.join(", ")}.` });
}

export const listKeys = route({
  method: "GET",
  path: "/keys",
  level: "full",
  summary: "List this user's API keys, newest first.",
  reply: z.object({ keys: z.array(ApiKey) }),
  async handle(c, { user }) {
    const rows = await withLatestUse(c, await all(c.env.DB, listBearerRows(user.uid, "key")));
    return { keys: rows.sort((a, b) => b.createdAt - a.createdAt).map(serializeKey) };
  },
});

function serializeKey(row: BearerRow): ApiKey {
  return {
    id: row.handle,
    name: row.name,
    scopes: splitOnSpaces(row.scope),
    org: row.orgId,
    createdAt: toIsoTime(row.createdAt),
    expiresAt: toIsoTime(row.expiresAt),
    lastUsedAt: row.lastUsedAt > row.createdAt ? toIsoTime(row.lastUsedAt) : null,
  };
}

export const removeKey = route({
  method: "DELETE",
  path: "/keys/:id",
  level: "full",
  summary: "Revoke an API key.",
  reply: Success,
  async handle(c, { user, params }) {
    const wasRevoked = await revokeToken(c, { uid: user.uid, handle: params.id, kind: "key" }, "key_removed");
    if (!wasRevoked) throw new ApiError("not_found");
    return SUCCESS;
  },
});
