import * as z from "zod/mini";
import { ApiError } from "../../../protocol/api-error.ts";
import { accessRequirement, requireOrgForPermission } from "../../../protocol/fields.ts";
import { SESSION_LEVELS } from "../../../protocol/names.ts";
import { Verdict } from "../../../protocol/shapes.ts";
import { checkWithKey, checkWithoutKey } from "../../core/sessions/check.ts";
import { parseSessionCookies } from "../../core/sessions/cookie.ts";
import { sessionVerdict } from "../../core/sessions/verdict.ts";
import { requireBearer } from "../../http/guard.ts";
import { route } from "../../http/route.ts";

export const verifySession = route({
  method: "POST",
  path: "/verify/session",
  level: "public",
  summary:
    "Check a session for an app's backend. Omit `key` only for page navigations; the call then requires SERVICE_TOKEN.",
  // Not rate limited, because one backend makes this call for all of its users.
  limited: false,
  body: z.object({
    sid: z.optional(z.string()),
    cookie: z.optional(z.string()),
    key: z.nullish(z.string()),
    level: z.optional(z.enum(SESSION_LEVELS)),
    ...accessRequirement,
  }),
  reply: Verdict,
  async handle(c, { body: { cookie, key, ...body } }) {
    requireOrgForPermission(body);
    if (body.sid === undefined && cookie === undefined) {
      throw new ApiError("invalid_request", { field: "sid", message: 'Send "sid", the value of the session cookie.' });
    }
    const cookies = body.sid === undefined ? parseSessionCookies(cookie ?? null, c.settings) : [body.sid.trim()];
    // A backend passes `key: null` if the key header was missing. That must not select the weaker check without a key.
    if (key !== undefined) return sessionVerdict(c, await checkWithKey(c, cookies, key?.trim() ?? null, body), body);
    await requireBearer(c, c.settings.serviceToken, "SERVICE_TOKEN");
    return sessionVerdict(c, await checkWithoutKey(c, cookies, body), body);
  },
});
