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
  summary: "Clear the cookie and, with the right key, end the sign-in.",
  // No limit may keep someone signed in.
  limited: false,
  reply: Success,
  async handle(c) {
    const signin = await checkRequest(c);
    const ended = typeof signin !== "string" && (await revokeToken(c, signin.token, "logout"));
    if (!ended && (await mayWrite(c, networkOf(c.ip)))) await recordMergedEvent(c, { type: "logout_redundant" });
    clearSessionCookie(c);
    return SUCCESS;
  },
});

export const logoutEverywhere = route({
  method: "POST",
  path: "/logout/everywhere",
  level: "user",
  summary: "End every sign-in and emailed link of this user.",
  reply: Success,
  async handle(c, signin) {
    if (c.settings.freshToEndSessions) requireFresh(signin);
    await signOutEverywhere(c, signin.user);
    clearSessionCookie(c);
    return SUCCESS;
  },
});
