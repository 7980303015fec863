import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { SESSION_LEVELS } from "../../../protocol/names.ts";
import { TokenVerdict } from "../../../protocol/oauth-shapes.ts";
import { type AccessRequirement, requiredOrg } from "../../../protocol/roles.ts";
import { Verdict } from "../../../protocol/shapes.ts";
import { checkWithKey, checkWithoutKey } from "../../core/sessions/check.ts";
import { parseSessionCookies } from "../../core/sessions/cookie.ts";
import { tokenVerdict } from "../../core/sessions/token-verdict.ts";
import { sessionVerdict } from "../../core/sessions/verdict.ts";
import { requireBearer } from "../../http/guard.ts";
import { route } from "../../http/route.ts";

const need = {
  org: z.optional(z.nullable(z.string())),
  role: z.optional(z.string()),
  permission: z.optional(z.string()),
};

function requireOrgForPermission(asked: AccessRequirement): void {
  if (asked.permission === undefined || "org" in asked) return;
  throw new ApiError("invalid_request", {
    field: "org",
    message: 'A permission is held in an organisation. Send "org".',
  });
}

export const verifySession = route({
  method: "POST",
  path: "/verify/session",
  level: "public",
  summary: "Judge a sign-in for an app's backend. Without `key`, for navigations only, it needs SERVICE_TOKEN.",
  // One backend asks for all of its users.
  limited: false,
  body: z.object({
    sid: z.optional(z.string()),
    cookie: z.optional(z.string()),
    key: z.nullish(z.string()),
    level: z.optional(z.enum(SESSION_LEVELS)),
    ...need,
  }),
  reply: Verdict,
  async handle(c, { body: { cookie, key, ...body } }) {
    requireOrgForPermission(body);
    if (body.sid === undefined && cookie === undefined) {
      throw new ApiError("invalid_request", { field: "sid", message: 'Send "sid", the value of the sign-in cookie.' });
    }
    const sids = body.sid === undefined ? parseSessionCookies(cookie ?? null, c.settings) : [body.sid.trim()];
    // A null key is what a backend gets from a missing header. It must not pick the weaker check.
    if (key !== undefined)
      return sessionVerdict(c, await checkWithKey(c, sids, key?.trim() ?? null, requiredOrg(body)), body);
    await requireBearer(c, c.settings.serviceToken, "SERVICE_TOKEN");
    return sessionVerdict(c, await checkWithoutKey(c, sids, requiredOrg(body)), body);
  },
});

export const verifyToken = route({
  method: "POST",
  path: "/verify/token",
  level: "public",
  summary: "Judge an access token or an API key. Without SERVICE_TOKEN, `user` holds only what its scopes allow.",
  enabled: ({ settings: { features } }) => features.oauth || features.apiKeys,
  limited: false,
  body: z.object({
    token: z.nullable(z.string()),
    resource: z.nullish(z.string()),
    scopes: z.nullish(z.array(z.string())),
    ...need,
  }),
  reply: TokenVerdict,
  async handle(c, { body }) {
    requireOrgForPermission(body);
    // No scope shows a user's own roles.
    const asksOwnRole = body.role !== undefined && !("org" in body);
    if (!c.request.headers.has("Authorization") && !asksOwnRole) return tokenVerdict(c, body, "anyone");
    await requireBearer(c, c.settings.serviceToken, "SERVICE_TOKEN");
    return tokenVerdict(c, body, "backend");
  },
});
