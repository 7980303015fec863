import { Success } from "../../../protocol/shapes.ts";
import { mayWrite, recordMergedEvent } from "../../core/limits/limits.ts";
import { networkOf } from "../../core/limits/network.ts";
import { checkRequest } from "../../core/sessions/check.ts";
import { clearSessionCookie } from "../../core/sessions/cookie.ts";
import { revokeToken, signOutEverywhere } from "../../core/sessions/revoke.ts";
import { requireFresh } from "../../http/guard.ts";
import { route, SUCCESS } from "../../http/route.ts";

export const logout = route({
  method: "POST",
  path: "/logout",
  level: "public",
  summary: "Clear the session cookie. If the request has the right key, also end the session.",
  // A rate limit must never stop someone from signing out.
  limited: false,
  reply: Success,
  async handle(c) {
    const session = await checkRequest(c);
    const wasRevoked = typeof session !== "string" && (await revokeToken(c, session.token, "logout"));
    if (!wasRevoked && (await mayWrite(c, networkOf(c.ip)))) await recordMergedEvent(c, { type: "logout_redundant" });
    clearSessionCookie(c);
    return SUCCESS;
  },
});

export const logoutEverywhere = route({
  method: "POST",
  path: "/logout/everywhere",
  level: "user",
  summary: "End all of this user's sessions, and revoke their emailed links.",
  reply: Success,
  async handle(c, session) {
    if (c.settings.freshToEndSessions) requireFresh(session);
    await signOutEverywhere(c, session.user);
    clearSessionCookie(c);
    return SUCCESS;
  },
});
